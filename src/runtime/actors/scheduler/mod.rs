//! Who evaluates which items, and when a round is complete.

mod dealing;
mod lateness;
mod sizing;

use std::collections::VecDeque;
use std::ops::Range;

use alem_protocol::message::{Block, Effort};
use rangemap::RangeSet;

use super::hand::Hand;
use super::roll_call::RollCall;
use super::seat::Seat;
use super::shares::Shares;
use super::speeds::Speeds;
use super::{Policy, Round, WorkerLoad};

/// A round of unstored items that is shorter than this stays with worker 0: the others would first have to wake and
/// catch up with the vertex.
const SHORTEST_SHARED_SECONDS: f64 = 300e-6;
/// The weight of one round in correcting the lead's guesses.
const LEARNING: f64 = 0.3;

/// How the items of a round reach the workers.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Deal {
    /// From one pool, in blocks that shrink towards its end.
    Pool,
    /// Each worker has the share whose state it holds.
    Held { takeover_rounds: f64 },
    /// The paper's deal.
    RoundRobin,
}

pub(super) struct Scheduler {
    policy: Policy,
    seats: Vec<Seat>,
    speeds: Speeds,
    shares: Shares,
    /// Measured over guessed time, for rounds without and with a resume key.
    corrections: [f64; 2],
    roll_call: RollCall,
    /// The blocks to send, and to whom.
    pub orders: VecDeque<(usize, Block)>,

    pub number: u64,
    pub round: Round,
    pub done: RangeSet<u128>,
    pub items_left: u128,
    deal: Deal,
    began: f64,
    /// Anybody's items: the pool, and the hands of workers that are late or lost.
    open: Vec<Hand>,
    /// Blocks that are out, to be given to an idle worker as well.
    late: VecDeque<Range<u128>>,
    /// The workers below this number draw from the pool, and these are their count and joint speed.
    enlisted: usize,
    team_size: usize,
    team_speed: f64,
    /// The sum of their [`Seat::booked_work`].
    booked_work: f64,
    /// When worker 0 was through with its own share.
    own_share_done: Option<f64>,
    review_at: f64,
}

impl Scheduler {
    pub fn new(policy: Policy) -> Self {
        let seat = |id| Seat { load: WorkerLoad { id, ..WorkerLoad::default() }, ..Seat::default() };
        Self {
            policy,
            seats: (0..policy.workers).map(seat).collect(),
            speeds: Speeds::new(policy.workers),
            shares: Shares::new(policy),
            corrections: [1.0; 2],
            roll_call: RollCall::new(policy.timeout),
            orders: VecDeque::new(),
            number: 0,
            round: Round { items: 0, seconds: 0.0, takeover_rounds: None, resume_key: None },
            done: RangeSet::new(),
            items_left: 0,
            deal: Deal::Pool,
            began: 0.0,
            open: Vec::new(),
            late: VecDeque::new(),
            enlisted: 0,
            team_size: 0,
            team_speed: 0.0,
            booked_work: 0.0,
            own_share_done: None,
            review_at: f64::INFINITY,
        }
    }

    pub fn loads(&self) -> impl Iterator<Item = &WorkerLoad> {
        self.seats.iter().map(|seat| &seat.load)
    }

    /// Takes up the next round. Returns whether it is worth dealing out; if not, worker 0 does it as one block.
    pub fn plan(&mut self, round: Round) -> bool {
        (self.number, self.round) = (self.number + 1, round);
        self.deal = match round.takeover_rounds {
            _ if self.policy.round_robin => Deal::RoundRobin,
            Some(takeover_rounds) => Deal::Held { takeover_rounds },
            None => Deal::Pool,
        };
        let pays = if let Deal::Held { takeover_rounds } = self.deal {
            self.shares.plan(round.items, round.seconds, takeover_rounds);
            self.shares.of(0).end < round.items || self.shares.are_moving()
        } else {
            let can_use_blocks = round.resume_key.is_some() || self.policy.workers > 1;
            can_use_blocks && round.items > 1 && self.expected_seconds() >= SHORTEST_SHARED_SECONDS
        };
        pays || self.policy.is_fixed()
    }

    /// Ends a round that was not dealt out.
    pub fn note_whole(&mut self, seconds: f64) {
        let load = &mut self.seats[0].load;
        load.blocks += 1;
        load.combinations = load.combinations.saturating_add(self.round.items);
        load.busy_seconds += seconds;
        self.shares_note(0, Effort { seconds, overhead: 0.0 });
        self.learn(seconds, seconds);
    }

    /// The block that worker 0 is to evaluate.
    pub fn own_block(&self) -> Option<&Block> {
        self.seats[0].out.front().map(|issued| &issued.block)
    }

    /// Whether an answer to this block would still count.
    pub fn wants(&self, block: &Block) -> bool {
        block.round == self.number && self.items_left > 0 && !self.done.overlaps(&block.items)
    }

    pub fn hear(&mut self, worker: usize) {
        self.seats[worker].missed_calls = 0;
    }

