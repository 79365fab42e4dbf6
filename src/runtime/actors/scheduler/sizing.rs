//! How large a block from the pool is: all workers are to be through at the same moment, with few messages.

use super::Scheduler;

/// A block is this part of the time that its worker has left, so that a wrong speed does little harm.
const PART_OF_TIME_LEFT: f64 = 1.0 / 3.0;
/// About the most work that a crash or a lost worker can cost.
pub(super) const LONGEST_BLOCK_SECONDS: f64 = 0.25;
/// A block lasts at least this many messages' time for each worker, so that the master keeps up with the answers.
const SHORTEST_BLOCK_IN_MESSAGES: f64 = 4.0;
/// The same for a small team, where the round trip counts for more than the master's time.
const SHORTEST_BLOCK_SECONDS: f64 = 30e-6;
/// What is left to a worker at the very end may be this part of the shortest block.
const CRUMB: f64 = 0.25;

impl Scheduler {
    /// Notes when a worker of the team should be through with what it has.
    pub(super) fn book(&mut self, worker: usize, free_at: f64) {
        let seat = &mut self.seats[worker];
        let work = self.speeds.relative[worker] * (free_at - self.began);
        self.booked_work += work - std::mem::replace(&mut seat.booked_work, work);
        seat.free_at = free_at;
    }

    /// Zero for a worker that has enough to last until the round should end.
    pub(super) fn pool_block_size(&self, worker: usize, now: f64) -> u128 {
        let seat = &self.seats[worker];
        let pool_seconds = self.pool() as f64 * self.speeds.item_seconds / self.team_speed;
        // The bookings of late workers lie in the past.
        let all_free_at = (self.began + self.booked_work / self.team_speed).max(now);
        let time_left = all_free_at + pool_seconds - seat.free_at.max(now);
        let shortest = SHORTEST_BLOCK_IN_MESSAGES * self.policy.message_seconds * self.team_size as f64;
        let shortest = shortest.max(SHORTEST_BLOCK_SECONDS);
        let time_left = if seat.out.is_empty() { time_left.max(CRUMB * shortest) } else { time_left };
        let part = (PART_OF_TIME_LEFT * time_left).min(LONGEST_BLOCK_SECONDS).max(shortest);
        let seconds = if time_left < part + shortest { time_left } else { part };
        if seat.out.is_empty() {
            (self.speeds.items_in(worker, seconds).ceil() as u128).max(1)
        } else if seconds >= CRUMB * shortest && seat.load.blocks > 0 {
            self.speeds.items_in(worker, seconds) as u128
        } else {
            0
        }
    }
}
