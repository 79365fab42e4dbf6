//! Cutting a round into blocks and handing them out.

use std::ops::Range;

use alem_protocol::message::Block;
use rangemap::RangeSet;

use super::super::hand::Hand;
use super::super::seat::Issued;
use super::super::shares::GRAIN;
use super::sizing::LONGEST_BLOCK_SECONDS;
use super::{Deal, Scheduler};

/// A worker's first block of a round comes after its updates.
const MESSAGES_TO_BEGIN: f64 = 2.0;
/// The paper deals single combinations. Past this many for each worker, runs of them are dealt the same way.
const ROUND_ROBIN_LAPS: u128 = 64;
/// Its deal costs no messages, so a run lasts at least this many messages' time for each worker.
const SHORTEST_RUN_IN_MESSAGES: f64 = 32.0;

impl Scheduler {
    /// Deals out the planned round, of which `done` is done already.
    pub fn begin(&mut self, done: RangeSet<u128>, now: f64) {
        let items = self.round.items;
        self.items_left = items - done.iter().map(|run| run.end - run.start).sum::<u128>();
        (self.done, self.began, self.own_share_done, self.review_at) = (done, now, None, f64::INFINITY);
        (self.enlisted, self.team_size, self.team_speed, self.booked_work) = (0, 0, 0.0, 0.0);
        self.open.clear();
        self.late.clear();
        self.seats[0].out.clear();
        self.speeds.begin((self.expected_seconds() / items as f64).max(1e-12));
        let (players, mut place) = (self.loads().filter(|load| !load.lost).count(), 0);
        let run = self.round_robin_run(players);
        for (worker, seat) in self.seats.iter_mut().enumerate() {
            seat.hand = match self.deal {
                Deal::Held { .. } => Hand::of(self.shares.of(worker)),
                Deal::RoundRobin if !seat.load.lost => Hand::every_nth(place, players, run, items),
                _ => Hand::default(),
            };
            seat.booked_work = 0.0;
            place += usize::from(!seat.load.lost);
            if matches!(self.deal, Deal::Held { .. }) && !seat.is_available(self.number) {
                self.open.push(std::mem::take(&mut seat.hand));
            }
        }
        if self.deal == Deal::Pool {
            self.open.push(Hand::of(0..items));
        }
        self.enlist(now);
    }

    /// Brings in as many more workers as the rest of the round can use.
    pub(super) fn enlist(&mut self, now: f64) {
        let wanted = match self.deal {
            Deal::Pool => self.policy.useful_workers(self.items_left as f64 * self.speeds.item_seconds),
            _ => self.seats.len(),
        };
        let first = self.enlisted;
        while self.team_size < wanted && self.enlisted < self.seats.len() {
            if !self.seats[self.enlisted].load.lost {
                // The master sends to one after another.
                let wait = (self.enlisted - first) as f64 * MESSAGES_TO_BEGIN * self.policy.message_seconds;
                self.book(self.enlisted, now + wait);
                self.team_size += 1;
                self.team_speed += self.speeds.relative[self.enlisted];
            }
            self.enlisted += 1;
        }
        // Everybody gets one block before anybody gets a second.
        (first..self.enlisted).for_each(|worker| self.supply_up_to(1, worker, now));
        (first..self.enlisted).for_each(|worker| self.supply(worker, now));
    }

    /// Gives a worker a block, and another to have at hand.
    pub(super) fn supply(&mut self, worker: usize, now: f64) {
        self.supply_up_to(1, worker, now);
        if worker != 0 {
            self.supply_up_to(2, worker, now);
        }
    }

    fn supply_up_to(&mut self, depth: usize, worker: usize, now: f64) {
        let seat = &self.seats[worker];
        if seat.out.len() >= depth || worker >= self.enlisted || !seat.is_available(self.number) {
            return;
        }
        let Some(items) = self.draw(worker, now) else { return };
        let (block, overdue_at) =
            (Block { round: self.number, items: items.clone() }, self.expect(worker, &items, now));
        let seat = &mut self.seats[worker];
        if seat.out.is_empty() {
            seat.missed_calls = 0;
        }
        seat.out.push_back(Issued { block: block.clone(), overdue_at });
        if worker != 0 {
            self.orders.push_back((worker, block));
        }
    }

    fn draw(&mut self, worker: usize, now: f64) -> Option<Range<u128>> {
        let size = Some(self.block_size(worker, now)).filter(|&size| size > 0)?;
        if let Some(items) = self.seats[worker].hand.draw(size, &self.done) {
            return Some(items);
        }
        // Held items are covered by worker 0 alone, so that it need not start afresh each time.
        if worker != 0 && matches!(self.deal, Deal::Held { .. }) {
            return None;
        }
        while let Some(hand) = self.open.last_mut() {
            if let Some(items) = hand.draw(size, &self.done) {
                return Some(items);
            }
            self.open.pop();
        }
        if !self.seats[worker].out.is_empty() {
            return None;
        }
        std::iter::from_fn(|| self.late.pop_front()).find(|items| !self.done.overlaps(items))
    }

    pub(super) fn pool(&self) -> u128 {
        self.open.last().map_or(0, Hand::len)
    }

    fn block_size(&self, worker: usize, now: f64) -> u128 {
        if let Some(size) = self.policy.block_size {
            return size.into();
        }
        match self.deal {
            Deal::Pool => self.pool_block_size(worker, now),
            _ if self.round.takeover_rounds.is_some() => u128::MAX,
            _ => (self.speeds.items_in(worker, LONGEST_BLOCK_SECONDS) as u128).max(1),
        }
    }

    fn round_robin_run(&self, players: usize) -> u128 {
        let shortest = SHORTEST_RUN_IN_MESSAGES * self.policy.message_seconds * players as f64;
        let laps = ((self.round.seconds / players as f64 / shortest) as u128).clamp(1, ROUND_ROBIN_LAPS);
        let run = self.round.items.div_ceil(laps * players as u128);
        let run = if self.round.takeover_rounds.is_some() { run.next_multiple_of(GRAIN) } else { run };
        self.policy.block_size.map_or(run, u128::from)
    }
}
