//! Every edge's slope and squared length, kept up to date from step to step.
//!
//! Lengths are Forrest and Goldfarb's: measured in the *reference* variables, those that were held when the weights
//! were last reset, so that they start at one on any basis and stay exact from there.

use super::Basis;
use super::by_length::ByLength;
use super::pivot_row::{NOISE, PivotRow};
use crate::linalg::{SparseVector, simd};
use crate::walk::Problem;
use crate::walk::vertex::{Move, Vertex};

const UNLISTED: u32 = u32::MAX;
/// An edge that moves no reference variable would otherwise be infinitely steep.
const SMALLEST_WEIGHT: f64 = 1e-6;
/// A pivot row that reads more than this share of the entries is quicker to get column by column.
const COLUMNWISE_SHARE: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
struct Price {
    slope: f64,
    weight: f64,
    /// The place among the improving edges.
    listed_at: u32,
    is_reference: bool,
    is_banned: bool,
}

impl Price {
    /// Takes in an exchange, given this edge's entry over the pivot and its product with the entering edge.
    #[inline(always)]
    fn follow(&mut self, entered: Price, ratio: f64, overlap: f64) {
        let least = f64::from(self.is_reference) + f64::from(entered.is_reference) * ratio * ratio + SMALLEST_WEIGHT;
        let updated = self.weight + ratio * (ratio * entered.weight - 2.0 * overlap);
        self.weight = if updated > least { updated } else { least };
        self.slope -= ratio * entered.slope;
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Prices {
    prices: Vec<Price>,
    pub improving: Vec<u32>,
    /// Slope squared over weight, for each improving edge.
    steepness: Vec<f64>,
    pub row: PivotRow,
    level: f64,
    /// The entering edge, solved for with the transposed basis: its products with the other edges come from this.
    overlap: SparseVector,
    entering_weight: f64,
    /// Built when first needed.
    columns: Option<ByLength>,
    /// The inverse row and the overlap, side by side.
    pairs: Vec<[f64; 2]>,
}

impl Prices {
    pub fn new(problem: &Problem, vertex: &Vertex) -> Self {
        let price = |variable| Price {
            slope: 0.0,
            weight: 1.0,
            listed_at: UNLISTED,
            is_reference: vertex.position(variable).is_none(),
            is_banned: false,
        };
        Self {
            prices: (0..problem.variables()).map(price).collect(),
            row: PivotRow::new(problem, vertex),
            level: problem.tolerances.dual,
            overlap: SparseVector::zeros(problem.rows),
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.prices.is_empty()
    }

    #[inline]
    pub fn slope(&self, variable: usize) -> f64 {
        self.prices[variable].slope
    }

    #[inline]
    pub fn is_improving(&self, variable: usize) -> bool {
        self.prices[variable].listed_at != UNLISTED
    }

    /// Recomputes every slope from the duals, and lifts all bans.
    pub fn reprice(&mut self, problem: &Problem, vertex: &Vertex, duals: &[f64]) {
        for variable in 0..problem.variables() {
            self.prices[variable].is_banned = false;
            let slope = if vertex.may_move(variable) {
                vertex.cost[variable] - problem.dot_column(variable, duals)
            } else {
                0.0
            };
            self.set_slope(vertex, variable, slope);
        }
    }

    pub fn ban(&mut self, vertex: &Vertex, variable: usize) {
        self.prices[variable].is_banned = true;
        self.set_slope(vertex, variable, self.slope(variable));
    }

    #[inline(always)]
    pub fn set_slope(&mut self, vertex: &Vertex, variable: usize, slope: f64) {
        let price = &mut self.prices[variable];
        price.slope = slope;
        let place = price.listed_at as usize;
        if vertex.improves(variable, slope, self.level) && !price.is_banned {
            let steepness = slope * slope / price.weight;
            if let Some(listed) = self.steepness.get_mut(place) {
                *listed = steepness;
            } else {
                price.listed_at = self.improving.len() as u32;
                self.improving.push(variable as u32);
                self.steepness.push(steepness);
            }
        } else if price.listed_at != UNLISTED {
            price.listed_at = UNLISTED;
            self.steepness.swap_remove(place);
            self.improving.swap_remove(place);
            if let Some(&moved) = self.improving.get(place) {
                self.prices[moved as usize].listed_at = place as u32;
            }
        }
    }

    pub fn steepest(&self) -> Option<usize> {
        self.improving.get(simd::place_of_greatest(&self.steepness)).map(|&variable| variable as usize)
    }

    /// Takes in the new costs of the variables that stay basic. The basis is still the old one.
    pub fn revise(&mut self, vertex: &Vertex, basis: &mut Basis, step: &Move) {
        let staying = step.revisions.iter().filter(|revision| Some(revision.position) != step.leaving);
        let mut costs =
            staying.map(|revision| (revision.position, revision.extra_cost)).filter(|cost| cost.1 != 0.0).peekable();
        if costs.peek().is_some() {
            basis.lu.solve_transposed(costs, &mut self.overlap);
            self.row.compute(&self.overlap);
            for index in 0..self.row.entries.len() {
                let (variable, entry) = self.row.entries[index];
                self.set_slope(vertex, variable as usize, self.slope(variable as usize) - entry);
            }
        }
    }

    /// Does the solves that an exchange of the kept edge needs from the old basis.
    pub fn prepare_exchange(&mut self, vertex: &Vertex, basis: &mut Basis, entering: usize) {
        let mut weight = f64::from(self.prices[entering].is_reference);
        let measured =
            basis.kept.rates.iter().filter(|&(position, _)| self.prices[vertex.basis[position] as usize].is_reference);
        basis.lu.solve_transposed(measured.inspect(|(_, rate)| weight += rate * rate), &mut self.overlap);
        self.entering_weight = weight;
    }

    /// Takes in an exchange that `vertex` has made, and leaves the pivot row in `row`.
    pub fn exchange(
        &mut self,
        problem: &Problem,
        vertex: &Vertex,
        basis: &Basis,
        step: &Move,
        left: usize,
        pivot: f64,
    ) {
        let (entered, inverse_pivot) =
            (Price { weight: self.entering_weight, ..self.prices[step.entering] }, 1.0 / pivot);
        self.set_slope(vertex, step.entering, 0.0);
        self.columns.iter_mut().for_each(|columns| columns.remove(step.entering));
        let entries = problem.matrix().entries() + 4 * problem.variables();
        if self.row.effort(&basis.inverse_row) as f64 > COLUMNWISE_SHARE * entries as f64 {
            self.follow_by_column(problem, vertex, basis, (entered, inverse_pivot), left);
        } else {
            self.follow_by_row(problem, vertex, basis, (entered, inverse_pivot));
        }
        let own_revisions = step.revisions.iter().filter(|revision| Some(revision.position) == step.leaving);
        let extra_cost: f64 = own_revisions.map(|revision| revision.extra_cost).sum();
        self.prices[left].weight = (entered.weight * inverse_pivot * inverse_pivot).max(SMALLEST_WEIGHT);
        self.set_slope(vertex, left, extra_cost - entered.slope * inverse_pivot);
        self.row.exchange(problem, vertex, step.entering, left);
        if let Some(columns) = self.columns.as_mut().filter(|_| vertex.may_move(left)) {
            columns.insert(problem, left);
        }
    }

    fn follow_by_row(
        &mut self,
        problem: &Problem,
        vertex: &Vertex,
        basis: &Basis,
        (entered, inverse_pivot): (Price, f64),
    ) {
        self.row.compute(&basis.inverse_row);
        let (matrix, entries) = (problem.matrix(), std::mem::take(&mut self.row.entries));
        for &(variable, entry) in &entries {
            let variable = variable as usize;
            let overlap = match variable.checked_sub(problem.columns) {
                Some(row) => self.overlap.values()[row],
                None => matrix.dot_column(variable, self.overlap.values()),
            };
            self.prices[variable].follow(entered, entry * inverse_pivot, overlap);
            self.set_slope(vertex, variable, self.prices[variable].slope);
        }
        self.row.entries = entries;
    }

    /// One pass with no branch on the numbers: every edge is written to the lists, and counted if it belongs.
    fn follow_by_column(
        &mut self,
        problem: &Problem,
        vertex: &Vertex,
        basis: &Basis,
        (entered, inverse_pivot): (Price, f64),
        left: usize,
    ) {
        let columns = self.columns.get_or_insert_with(|| ByLength::new(problem, vertex));
        columns.remove(left);
        self.pairs.clear();
        self.pairs.extend(
            basis.inverse_row.values().iter().zip(self.overlap.values()).map(|(&row, &overlap)| [row, overlap]),
        );
        self.improving.resize(problem.columns + 1, 0);
        self.steepness.resize(problem.columns + 1, 0.0);
        self.row.entries.resize(problem.columns + 1, (0, 0.0));
        let (improving, steepness, entries) =
            (&mut self.improving[..], &mut self.steepness[..], &mut self.row.entries[..]);
        let (prices, level, mut listed, mut touched) = (&mut self.prices[..], self.level, 0, 0);
        columns.for_each_product(
            &self.pairs,
            #[inline(always)]
            |variable, [entry, overlap]| {
                let price = &mut prices[variable];
                price.follow(entered, entry * inverse_pivot, overlap);
                entries[touched] = (variable as u32, entry);
                touched += usize::from(entry.abs() > NOISE);
                let improves = vertex.improves(variable, price.slope, level) & !price.is_banned;
                (improving[listed], steepness[listed]) = (variable as u32, price.slope * price.slope / price.weight);
                price.listed_at = std::hint::select_unpredictable(improves, listed as u32, UNLISTED);
                listed += usize::from(improves);
            },
        );
        self.improving.truncate(listed);
        self.steepness.truncate(listed);
        self.row.entries.truncate(touched);
    }
}
