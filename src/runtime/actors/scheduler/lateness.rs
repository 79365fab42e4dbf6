//! Workers that are late or silent.

use std::ops::Range;

use super::super::roll_call::RollCall;
use super::{Deal, Scheduler};

/// A block is overdue once it has taken this many times its forecast.
const TOLERATED: f64 = 1.5;
/// And this many messages' time more.
const SLACK_IN_MESSAGES: f64 = 20.0;

impl Scheduler {
    /// When [`tick`](Self::tick) next has something to do.
    pub fn wake_at(&self) -> f64 {
        self.review_at.min(self.roll_call.next)
    }

    /// Reissues overdue blocks, and calls `on_loss` for each worker that is dropped.
    pub fn tick(&mut self, now: f64, mut on_loss: impl FnMut(usize)) {
        if self.roll_call.is_due(now) {
            for worker in 1..self.seats.len() {
                let seat = &mut self.seats[worker];
                seat.missed_calls += u32::from(!seat.out.is_empty());
                if RollCall::is_too_many(seat.missed_calls) {
                    self.drop_worker(worker, now);
                    on_loss(worker);
                }
            }
        }
        if now >= self.review_at {
            self.review(now);
        }
    }

    /// Notes that a worker is given these items, and returns when they will be overdue.
    pub(super) fn expect(&mut self, worker: usize, items: &Range<u128>, now: f64) -> f64 {
        let overdue_at = match self.deal {
            Deal::Pool => {
                let start = self.seats[worker].free_at.max(now);
                let seconds = self.speeds.seconds(worker, items.end - items.start);
                self.book(worker, start + seconds);
                start + TOLERATED * seconds + SLACK_IN_MESSAGES * self.policy.message_seconds
            }
            Deal::Held { takeover_rounds } if worker != 0 => self.patience_ends(worker, takeover_rounds, now),
            _ => f64::INFINITY,
        };
        self.review_at = self.review_at.min(overdue_at);
        overdue_at
    }

    /// From now on, waiting for a holder is time lost.
    pub(super) fn start_waiting_for_holders(&mut self, now: f64) {
        let Deal::Held { takeover_rounds } = self.deal else { return };
        for worker in 1..self.seats.len() {
            let overdue_at = self.patience_ends(worker, takeover_rounds, now);
            for issued in &mut self.seats[worker].out {
                issued.overdue_at = overdue_at;
                self.review_at = self.review_at.min(overdue_at);
            }
        }
    }

    /// The master waits for a holder as long as covering its share would take, so it loses at most twice the least.
    fn patience_ends(&self, worker: usize, takeover_rounds: f64, now: f64) -> f64 {
        let Some(own_share_done) = self.own_share_done else { return f64::INFINITY };
        let cover = self.shares.cover_seconds(worker, self.number, takeover_rounds);
        // In a round that builds the state anew, worker 0's own time shows what that costs.
        now + cover.max(own_share_done - self.began) + SLACK_IN_MESSAGES * self.policy.message_seconds
    }

    fn review(&mut self, now: f64) {
        let mut next = f64::INFINITY;
        for seat in &mut self.seats {
            for issued in seat.out.iter_mut().filter(|issued| issued.block.round == self.number) {
                if issued.overdue_at <= now {
                    issued.overdue_at = f64::INFINITY;
                    self.late.push_back(issued.block.items.clone());
                    if seat.hand.len() > 0 {
                        self.open.push(std::mem::take(&mut seat.hand));
                    }
                }
                next = next.min(issued.overdue_at);
            }
        }
        // A review looks at every worker, so with many it must not come often.
        self.review_at = next.max(now + self.policy.message_seconds * self.seats.len() as f64);
        (0..self.enlisted).for_each(|worker| self.supply(worker, now));
    }

    fn drop_worker(&mut self, worker: usize, now: f64) {
        let seat = &mut self.seats[worker];
        (seat.load.lost, seat.missed_calls) = (true, 0);
        self.shares.note_loss(worker);
        let blocks = std::mem::take(&mut seat.out).into_iter().map(|issued| issued.block);
        if self.items_left > 0 {
            self.late.extend(blocks.filter(|block| block.round == self.number).map(|block| block.items));
            self.open.insert(0, std::mem::take(&mut seat.hand));
            self.review_at = now;
        }
    }
}
