//! Who holds which items, in rounds where a worker keeps state for its items.
//!
//! Moving items costs many rounds' work. So they move only once the time lost by not moving them has reached that cost.

use std::ops::Range;

use alem_protocol::message::Effort;

use super::Policy;

/// Shares are multiples of this, since stored edges are kept in panels of as many.
pub(super) const GRAIN: u128 = 8;
const ROUNDS_BETWEEN_REVIEWS: u32 = 32;
/// The weight that measurements keep from one review to the next.
const MEMORY: f64 = 0.8;
/// A gain below this share of a round is taken for noise.
const NOISE: f64 = 0.04;
/// Only so much of a round's time can the others spend working ahead while one worker is held up.
const MOST_OVERHEAD: f64 = 0.4;
/// How many reviews a worker that did not help sits out. It doubles each time.
const FIRST_REST: u64 = 16;

#[derive(Clone, Debug, Default)]
struct Holder {
    share: Range<u128>,
    /// Fading sums.
    items: f64,
    seconds: f64,
    rounds: f64,
    overhead: f64,
    /// What it took in this round, once it has answered.
    this_round: Option<Effort>,
    /// The last round in which worker 0 evaluated this share too.
    covered_in: Option<u64>,
    rests_until: u64,
    rests: u32,
    is_lost: bool,
}

impl Holder {
    fn fade(&mut self, kept: f64) {
        [&mut self.items, &mut self.seconds, &mut self.rounds, &mut self.overhead]
            .into_iter()
            .for_each(|sum| *sum *= kept);
    }
}

pub(super) struct Shares {
    policy: Policy,
    holders: Vec<Holder>,
    items: u128,
    /// Set for a round in which items are taken over, whose time says nothing of the usual.
    pub is_settling: bool,
    rounds: u32,
    /// Fading sums of the rounds and their time.
    weight: f64,
    elapsed: f64,
    reviews: u64,
    regret: f64,
}

impl Shares {
    pub fn new(policy: Policy) -> Self {
        let holders = vec![Holder::default(); policy.workers];
        Self {
            policy,
            holders,
            items: 0,
            is_settling: true,
            rounds: 0,
            weight: 0.0,
            elapsed: 0.0,
            reviews: 0,
            regret: 0.0,
        }
    }

    pub fn of(&self, worker: usize) -> Range<u128> {
        self.holders[worker].share.clone()
    }

    /// Keeps or changes the shares for the next round, which one worker is guessed to do in `seconds`.
    pub fn plan(&mut self, items: u128, seconds: f64, takeover_rounds: f64) {
        self.is_settling = takeover_rounds == 0.0 || items != self.items;
        if items != self.items {
            self.items = items;
            (self.holders[0].items, self.holders[0].seconds) = (items as f64, seconds.max(1e-9));
        }
        if self.is_settling {
            self.adopt(self.proposal());
        } else if self.rounds >= ROUNDS_BETWEEN_REVIEWS {
            self.review(takeover_rounds);
        }
    }

    /// The usual time of a worker for so many items.
    pub fn seconds(&self, worker: usize, items: u128) -> f64 {
        items as f64 / self.rate(worker)
    }

    /// What it would cost worker 0 to evaluate another's share in this round.
    pub fn cover_seconds(&self, worker: usize, round: u64, takeover_rounds: f64) -> f64 {
        let Holder { share, covered_in, .. } = &self.holders[worker];
        let behind = covered_in.map_or(takeover_rounds, |last| takeover_rounds.min((round - last) as f64));
        behind * self.seconds(0, share.end - share.start)
    }

    pub fn note_cover(&mut self, worker: usize, round: u64) {
        self.holders[worker].covered_in = Some(round);
    }

    pub fn note_answer(&mut self, worker: usize, effort: Effort) {
        let sum = self.holders[worker].this_round.get_or_insert_default();
        (sum.seconds, sum.overhead) = (sum.seconds + effort.seconds, sum.overhead + effort.overhead);
    }

    pub fn note_loss(&mut self, worker: usize) {
        self.holders[worker].is_lost = true;
    }

    /// A holder that gave no answer is charged the whole round.
    pub fn end_round(&mut self, elapsed: f64) {
        for holder in &mut self.holders {
            let effort = holder.this_round.take().unwrap_or(Effort { seconds: elapsed, overhead: 0.0 });
            if !self.is_settling && !holder.share.is_empty() {
                holder.items += (holder.share.end - holder.share.start) as f64;
                holder.seconds += effort.seconds;
                holder.rounds += 1.0;
                holder.overhead += effort.overhead.min(MOST_OVERHEAD * elapsed);
            }
        }
        if !self.is_settling {
            (self.rounds, self.weight, self.elapsed) = (self.rounds + 1, self.weight + 1.0, self.elapsed + elapsed);
        }
    }

