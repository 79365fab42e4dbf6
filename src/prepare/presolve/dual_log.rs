//! How to give the removed rows their multipliers again.
//!
//! Each step looks only at signs, never at the point or a basis, so the same steps restore a Farkas vector.

use super::grid::Cell;
use super::range::{End, Ends};
use super::tolerances::cleaned;

/// A copy of a row or column as it was, among the log's entries.
pub(super) type Copied = std::ops::Range<usize>;

/// Steps are undone last to first, for a minimisation whose removed rows start with zero duals.
pub(super) enum DualStep {
    /// Works out a removed column's reduced cost.
    Price { column: usize, cost: f64, entries: Copied },
    /// A column was solved for in this row, whose dual takes over all its reduced cost.
    Pivot { row: usize, column: usize, coefficient: f64 },
    /// This multiple of an equation was subtracted from the costs.
    Shift { row: usize, multiple: f64 },
    /// These bounds of a column came from the row, which takes over a reduced cost that presses on one.
    Bounds { row: usize, column: usize, coefficient: f64, ends: Ends, partner: Option<Cell> },
    /// Meeting this bound of the row forced each of its columns to a bound.
    Forcing { row: usize, end: End, entries: Copied },
    /// These bounds of row `kept` came from row `merged`, which is `ratio` times it.
    Duplicate { kept: usize, merged: usize, ratio: f64, ends: Ends },
}

#[derive(Default)]
pub(super) struct DualLog {
    steps: Vec<DualStep>,
    entries: Vec<Cell>,
}

impl DualLog {
    pub fn push(&mut self, step: DualStep) {
        self.steps.push(step);
    }

    pub fn copy(&mut self, cells: &[Cell]) -> Copied {
        self.entries.extend_from_slice(cells);
        self.entries.len() - cells.len()..self.entries.len()
    }

    fn read(&self, copied: &Copied) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.entries[copied.clone()].iter().map(|cell| (cell.index(), cell.value))
    }

    /// `cost_factor` is one for an optimum and zero for a Farkas vector.
    pub fn undo(&self, duals: &mut [f64], reduced_costs: &mut [f64], cost_factor: f64) {
        for step in self.steps.iter().rev() {
            match *step {
                DualStep::Price { column, cost, ref entries } => {
                    reduced_costs[column] = price(cost_factor * cost, self.read(entries), duals);
                }
                DualStep::Pivot { row, column, coefficient } => {
                    duals[row] = std::mem::take(&mut reduced_costs[column]) / coefficient;
                }
                DualStep::Shift { row, multiple } => add(&mut duals[row], cost_factor * multiple),
                DualStep::Bounds { row, column, coefficient, ends, partner } => {
                    if ends.are_faced_by(reduced_costs[column]) {
                        let change = std::mem::take(&mut reduced_costs[column]) / coefficient;
                        add(&mut duals[row], change);
                        if let Some(partner) = partner {
                            add(&mut reduced_costs[partner.index()], -partner.value * change);
                        }
                    }
                }
                DualStep::Forcing { row, end, ref entries } => duals[row] = self.force(end, entries, reduced_costs),
                DualStep::Duplicate { kept, merged, ratio, ends } => {
                    if ends.are_faced_by(duals[kept]) {
                        duals[merged] = std::mem::take(&mut duals[kept]) / ratio;
                    }
                }
            }
        }
    }

    /// The smallest dual that makes every column of a forcing row press on the bound it was forced to.
    fn force(&self, end: End, entries: &Copied, reduced_costs: &mut [f64]) -> f64 {
        let sign = -end.outward();
        let ratios = self.read(entries).map(|(column, coefficient)| sign * reduced_costs[column] / coefficient);
        let dual = sign * ratios.fold(0.0, f64::max);
        for (column, coefficient) in self.read(entries) {
            add(&mut reduced_costs[column], -coefficient * dual);
        }
        dual
    }
}

/// The reduced cost of a column, or zero if it is only rounding.
pub(super) fn price(cost: f64, entries: impl Iterator<Item = (usize, f64)>, duals: &[f64]) -> f64 {
    let terms = entries.map(|(row, coefficient)| coefficient * duals[row]);
    let (sum, size) = terms.fold((cost, cost.abs()), |(sum, size), term| (sum - term, size + term.abs()));
    cleaned(sum, size)
}

fn add(number: &mut f64, change: f64) {
    *number = cleaned(*number + change, change.abs());
}
