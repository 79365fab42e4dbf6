//! A vector carried through the matrix, with enough about each sum to tell an error from a quantity.

use std::cell::OnceCell;

use super::flaw::{Flaw, Line};
use super::tolerances::{FAR_BOUND, ROUNDING};
use super::units::Units;
use crate::model::Lp;

/// One number for each column, then each row: values and activities, or reduced costs and duals.
pub(super) struct Tally<'a> {
    lp: &'a Lp,
    units: &'a Units<'a>,
    holds_values: bool,
    sums: Vec<f64>,
    sizes: Vec<f64>,
    scales: OnceCell<Vec<f64>>,
}

/// The number of one column or row, beside that line's bounds.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Counts the columns, then the rows.
    pub index: usize,
    pub line: Line,
    pub sum: f64,
    /// The sum of the magnitudes of the terms.
    pub size: f64,
    pub lower: f64,
    pub upper: f64,
}

impl<'a> Tally<'a> {
    pub fn of_values(lp: &'a Lp, units: &'a Units<'a>, values: &[f64]) -> Result<Self, Flaw> {
        let mut of_rows = vec![(0.0, 0.0); lp.rows()];
        for (column, value) in values.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
            for (row, entry) in lp.matrix.column(column) {
                of_rows[row].0 += entry * value;
                of_rows[row].1 += (entry * value).abs();
            }
        }
        let (sums, sizes) = values.iter().map(|&value| (value, value.abs())).chain(of_rows).unzip();
        Self { lp, units, holds_values: true, sums, sizes, scales: OnceCell::new() }.finite("activities")
    }

    /// The reduced costs under `cost_factor` times the costs, then `duals`.
    pub fn of_multipliers(lp: &'a Lp, units: &'a Units<'a>, cost_factor: f64, duals: &[f64]) -> Result<Self, Flaw> {
        let of_columns = lp.cost.iter().enumerate().map(|(column, cost)| {
            let terms = lp.matrix.column(column).map(|(row, entry)| entry * duals[row]);
            terms.fold((cost_factor * cost, (cost_factor * cost).abs()), |(sum, size), term| {
                (sum - term, size + term.abs())
            })
        });
        let (sums, sizes) = of_columns.chain(duals.iter().map(|&dual| (dual, dual.abs()))).unzip();
        Self { lp, units, holds_values: false, sums, sizes, scales: OnceCell::new() }.finite("reduced costs")
    }

    fn finite(self, what: &'static str) -> Result<Self, Flaw> {
        if self.sizes.iter().all(|size| size.is_finite()) { Ok(self) } else { Err(Flaw::NotFinite(what)) }
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> + '_ {
        let lp = self.lp;
        self.sums.iter().zip(&self.sizes).enumerate().map(|(index, (&sum, &size))| {
            let (line, lower, upper) = match index.checked_sub(lp.columns()) {
                None => (Line::Column(index), lp.lower[index], lp.upper[index]),
                Some(row) => (Line::Row(row), lp.row_lower[row], lp.row_upper[row]),
            };
            Entry { index, line, sum, size, lower, upper }
        })
    }

    pub fn of_columns(&self) -> &[f64] {
        &self.sums[..self.lp.columns()]
    }

    /// Whether `error` in this entry is within `tolerance` of its own terms, or of the vector as a whole.
    /// The answer does not depend on how the model's rows and columns are scaled.
    pub fn is_slight(&self, entry: Entry, error: f64, tolerance: f64) -> bool {
        error <= tolerance * entry.size || error <= tolerance * (entry.size + self.scales()[entry.index])
    }

    fn scales(&self) -> &[f64] {
        self.scales.get_or_init(|| {
            let (of_columns, of_rows) = self.sums.split_at(self.lp.columns());
            if self.holds_values { self.units.value_scales(of_columns) } else { self.units.multiplier_scales(of_rows) }
        })
    }

    /// Refuses a multiplier that faces no bound unless it is within `tolerance`; gives its relative size.
    pub fn excuse_sign(&self, multiplier: Entry, tolerance: f64) -> Result<f64, Flaw> {
        let amount = multiplier.sum.abs();
        let residual = amount / (1.0 + multiplier.size);
        if residual <= tolerance && self.is_slight(multiplier, amount, tolerance) {
            Ok(residual)
        } else {
            Err(Flaw::WrongSign { line: multiplier.line, amount })
        }
    }
}

impl Entry {
    /// The bound at which this multiplier times the line's value is least, if there is one.
    pub fn faced_bound(self) -> Option<f64> {
        let bound = if self.sum > 0.0 { self.lower } else { self.upper };
        let is_rounding = self.sum.abs() <= ROUNDING * self.size;
        let is_out_of_reach = bound.is_infinite() || (is_rounding && bound.abs() >= FAR_BOUND);
        (self.sum != 0.0 && !is_out_of_reach).then_some(bound)
    }
}
