//! The updates that bring a worker to the current vertex from wherever it was left.

use std::sync::Arc;

use super::Lifetime;

type Entry<U> = (u64, Arc<U>);

pub(super) struct Journal<U> {
    /// The number of the last update.
    pub latest: u64,
    model: Option<Entry<U>>,
    since_snapshot: Vec<Entry<U>>,
    question: Option<Entry<U>>,
}

impl<U> Journal<U> {
    pub fn new() -> Self {
        Self { latest: 0, model: None, since_snapshot: Vec::new(), question: None }
    }

    pub fn record(&mut self, lifetime: Lifetime, update: Arc<U>) {
        self.latest += 1;
        let entry = (self.latest, update);
        self.question = None;
        if matches!(lifetime, Lifetime::Model | Lifetime::Snapshot) {
            self.since_snapshot.clear();
        }
        match lifetime {
            Lifetime::Model => self.model = Some(entry),
            Lifetime::Snapshot | Lifetime::Change => self.since_snapshot.push(entry),
            Lifetime::Question => self.question = Some(entry),
        }
    }

    /// What a worker needs whose last update had this number.
    pub fn after(&self, number: u64) -> Vec<Arc<U>> {
        let known = self.since_snapshot.partition_point(|entry| entry.0 <= number);
        let entries = self.model.iter().chain(&self.since_snapshot[known..]).chain(&self.question);
        entries.filter(|entry| entry.0 > number).map(|entry| Arc::clone(&entry.1)).collect()
    }
}
