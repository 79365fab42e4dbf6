//! Finding the edge with the best end point while looking along few.
//!
//! The ratio against any one constraint bounds an edge's length. Each edge remembers its entries at the positions
//! that last blocked it, its *witnesses*, and the pivot row keeps those current at no further solve.

use super::{Basis, Prices};
use crate::walk::Problem;
use crate::walk::update::Look;
use crate::walk::vertex::Vertex;

const WITNESSES: usize = 3;
/// Covers the drift of a remembered entry, so that rounding does not prune the winner.
const BOUND_MARGIN: f64 = 1.0 + 1e-9;
/// With this many edges left, the row that blocked the last one prunes more than it costs.
const ROW_WORTHWHILE: usize = 3;

/// An unused witness has a position past the last, and a rate of zero.
#[derive(Clone, Copy, Debug)]
struct Witnesses {
    position: [u32; WITNESSES],
    rate: [f64; WITNESSES],
}

impl Witnesses {
    #[inline]
    fn learn(&mut self, position: usize, rate: f64) {
        let known = self.position.iter().position(|&other| other as usize == position);
        for index in (0..known.unwrap_or(WITNESSES - 1)).rev() {
            (self.position[index + 1], self.rate[index + 1]) = (self.position[index], self.rate[index]);
        }
        (self.position[0], self.rate[0]) = (position as u32, rate);
    }
}

#[derive(Clone, Copy, Debug)]
struct Contender {
    variable: usize,
    slope: f64,
    /// The most that it can gain.
    bound: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    witnesses: Vec<Witnesses>,
    contenders: Vec<Contender>,
    best: Option<Look>,
    looks: usize,
}

/// The most that an edge of this slope can gain, given one of its entries.
#[inline]
fn gain_bound(problem: &Problem, vertex: &Vertex, slope: f64, position: usize, rate: f64) -> f64 {
    let room = vertex.room(position, -slope * rate) + problem.tolerances.primal;
    if rate.abs() > problem.tolerances.entry { BOUND_MARGIN * room * (slope / rate).abs() } else { f64::INFINITY }
}

impl Survey {
    pub fn new(problem: &Problem) -> Self {
        let unknown = Witnesses { position: [u32::MAX; WITNESSES], rate: [0.0; WITNESSES] };
        Self { witnesses: vec![unknown; problem.variables()], ..Self::default() }
    }

    pub fn begin(&mut self) {
        (self.best, self.looks) = (None, 0);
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
                self.witnesses[look.variable].learn(position, rate);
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
            self.enlist(problem, vertex, prices, best);
        }
        self.contenders.retain(|edge| edge.bound > best.gain);
        for (position, _) in last.iter().filter_map(|look| look.blocker) {
            if self.contenders.len() >= ROW_WORTHWHILE {
                basis.solve_inverse_row(position);
                self.tighten(problem, vertex, basis, position);
                self.contenders.retain(|edge| edge.bound > best.gain);
            }
        }
        // Batches grow in a long survey, so that they can be shared; their size never depends on the workers.
        for _ in 0..=self.looks / 8 {
            let key = |index: &usize| (self.contenders[*index].bound, self.contenders[*index].slope.abs());
            let hopeful = (0..self.contenders.len()).reduce(|a, b| if key(&b) > key(&a) { b } else { a });
            batch.extend(
                hopeful.map(|index| self.contenders.swap_remove(index)).map(|edge| (edge.variable, edge.slope)),
            );
        }
    }

    fn enlist(&mut self, problem: &Problem, vertex: &Vertex, prices: &Prices, best: Look) {
        for variable in prices.improving.iter().map(|&variable| variable as usize) {
            let (slope, witnesses) = (prices.slope(variable), &self.witnesses[variable]);
            let mut bound = slope.abs() * vertex.range(variable, -slope);
            for (&position, &rate) in witnesses.position.iter().zip(&witnesses.rate) {
                if bound > best.gain && rate != 0.0 {
                    bound = bound.min(gain_bound(problem, vertex, slope, position as usize, rate));
                }
            }
            if bound > best.gain && variable != best.variable {
                self.contenders.push(Contender { variable, slope, bound });
            }
        }
    }

    fn tighten(&mut self, problem: &Problem, vertex: &Vertex, basis: &Basis, position: usize) {
        for edge in &mut self.contenders {
            let rate = problem.dot_column(edge.variable, basis.inverse_row.values());
            let bound = gain_bound(problem, vertex, edge.slope, position, rate);
            if bound < edge.bound {
                edge.bound = bound;
                self.witnesses[edge.variable].learn(position, rate);
            }
        }
    }

    /// Takes in an exchange at `position`, given the entering edge and the pivot row.
    pub fn exchange(&mut self, edge: &[f64], row: &[(u32, f64)], position: usize, entered: usize, left: usize) {
        let inverse_pivot = 1.0 / edge[position];
        self.witnesses[left] = Witnesses { rate: [0.0; WITNESSES], ..self.witnesses[entered] };
        for &(variable, entry) in row.iter().chain(&[(left as u32, 1.0)]) {
            let (witnesses, ratio) = (&mut self.witnesses[variable as usize], entry * inverse_pivot);
            for (&at, rate) in witnesses.position.iter().zip(&mut witnesses.rate) {
                *rate =
                    if at as usize == position { ratio } else { *rate - ratio * edge.get(at as usize).unwrap_or(&0.0) };
            }
        }
    }
}