    /// Items per second. A worker with no record is taken to be like worker 0.
    fn rate(&self, worker: usize) -> f64 {
        let holder = Some(&self.holders[worker]).filter(|holder| holder.items > 0.0).unwrap_or(&self.holders[0]);
        holder.items / holder.seconds.max(1e-12)
    }

    /// What a round costs a worker besides its items.
    fn overhead(&self, worker: usize) -> f64 {
        self.holders[worker].overhead / self.holders[worker].rounds.max(1.0)
    }

    fn slowest(&self, shares: impl Iterator<Item = Range<u128>>) -> f64 {
        let done_at = |(worker, share): (usize, Range<u128>)| {
            self.seconds(worker, share.end - share.start) + if share.is_empty() { 0.0 } else { self.overhead(worker) }
        };
        shares.enumerate().map(done_at).fold(0.0, f64::max)
    }

    fn review(&mut self, takeover_rounds: f64) {
        self.reviews += 1;
        let (usual, alone) = (self.elapsed / self.weight, self.seconds(0, self.items));
        // Where waiting outweighs the work, no deal helps.
        let (proposal, gain) = if usual > alone * (1.0 + NOISE) && !self.policy.is_fixed() {
            (self.deal(&[0]), usual - alone)
        } else {
            let proposal = self.proposal();
            let now = self.slowest(self.holders.iter().map(|holder| holder.share.clone()));
            let gain = now - self.slowest(proposal.iter().cloned());
            (proposal, gain)
        };
        let rounds = f64::from(std::mem::take(&mut self.rounds));
        self.regret = if gain > NOISE * usual { self.regret + gain * rounds } else { 0.5 * self.regret };
        let newly_held = proposal.iter().zip(&self.holders).map(|(new, holder)| {
            let kept = new.end.min(holder.share.end).saturating_sub(new.start.max(holder.share.start));
            kept..new.end - new.start
        });
        if self.regret > takeover_rounds * self.slowest(newly_held) {
            self.adopt(proposal);
        }
        (self.weight, self.elapsed) = (MEMORY * self.weight, MEMORY * self.elapsed);
        self.holders.iter_mut().filter(|holder| !holder.share.is_empty()).for_each(|holder| holder.fade(MEMORY));
    }

    /// Shares in proportion to speed, among as many workers as pay.
    fn proposal(&self) -> Vec<Range<u128>> {
        let is_ready = |&worker: &usize| {
            let holder = &self.holders[worker];
            worker == 0 || (!holder.is_lost && holder.rests_until <= self.reviews)
        };
        let useful = self.policy.useful_workers(self.seconds(0, self.items));
        let most = usize::try_from(self.items.div_ceil(GRAIN)).unwrap_or(usize::MAX);
        self.deal(&(0..self.holders.len()).filter(is_ready).take(useful.min(most)).collect::<Vec<_>>())
    }

    /// Shares with which the whole team is busy for equally long.
    fn deal(&self, team: &[usize]) -> Vec<Range<u128>> {
        let missed = team.iter().map(|&worker| self.overhead(worker) * self.rate(worker)).sum::<f64>();
        let busy = (self.items as f64 + missed) / team.iter().map(|&worker| self.rate(worker)).sum::<f64>();
        let (mut shares, mut start, mut dealt) = (vec![0..0; self.holders.len()], 0, 0.0);
        for (place, &worker) in team.iter().enumerate() {
            dealt += (busy - self.overhead(worker)) * self.rate(worker);
            // Worker 0 always keeps some, so that its speed stays known.
            let end = (((dealt / GRAIN as f64).round() as u128).max(1) * GRAIN).clamp(start, self.items);
            shares[worker] = start..if place + 1 == team.len() { self.items } else { end };
            start = shares[worker].end;
        }
        shares
    }

    fn adopt(&mut self, shares: Vec<Range<u128>>) {
        for (holder, share) in self.holders.iter_mut().zip(shares) {
            if share.is_empty() && !holder.share.is_empty() {
                holder.rests_until = self.reviews + (FIRST_REST << holder.rests.min(20));
                holder.rests += 1;
                holder.fade(0.0);
            }
            (holder.share, holder.covered_in) = (share, None);
        }
        (self.is_settling, self.regret, self.rounds, self.weight, self.elapsed) = (true, 0.0, 0, 0.0, 0.0);
    }
}
