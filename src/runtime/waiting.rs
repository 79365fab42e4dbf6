//! Waiting for a message without burning a core: spin, then yield, then sleep.

use std::time::{Duration, Instant};

use super::Job;

/// Covers the usual gap between two rounds. A yield there could hand the core to another process for milliseconds.
const SPIN: Duration = Duration::from_micros(50);
const YIELD: Duration = Duration::from_micros(1000);
/// Sleeps of this length cost about 2% of a core.
const LONGEST_SLEEP: Duration = Duration::from_millis(1);

/// One stretch of having nothing to do.
#[derive(Default)]
pub(super) struct Idle(Option<Instant>);

impl Idle {
    pub fn end(&mut self) {
        self.0 = None;
    }

    /// Passes a moment, or returns how long to sleep once the stretch has grown long.
    pub fn pass(&mut self) -> Option<Duration> {
        match self.0.get_or_insert_with(Instant::now).elapsed() {
            waited if waited < SPIN => std::hint::spin_loop(),
            waited if waited < YIELD => std::thread::yield_now(),
            waited => return Some(LONGEST_SLEEP.min(waited / 16)),
        }
        None
    }

    pub fn pause(&mut self) {
        self.pass().into_iter().for_each(std::thread::sleep);
    }
}

/// The clock that the actors are told the time by.
#[derive(Clone, Copy)]
pub(super) struct Clock(pub Instant);

impl Clock {
    pub fn now(self) -> f64 {
        self.0.elapsed().as_secs_f64()
    }
}

/// Time spent working ahead. It counts towards the next block, or a worker with time to spare would seem faster still.
#[derive(Default)]
pub(super) struct Ahead(f64);

impl Ahead {
    /// Returns whether the job had anything to do.
    pub fn work(&mut self, job: &mut impl Job) -> bool {
        let began = Instant::now();
        let has_worked = job.work_ahead();
        if has_worked {
            self.0 += began.elapsed().as_secs_f64();
        }
        has_worked
    }

    pub fn take_seconds(&mut self) -> f64 {
        std::mem::take(&mut self.0)
    }
}

/// A computation looks for messages no more often than this, however often its pulse beats.
pub(super) const SECONDS_BETWEEN_LOOKS: f64 = 20e-6;
