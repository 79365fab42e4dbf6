//! The checkpoint on disk: `FILE`, the save before it in `FILE.prev`, and `FILE.tmp` while one is written.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use alem_protocol::checkpoint::{Checkpoint, HEADER_BYTES, Load, MAGIC, PartialRound, Unreadable};
use alem_protocol::state::WalkState;

use crate::error::Error;
use crate::runtime::WorkerLoad;

/// What an earlier run left.
#[derive(Debug)]
pub(crate) struct Resumed {
    pub walk: WalkState,
    /// The finished part of the step from there, for [`RunOptions::resume`](crate::runtime::RunOptions::resume).
    pub round: Option<PartialRound>,
    /// The time that all earlier runs took.
    pub seconds: f64,
    /// What each worker did in all earlier runs.
    pub workers: Vec<WorkerLoad>,
}

/// Where a solve stands, as the master hands it over for saving. Time and loads are this run's.
pub(in crate::runtime) struct Save {
    pub walk: WalkState,
    pub round: Option<PartialRound>,
    pub seconds: f64,
    pub workers: Vec<WorkerLoad>,
}

/// One solve's checkpoint file.
#[derive(Debug)]
pub(crate) struct CheckpointStore {
    path: PathBuf,
    model: u64,
    options: u64,
    earlier_seconds: f64,
    earlier_loads: Vec<Load>,
    /// Whether the file holds a sound save, worth keeping when the next replaces it.
    sound: bool,
}

impl CheckpointStore {
    /// Reads the file if it exists, and checks that it can be replaced. A refused file is left untouched.
    pub fn open(path: &Path, model: u64, options: u64) -> Result<(Self, Option<Resumed>), Error> {
        let mut store =
            Self { path: path.into(), model, options, earlier_seconds: 0.0, earlier_loads: Vec::new(), sound: false };
        let resumed = store.load()?.map(|checkpoint| store.resume(checkpoint));
        let temporary = store.beside("tmp");
        File::create(&temporary).and_then(|_| fs::remove_file(&temporary)).map_err(|source| store.failed(source))?;
        Ok((store, resumed))
    }

    /// Replaces the file, atomically and durably. After an error the old save still stands.
    pub(in crate::runtime) fn write(&mut self, save: Save) -> Result<(), Error> {
        let temporary = self.beside("tmp");
        let bytes = self.record(save).to_bytes().map_err(io::Error::other);
        bytes.and_then(|bytes| self.replace(&temporary, &bytes)).map_err(|source| {
            // A half-written file would only hold on to the space that ran out.
            let _ = fs::remove_file(&temporary);
            self.failed(source)
        })
    }

    fn load(&mut self) -> Result<Option<Checkpoint>, Error> {
        let checkpoint = match read(&self.path) {
            Err(source) if source.kind() == ErrorKind::NotFound => return Ok(None),
            Err(source) => return Err(self.failed(source)),
            Ok(Err(damage @ Unreadable::Damaged(_))) => return self.load_previous(&damage).map(Some),
            Ok(Err(refusal)) => return Err(self.refused(&refusal.to_string())),
            Ok(Ok(checkpoint)) => checkpoint,
        };
        if checkpoint.model != self.model {
            return Err(self.refused("this checkpoint belongs to another model"));
        }
        self.sound = true;
        Ok(Some(checkpoint))
    }

    fn load_previous(&self, damage: &Unreadable) -> Result<Checkpoint, Error> {
        let previous = self.beside("prev");
        match read(&previous) {
            Ok(Ok(checkpoint)) if checkpoint.model == self.model => {
                log::warn!(
                    "{}: {damage}; continuing from the save before, {}",
                    self.path.display(),
                    previous.display()
                );
                Ok(checkpoint)
            }
            _ => Err(self.refused(&format!("{damage}, and there is no earlier save of this model"))),
        }
    }

    fn resume(&mut self, mut checkpoint: Checkpoint) -> Resumed {
        if checkpoint.options != self.options {
            log::warn!("{}: saved with other options; continuing from its vertex", self.path.display());
            checkpoint.round = None;
        }
        let Checkpoint { seconds, workers, walk, round, .. } = checkpoint;
        (self.earlier_seconds, self.earlier_loads) = (seconds, workers);
        let workers =
            self.earlier_loads.iter().enumerate().map(|(id, &Load { blocks, combinations, busy_seconds })| {
                WorkerLoad { id, blocks, combinations, busy_seconds, lost: false }
            });
        Resumed { walk, round, seconds, workers: workers.collect() }
    }

    fn record(&self, save: Save) -> Checkpoint {
        let mut workers = self.earlier_loads.clone();
        workers.resize(workers.len().max(save.workers.len()), Load::default());
        for (total, load) in workers.iter_mut().zip(&save.workers) {
            total.blocks = total.blocks.saturating_add(load.blocks);
            total.combinations = total.combinations.saturating_add(load.combinations);
            total.busy_seconds += load.busy_seconds;
        }
        let seconds = self.earlier_seconds + save.seconds;
        Checkpoint { model: self.model, options: self.options, seconds, workers, walk: save.walk, round: save.round }
    }

    fn replace(&mut self, temporary: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut file = File::create(temporary)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        if self.sound {
            self.keep_previous();
        }
        fs::rename(temporary, &self.path)?;
        self.sound = true;
        sync_folder(&self.path)
    }

    /// Links rather than renames, so that the file itself exists at every moment.
    fn keep_previous(&self) {
        let previous = self.beside("prev");
        let _ = fs::remove_file(&previous);
        if let Err(error) = fs::hard_link(&self.path, &previous).or_else(|_| fs::copy(&self.path, &previous).map(drop))
        {
            log::warn!("{}: the save before could not be kept: {error}", previous.display());
        }
    }

    fn beside(&self, suffix: &str) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.push(format!(".{suffix}"));
        name.into()
    }

    fn failed(&self, source: io::Error) -> Error {
        Error::Io { path: self.path.clone(), source }
    }

    fn refused(&self, cause: &str) -> Error {
        let cause = format!("{cause}. It was left as it is; name another file, or remove it to start afresh");
        Error::File { path: self.path.clone(), line: None, cause }
    }
}

fn read(path: &Path) -> io::Result<Result<Checkpoint, Unreadable>> {
    /// How much is read of a file that does not begin as a checkpoint does.
    const FOREIGN_BYTES: u64 = 64 << 20;
    // A pipe would block, and a device would be replaced by the first save.
    if !fs::metadata(path)?.is_file() {
        return Ok(Err(Unreadable::Foreign));
    }
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    (&mut file).take(HEADER_BYTES as u64).read_to_end(&mut bytes)?;
    file.take(if bytes.starts_with(&MAGIC) { u64::MAX } else { FOREIGN_BYTES }).read_to_end(&mut bytes)?;
    Ok(Checkpoint::from_bytes(&bytes))
}

/// Makes a rename durable, where the system can.
fn sync_folder(file: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match File::open(folder)?.sync_all() {
        // Some network file systems cannot sync a folder.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        result => result,
    }
}
