//! Output files, which appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use super::format::is_gzip_name;
use crate::error::Error;

const BUFFER_BYTES: usize = 64 << 10;

/// Replaces the file by what `write` produces, gzipped if the name ends in `.gz`. On failure the old file stays.
pub(crate) fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    Staged::write(path, write)?.commit()
}

/// Finds out, without touching the file, whether it could be written.
pub(crate) fn check_writable(path: &Path) -> Result<(), Error> {
    Replacement::prepare(path).map(drop).map_err(|source| failure(path, source))
}

/// A file that has been written but is not yet in place. Dropping it removes it.
pub(super) struct Staged {
    path: PathBuf,
    replacement: Option<Replacement>,
}

impl Staged {
    pub fn write(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self, Error> {
        let staged = Replacement::prepare(path).and_then(|replacement| {
            match &replacement {
                Some(replacement) => fill(replacement.temporary.as_file(), is_gzip_name(path), write)?,
                None => fill(&File::options().append(true).open(path)?, is_gzip_name(path), write)?,
            }
            Ok(Self { path: path.to_owned(), replacement })
        });
        staged.map_err(|source| failure(path, source))
    }

    pub fn commit(self) -> Result<(), Error> {
        self.replacement.map_or(Ok(()), Replacement::commit).map_err(|source| failure(&self.path, source))
    }
}

fn failure(path: &Path, source: io::Error) -> Error {
    Error::Io { path: path.to_owned(), source }
}

fn fill(file: &File, gzip: bool, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if gzip {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, GzEncoder::new(file, Compression::default()));
        write(&mut out)?;
        out.into_inner()?.try_finish()
    } else {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
        write(&mut out)?;
        out.flush()
    }
}

struct Replacement {
    temporary: NamedTempFile,
    /// The file itself, so that a link to it stays a link.
    target: PathBuf,
    target_exists: bool,
}

impl Replacement {
    /// `None` for a device or a pipe, which is written to directly.
    fn prepare(path: &Path) -> io::Result<Option<Self>> {
        let old = match fs::metadata(path) {
            Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(old) if !old.is_file() || names_open_stream(path) => return Ok(None),
            Ok(old) if old.permissions().readonly() => return Err(ErrorKind::PermissionDenied.into()),
            Ok(old) => Some(old),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(ErrorKind::IsADirectory.into());
        }
        let target = if old.is_some() { path.canonicalize()? } else { std::path::absolute(path)? };
        let folder = target.parent().ok_or(ErrorKind::InvalidInput)?;
        // Made this way, it gets a new file's usual permissions rather than private ones.
        let temporary = tempfile::Builder::new().prefix(".alem-").make_in(folder, |path| File::create_new(path))?;
        if let Some(old) = &old {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        Ok(Some(Self { temporary, target, target_exists: old.is_some() }))
    }

    fn commit(self) -> io::Result<()> {
        // Waiting for the disk is worth it only when a crash could lose the old content.
        if self.target_exists {
            self.temporary.as_file().sync_data()?;
        }
        self.temporary.persist(&self.target)?;
        Ok(())
    }
}

/// Such a stream may be redirected to a file, which is not ours to replace.
fn names_open_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|stream| path.starts_with(stream))
}
