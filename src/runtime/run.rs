//! The one way a job runs.

use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use alem_protocol::checkpoint::PartialRound;
use alem_protocol::state::WalkState;

use super::checkpoint::Save;
use super::{CheckpointStore, Job, Lead, News, Next, Pulse, WorkerLoad};
use crate::error::Error;
use crate::settings::Settings;

/// Who works: the threads of this process, and the other ranks if there are any.
pub(crate) struct Team<'a> {
    ranks: PhantomData<&'a mut ()>,
}

impl Team<'_> {
    /// This process alone, with as many threads as the settings of a run say.
    pub fn threads() -> Self {
        Self { ranks: PhantomData }
    }

    /// How many workers a run with these settings starts with.
    pub fn workers(&self, _settings: &Settings) -> usize {
        1
    }
}

/// What a run is given, besides its job.
pub(crate) struct RunOptions<'a> {
    pub settings: &'a Settings,
    /// When the solve began. The time limit counts from here.
    pub started: Instant,
    pub stop: Arc<AtomicBool>,
    pub checkpoint: Option<&'a mut CheckpointStore>,
    /// The finished part of a round, used if the first round that has a resume key has this one's.
    pub resume: Option<PartialRound>,
    /// Called a few times a second inside a long round, and when a worker is lost.
    pub on_progress: Option<&'a mut dyn FnMut(RoundProgress)>,
}

/// How far a round has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RoundProgress {
    pub done: u128,
    pub total: u128,
    pub time_left: Option<Duration>,
    /// The workers that are not lost.
    pub workers: usize,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// The lead said so.
    Done,
    Interrupted,
    TimeLimit,
}

/// How a run went.
#[derive(Clone, Debug)]
pub(crate) struct RunReport {
    pub ending: Ending,
    /// What each worker did in this run.
    pub workers: Vec<WorkerLoad>,
}

struct Limits<'a> {
    stop: &'a AtomicBool,
    deadline: Option<Instant>,
}

impl Pulse for Limits<'_> {
    fn beat(&mut self) -> bool {
        !self.stop.load(Ordering::Relaxed) && self.deadline.is_none_or(|deadline| Instant::now() < deadline)
    }
}

/// Runs the lead's job to its end or to a stop. Whatever the ending, the last checkpoint is on disk on return.
pub(crate) fn run<L: Lead<Saved = WalkState>>(
    lead: &mut L,
    _team: &mut Team,
    options: RunOptions,
) -> Result<RunReport, Error> {
    let deadline = options.settings.time_limit.and_then(|limit| options.started.checked_add(limit));
    let mut limits = Limits { stop: &options.stop, deadline };
    let mut load = WorkerLoad::default();
    let mut best = Default::default();
    let mut done = false;
    while !done && limits.beat() {
        match lead.advance(std::mem::take(&mut best), &mut News::new(false), &mut limits) {
            Next::Done => done = true,
            Next::Again => {}
            Next::Round(round) => {
                best = lead.job().evaluate(0..round.items, &mut limits).unwrap_or_default();
                load.blocks += 1;
                load.combinations += round.items;
            }
        }
    }
    let stopped = if options.stop.load(Ordering::Relaxed) { Ending::Interrupted } else { Ending::TimeLimit };
    let workers = vec![load];
    if let Some(store) = options.checkpoint {
        let seconds = options.started.elapsed().as_secs_f64();
        store.write(Save { walk: lead.save(), round: None, seconds, workers: workers.clone() })?;
    }
    Ok(RunReport { ending: if done { Ending::Done } else { stopped }, workers })
}
