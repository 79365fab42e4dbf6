//! Measuring silence in calls missed, so that time for which the listener itself was busy or suspended does not count.

const CALLS_PER_TIMEOUT: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct RollCall {
    interval: f64,
    pub(super) next: f64,
}

impl RollCall {
    pub fn new(timeout: f64) -> Self {
        Self { interval: timeout / f64::from(CALLS_PER_TIMEOUT), next: 0.0 }
    }

    /// Whether a call is due now. If so, it counts as made.
    pub fn is_due(&mut self, now: f64) -> bool {
        let is_due = now >= self.next;
        if is_due {
            self.next = now + self.interval;
        }
        is_due
    }

    /// Whether so many missed calls span the whole timeout.
    pub fn is_too_many(missed: u32) -> bool {
        missed > CALLS_PER_TIMEOUT
    }
}
