//! How fast each worker is, and how long an item of this round takes, learned from the answers.

/// A block this short tells half as much of its worker as a long one.
const TELLING_SECONDS: f64 = 1e-3;
/// The most that one block may differ from its forecast and still be believed.
const SURPRISE: f64 = 8.0;
/// No worker is taken to be more than this much faster or slower than the mean.
const SPREAD: f64 = 1e3;

pub(super) struct Speeds {
    /// Around one.
    pub relative: Vec<f64>,
    /// For a worker of speed one.
    pub item_seconds: f64,
    /// Fading sums over this round's blocks.
    work: f64,
    items: f64,
}

impl Speeds {
    pub fn new(workers: usize) -> Self {
        Self { relative: vec![1.0; workers], item_seconds: 0.0, work: 0.0, items: 0.0 }
    }

    pub fn begin(&mut self, item_seconds: f64) {
        let mean = self.relative.iter().sum::<f64>() / self.relative.len() as f64;
        self.relative.iter_mut().for_each(|speed| *speed = (*speed / mean).clamp(1.0 / SPREAD, SPREAD));
        (self.item_seconds, self.work, self.items) = (item_seconds, 0.0, 0.0);
    }

    pub fn seconds(&self, worker: usize, items: u128) -> f64 {
        items as f64 * self.item_seconds / self.relative[worker]
    }

    pub fn items_in(&self, worker: usize, seconds: f64) -> f64 {
        seconds * self.relative[worker] / self.item_seconds
    }

    /// Returns the change in the worker's speed.
    pub fn record(&mut self, worker: usize, items: u128, seconds: f64) -> f64 {
        let (before, seconds) = (self.relative[worker], seconds.max(1e-9));
        let kept = 1.0 - 0.5 / self.relative.len() as f64;
        (self.work, self.items) = (kept * self.work + seconds * before, kept * self.items + items as f64);
        self.item_seconds = self.work / self.items;
        let surprise = (self.seconds(worker, items) / seconds).clamp(1.0 / SURPRISE, SURPRISE);
        let weight = 0.5 * seconds / (seconds + TELLING_SECONDS);
        self.relative[worker] = (before * surprise.powf(weight)).clamp(1.0 / SPREAD, SPREAD);
        self.relative[worker] - before
    }
}
