//! Finding the edge with the best end point while looking along few.
//!
//! Look along the edge with the best bound, lower the others' bounds by the row that blocked it, and stop when no
//! bound beats the best gain found.

use std::collections::BinaryHeap;

use super::bounds::GainBounds;
use super::{Basis, Prices};
use crate::walk::Problem;
use crate::walk::update::Look;
use crate::walk::vertex::Vertex;

/// With this many edges left, the row that blocked the last one prunes more than it costs.
const ROW_WORTHWHILE: usize = 3;
/// Keeps a round short enough for a stop to be heard.
const LARGEST_BATCH: usize = 128;
/// Of so many improving edges, only those that may come near the last step's gain are queued at first.
const MANY_EDGES: usize = 4096;
const NEAR_SHARE: f64 = 0.9;

/// Ordered by the most that it could gain when it was queued, then by its slope. Both are sizes, whose bits order
/// them as their values do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Contender {
    bound_bits: u64,
    slope_bits: u64,
    variable: u32,
}

impl Contender {
    fn may_beat(&self, gain: f64) -> bool {
        f64::from_bits(self.bound_bits) > gain
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    pub(in crate::walk) bounds: GainBounds,
    contenders: BinaryHeap<Contender>,
    /// Edges whose bound is no greater have not been queued.
    floor: f64,
    last_gain: f64,
    best: Option<Look>,
    looks: usize,
}

impl Survey {
    pub fn new(problem: &Problem) -> Self {
        Self { bounds: GainBounds::new(problem), ..Self::default() }
    }

    pub fn begin(&mut self) {
        (self.best, self.looks, self.floor) = (None, 0, f64::INFINITY);
        self.contenders.clear();
    }

    pub fn is_at_first_look(&self) -> bool {
        self.looks == 1
    }

    pub(in crate::walk) fn best(&self) -> Option<Look> {
        self.best
    }

    /// Takes in a round's looks, in the order that they were asked for.
    pub(in crate::walk) fn absorb(&mut self, looks: &[Look]) {
        self.looks += looks.len();
        for &look in looks {
            if let Some((position, rate)) = look.blocker {
                self.bounds.learn(look.variable, position, rate);
            }
            if self.best.is_none_or(|best| (look.gain, best.variable) > (best.gain, look.variable)) {
                self.best = Some(look);
            }
        }
    }

    /// Fills `batch` with the edges to look along next. None are left when the best is known.
    pub(in crate::walk) fn next_batch(
        &mut self,
        (problem, vertex): (&Problem, &Vertex),
        (basis, prices): (&mut Basis, &mut Prices),
        last: &[Look],
        batch: &mut Vec<(usize, f64)>,
    ) {
        batch.clear();
        let Some(best) = self.best else { return };
        if self.is_at_first_look() {
            let near = if prices.improving.len() > MANY_EDGES { NEAR_SHARE * self.last_gain } else { 0.0 };
            self.enlist((problem, vertex, prices), best, near.max(best.gain));
        }
        for (position, _) in last.iter().filter_map(|look| look.blocker) {
            if self.contenders.len() >= ROW_WORTHWHILE && self.has_hope(best) {
                basis.solve_inverse_row(position);
                self.tighten((problem, vertex), (basis, prices), position, best);
            }
        }
        self.fill(batch, prices, best);
        if batch.is_empty() && self.floor > best.gain {
            self.enlist((problem, vertex, prices), best, best.gain);
            self.fill(batch, prices, best);
        }
        self.last_gain = best.gain;
    }

    /// Batches grow in a long survey, so that they can be shared; their size never depends on the workers.
    fn fill(&mut self, batch: &mut Vec<(usize, f64)>, prices: &Prices, best: Look) {
        while batch.len() <= (self.looks / 8).min(LARGEST_BATCH) && self.has_hope(best) {
            let Some(edge) = self.contenders.pop() else { break };
            let (variable, bound) = (edge.variable as usize, self.bounds.of(edge.variable as usize));
            if bound.to_bits() == edge.bound_bits {
                batch.push((variable, prices.slope(variable)));
            } else if bound > best.gain {
                self.contenders.push(Contender { bound_bits: bound.to_bits(), ..edge });
            }
        }
    }

    fn has_hope(&self, best: Look) -> bool {
        self.contenders.peek().is_some_and(|edge| edge.may_beat(best.gain))
    }

    fn enlist(&mut self, (problem, vertex, prices): (&Problem, &Vertex, &Prices), best: Look, floor: f64) {
        let mut contenders = std::mem::take(&mut self.contenders).into_vec();
        contenders.clear();
        self.bounds.for_each_above(floor, (problem, vertex, prices), |variable, bound| {
            if variable != best.variable {
                let slope_bits = prices.slope(variable).abs().to_bits();
                contenders.push(Contender { bound_bits: bound.to_bits(), slope_bits, variable: variable as u32 });
            }
        });
        (self.contenders, self.floor) = (contenders.into(), floor);
    }

    /// Lowers the bounds by the inverse row just solved for: along that row if it is short, else edge by edge.
    fn tighten(
        &mut self,
        at: (&Problem, &Vertex),
        (basis, prices): (&Basis, &mut Prices),
        position: usize,
        best: Look,
    ) {
        let (problem, row) = (at.0, &basis.inverse_row);
        let column_length = 2 + problem.matrix().entries() / problem.variables();
        if self.contenders.len() > row.count() && 2 * prices.row.effort(row) < self.contenders.len() * column_length {
            prices.row.compute(row);
            for (variable, rate) in prices.row.entries.iter().map(|&(variable, rate)| (variable as usize, rate)) {
                if prices.is_improving(variable) {
                    self.bounds.lower(at, (variable, prices.slope(variable)), position, rate);
                }
            }
            return;
        }
        let mut contenders = std::mem::take(&mut self.contenders).into_vec();
        contenders.retain_mut(|edge| {
            let variable = edge.variable as usize;
            if edge.may_beat(best.gain) {
                let rate = problem.dot_column(variable, row.values());
                edge.bound_bits = self.bounds.lower(at, (variable, prices.slope(variable)), position, rate).to_bits();
            }
            edge.may_beat(best.gain)
        });
        self.contenders = contenders.into();
    }
}
