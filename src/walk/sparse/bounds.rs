//! The most that each edge can gain, kept from step to step.
//!
//! The ratio against any one constraint bounds an edge's length. Each edge remembers its entries at the positions
//! that last blocked it, its *witnesses*, and the pivot row keeps those current at no further solve. A bound is worked
//! out again only when its edge has changed, or the variable that gave it has moved.

use super::Prices;
use crate::linalg::SparseVector;
use crate::walk::Problem;
use crate::walk::vertex::Vertex;

const WITNESSES: usize = 3;
/// Covers the drift of a remembered entry, so that rounding does not prune the winner.
const BOUND_MARGIN: f64 = 1.0 + 1e-9;

/// An unused witness has a position past the last, and a rate of zero.
#[derive(Clone, Copy, Debug)]
struct Witnesses {
    position: [u32; WITNESSES],
    rate: [f64; WITNESSES],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct GainBounds {
    witnesses: Vec<Witnesses>,
    bounds: Vec<f64>,
    /// The place in `has_moved` that tells whether each bound is stale.
    sources: Vec<u32>,
    /// By position; then one place that is never set, and one that always is.
    has_moved: Vec<bool>,
    scratch: Vec<u32>,
}

/// The most that an edge of this slope can gain, given one of its entries.
#[inline]
fn gain_bound(problem: &Problem, vertex: &Vertex, slope: f64, position: usize, rate: f64) -> f64 {
    let room = (vertex.room(position, -slope * rate) + problem.tolerances.primal).max(0.0);
    if rate.abs() > problem.tolerances.entry { BOUND_MARGIN * room * (slope / rate).abs() } else { f64::INFINITY }
}

impl GainBounds {
    pub fn new(problem: &Problem) -> Self {
        let unknown = Witnesses { position: [u32::MAX; WITNESSES], rate: [0.0; WITNESSES] };
        let mut bounds = Self {
            witnesses: vec![unknown; problem.variables()],
            bounds: vec![0.0; problem.variables()],
            sources: vec![0; problem.variables()],
            has_moved: (0..problem.rows + 2).map(|place| place > problem.rows).collect(),
            scratch: vec![0; problem.variables()],
        };
        bounds.outdate_all();
        bounds
    }

    #[inline]
    pub fn of(&self, variable: usize) -> f64 {
        self.bounds[variable]
    }

    fn always_stale(&self) -> u32 {
        self.has_moved.len() as u32 - 1
    }

    pub fn outdate_all(&mut self) {
        let stale = self.always_stale();
        self.sources.fill(stale);
    }

    /// Works out the stale bounds, as far as is needed to tell them from `enough`, and visits all that exceed it.
    pub fn for_each_above(
        &mut self,
        enough: f64,
        (problem, vertex, prices): (&Problem, &Vertex, &Prices),
        mut visit: impl FnMut(usize, f64),
    ) {
        let (mut listed, mut count) = (std::mem::take(&mut self.scratch), 0);
        // A short list of improving edges is quicker to go through than all variables are in order.
        let is_short = 4 * prices.improving.len() < listed.len();
        if !is_short {
            for (variable, (&bound, &source)) in self.bounds.iter().zip(&self.sources).enumerate() {
                listed[count] = variable as u32;
                count += usize::from((bound > enough) | self.has_moved[source as usize]);
            }
        }
        if is_short || count > prices.improving.len() {
            count = prices.improving.len();
            listed[..count].copy_from_slice(&prices.improving);
        }
        for variable in listed[..count].iter().map(|&variable| variable as usize) {
            self.work_out(variable, enough, (problem, vertex, prices));
            if self.bounds[variable] > enough {
                visit(variable, self.bounds[variable]);
            }
        }
        self.has_moved[..problem.rows].fill(false);
        self.scratch = listed;
    }

    #[inline]
    fn work_out(&mut self, variable: usize, enough: f64, (problem, vertex, prices): (&Problem, &Vertex, &Prices)) {
        let (slope, witnesses) = (prices.slope(variable), &self.witnesses[variable]);
        let (mut least, mut source) =
            (if prices.is_improving(variable) { f64::INFINITY } else { 0.0 }, problem.rows as u32);
        for (&position, &rate) in witnesses.position.iter().zip(&witnesses.rate) {
            if least > enough && rate != 0.0 {
                let bound = gain_bound(problem, vertex, slope, position as usize, rate);
                (least, source) = if bound < least { (bound, position) } else { (least, source) };
            }
        }
        if least > enough {
            least = least.min(slope.abs() * vertex.range(variable, -slope));
        }
        (self.bounds[variable], self.sources[variable]) = (least, source);
    }

    /// Takes in one entry of an improving edge, and returns its bound.
    #[inline]
    pub fn lower(
        &mut self,
        (problem, vertex): (&Problem, &Vertex),
        (variable, slope): (usize, f64),
        position: usize,
        rate: f64,
    ) -> f64 {
        let bound = gain_bound(problem, vertex, slope, position, rate);
        if bound < self.bounds[variable] {
            (self.bounds[variable], self.sources[variable]) = (bound, position as u32);
            self.learn(variable, position, rate);
        }
        self.bounds[variable]
    }

    #[inline]
    pub fn learn(&mut self, variable: usize, position: usize, rate: f64) {
        let Witnesses { position: positions, rate: rates } = &mut self.witnesses[variable];
        let known = positions.iter().position(|&other| other as usize == position);
        for index in (0..known.unwrap_or(WITNESSES - 1)).rev() {
            (positions[index + 1], rates[index + 1]) = (positions[index], rates[index]);
        }
        (positions[0], rates[0]) = (position as u32, rate);
    }

    /// Takes in a jump along a variable's edge.
    pub fn follow_jump(&mut self, entered: usize, edge: &SparseVector) {
        self.sources[entered] = self.always_stale();
        edge.iter().for_each(|(position, _)| self.has_moved[position] = true);
    }

    /// Takes in the exchange at `position` that ended a jump, given the entering edge and the pivot row.
    pub fn follow_exchange(&mut self, edge: &[f64], row: &[(u32, f64)], position: usize, entered: usize, left: usize) {
        let (inverse_pivot, stale) = (1.0 / edge[position], self.always_stale());
        self.witnesses[left] = Witnesses { rate: [0.0; WITNESSES], ..self.witnesses[entered] };
        for &(variable, entry) in row.iter().chain(&[(left as u32, 1.0)]) {
            let (witnesses, ratio) = (&mut self.witnesses[variable as usize], entry * inverse_pivot);
            for (&at, rate) in witnesses.position.iter().zip(&mut witnesses.rate) {
                *rate =
                    if at as usize == position { ratio } else { *rate - ratio * edge.get(at as usize).unwrap_or(&0.0) };
            }
            self.sources[variable as usize] = stale;
        }
    }
}