    /// Takes a worker's word that it has evaluated a block or given it up. Returns whether its result counts.
    pub fn answer(&mut self, worker: usize, block: &Block, effort: Effort, is_evaluated: bool, now: f64) -> bool {
        if !self.seats[worker].take_back(block) {
            return false;
        }
        let (is_wanted, items) = (self.wants(block), block.items.end - block.items.start);
        let load = &mut self.seats[worker].load;
        load.busy_seconds += effort.seconds;
        if is_wanted && is_evaluated {
            load.blocks += 1;
            load.combinations = load.combinations.saturating_add(items);
            self.done.insert(block.items.clone());
            self.items_left -= items;
            self.measure(worker, block, effort, now);
            if self.items_left == 0 {
                self.end(now);
            }
        } else if is_wanted {
            self.late.push_back(block.items.clone());
            self.supply(0, now);
        }
        if self.items_left > 0 {
            self.supply(worker, now);
            self.enlist(now);
        }
        is_wanted && is_evaluated
    }

    /// The workers that should be told that the round is over. One that is catching up with its share is left to it.
    pub fn still_working(&self) -> impl Iterator<Item = usize> {
        let is_at_it = |seat: &Seat| seat.out.back().is_some_and(|issued| issued.block.round == self.number);
        let workers = if matches!(self.deal, Deal::Held { .. }) { 0..0 } else { 1..self.seats.len() };
        workers.filter(move |&worker| is_at_it(&self.seats[worker]))
    }

    /// The other workers that stored items in the last round, and owe no answer.
    pub fn idle_holders(&self) -> Vec<usize> {
        let workers = if matches!(self.deal, Deal::Held { .. }) { 1..self.seats.len() } else { 0..0 };
        let is_idle = |seat: &Seat| seat.out.is_empty() && !seat.load.lost;
        workers.filter(|&worker| is_idle(&self.seats[worker]) && !self.shares.of(worker).is_empty()).collect()
    }

    /// The items that change hands after this round, each between its giver and its taker. Worker 0 has been covering
    /// for a holder that is not available, and gives in its place.
    pub fn handovers(&self) -> Vec<(usize, Range<u128>, usize)> {
        let moves = if matches!(self.deal, Deal::Held { .. }) { self.shares.moves() } else { Vec::new() };
        let giver = |from: usize| if self.is_available(from) { from } else { 0 };
        moves.into_iter().map(|(from, items, to)| (giver(from), items, to)).filter(|(from, _, to)| from != to).collect()
    }

    pub fn is_available(&self, worker: usize) -> bool {
        worker == 0 || self.seats.get(worker).is_some_and(|seat| seat.is_available(self.number))
    }

    fn expected_seconds(&self) -> f64 {
        self.round.seconds * self.corrections[usize::from(self.round.resume_key.is_some())]
    }

    fn measure(&mut self, worker: usize, block: &Block, effort: Effort, now: f64) {
        if !matches!(self.deal, Deal::Held { .. }) {
            let change = self.speeds.record(worker, block.items.end - block.items.start, effort.seconds);
            self.team_speed += change;
            let queued = self.seats[worker].out.iter().map(|issued| issued.block.items.end - issued.block.items.start);
            self.book(worker, now + self.speeds.seconds(worker, queued.sum()));
            return;
        }
        let share = self.shares.of(worker);
        if !share.contains(&block.items.start) {
            let holder = (1..self.seats.len()).find(|&other| self.shares.of(other).contains(&block.items.start));
            return holder.into_iter().for_each(|holder| self.shares.note_cover(holder, self.number));
        }
        self.shares_note(worker, effort);
        if block.items.end < share.end {
            return;
        }
        if worker == 0 {
            self.own_share_done = Some(now);
            self.start_waiting_for_holders(now);
        } else if let Some(waiting_since) = self.own_share_done {
            // A holder is also charged the time for which it kept the master waiting without working.
            let overhead = (now - waiting_since.max(self.began + effort.seconds + effort.overhead)).max(0.0);
            self.shares_note(worker, Effort { seconds: 0.0, overhead });
        }
    }

    fn shares_note(&mut self, worker: usize, effort: Effort) {
        if matches!(self.deal, Deal::Held { .. }) {
            self.shares.note_answer(worker, effort);
        }
    }

    fn end(&mut self, now: f64) {
        self.review_at = f64::INFINITY;
        self.learn(self.speeds.item_seconds * self.round.items as f64, now - self.began);
    }

    /// `work` is what the round would have taken one worker.
    fn learn(&mut self, work: f64, elapsed: f64) {
        if matches!(self.deal, Deal::Held { .. }) {
            self.shares.end_round(elapsed);
        } else if self.round.seconds > 0.0 {
            let correction = &mut self.corrections[usize::from(self.round.resume_key.is_some())];
            // One round in which the process was suspended must not count for much.
            *correction += LEARNING * ((work / self.round.seconds).min(4.0 * *correction) - *correction);
        }
    }
}
