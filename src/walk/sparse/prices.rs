//! Every edge's slope and squared length, kept up to date from step to step.
//!
//! Lengths are Forrest and Goldfarb's: measured in the *reference* variables, those that were held when the weights
//! were last reset, so that they start at one on any basis and stay exact from there.

use super::{Basis, PivotRow};
use crate::linalg::SparseVector;
use crate::walk::Problem;
use crate::walk::vertex::{Move, Vertex};

const UNLISTED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Price {
    slope: f64,
    weight: f64,
    /// The place among the improving edges.
    listed_at: u32,
    is_reference: bool,
    is_banned: bool,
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
        let mut best = (0, 0.0);
        for (place, &steepness) in self.steepness.iter().enumerate() {
            if steepness > best.1 {
                best = (place, steepness);
            }
        }
        self.improving.get(best.0).map(|&variable| variable as usize)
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
        self.row.compute(&basis.inverse_row);
        let (entered, weight) = (self.prices[step.entering], self.entering_weight);
        let (matrix, inverse_pivot) = (problem.matrix(), 1.0 / pivot);
        let entries = std::mem::take(&mut self.row.entries);
        for &(variable, entry) in &entries {
            let (variable, ratio) = (variable as usize, entry * inverse_pivot);
            let overlap = match variable.checked_sub(problem.columns) {
                Some(row) => self.overlap.values()[row],
                None => matrix.dot_column(variable, self.overlap.values()),
            };
            let price = &mut self.prices[variable];
            let least = f64::from(price.is_reference) + f64::from(entered.is_reference) * ratio * ratio;
            let updated = price.weight + ratio * (ratio * weight - 2.0 * overlap);
            price.weight = if updated > least + SMALLEST_WEIGHT { updated } else { least + SMALLEST_WEIGHT };
            let slope = price.slope - ratio * entered.slope;
            self.set_slope(vertex, variable, slope);
        }
        self.row.entries = entries;
        self.set_slope(vertex, step.entering, 0.0);
        let own_revisions = step.revisions.iter().filter(|revision| Some(revision.position) == step.leaving);
        let extra_cost: f64 = own_revisions.map(|revision| revision.extra_cost).sum();
        self.prices[left].weight = (weight * inverse_pivot * inverse_pivot).max(SMALLEST_WEIGHT);
        self.set_slope(vertex, left, extra_cost - entered.slope * inverse_pivot);
        self.row.exchange(problem, vertex, step.entering, left);
    }
}

/// An edge that moves no reference variable would otherwise be infinitely steep.
const SMALLEST_WEIGHT: f64 = 1e-6;
