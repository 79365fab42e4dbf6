//! How to give the removed columns their values again.

use super::grid::Cell;
use super::range::Range;
use super::tolerances::cleaned;

/// What is being restored. A ray obeys the same steps with every finite bound moved to zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Vector {
    Point,
    Ray,
}

/// Steps are undone last to first, on a vector whose removed columns start at zero.
pub(super) enum PrimalStep {
    Fix {
        column: usize,
        value: f64,
    },
    /// Sums the row, given by its span of entries, that the `Settle` steps before it refer to.
    SumRow(std::ops::Range<usize>),
    /// Moves the column as little as brings the row within `row_range`, and adds its term to the row.
    Settle {
        column: usize,
        coefficient: f64,
        range: Range,
        row_range: Range,
    },
    Split(Merger),
}

/// Column `kept` came to stand for itself plus `ratio` times column `merged`.
pub(super) struct Merger {
    pub kept: usize,
    pub merged: usize,
    pub ratio: f64,
    pub kept_range: Range,
    pub merged_range: Range,
}

#[derive(Default)]
pub(super) struct PrimalLog {
    steps: Vec<PrimalStep>,
    entries: Vec<Cell>,
}

impl PrimalLog {
    pub fn push(&mut self, step: PrimalStep) {
        self.steps.push(step);
    }

    /// Records what is left of a row once the columns just settled, or else `settled`, are taken out.
    pub fn push_row(&mut self, cells: &[Cell], settled: Option<usize>) {
        let start = self.entries.len();
        self.entries.extend(cells.iter().filter(|cell| Some(cell.index()) != settled));
        self.steps.push(PrimalStep::SumRow(start..self.entries.len()));
    }

    pub fn undo(&self, values: &mut [f64], vector: Vector) {
        let suited = |range: Range| if vector == Vector::Ray { range.recession() } else { range };
        let (mut sum, mut size) = (0.0, 0.0);
        for step in self.steps.iter().rev() {
            match *step {
                PrimalStep::Fix { column, value } => values[column] = suited(Range::point(value)).lower,
                PrimalStep::SumRow(ref span) => {
                    let terms = self.entries[span.clone()].iter().map(|cell| cell.value * values[cell.index()]);
                    (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
                }
                PrimalStep::Settle { column, coefficient, range, row_range } => {
                    let wanted = suited(row_range).map(|bound| cleaned(bound - sum, size)).over(coefficient);
                    values[column] = suited(range).nearest(wanted.nearest(values[column])) + 0.0;
                    sum += coefficient * values[column];
                    size += (coefficient * values[column]).abs();
                }
                PrimalStep::Split(ref merger) => {
                    merger.split(values, suited(merger.kept_range), suited(merger.merged_range));
                }
            }
        }
    }

    /// The values with each merged column added to the one that stands for it.
    pub fn merge(&self, values: &[f64]) -> Vec<f64> {
        let mut values = values.to_vec();
        for step in &self.steps {
            if let PrimalStep::Split(merger) = step {
                values[merger.kept] += merger.ratio * values[merger.merged];
            }
        }
        values
    }
}

impl Merger {
    fn split(&self, values: &mut [f64], kept_range: Range, merged_range: Range) {
        let total = values[self.kept];
        let mut merged = merged_range.nearest(0.0);
        let mut kept = total - self.ratio * merged;
        if kept_range.nearest(kept) != kept {
            kept = kept_range.nearest(kept);
            merged = merged_range.nearest((total - kept) / self.ratio);
            // Only an infeasible total leaves a remainder.
            kept += cleaned(total - kept - self.ratio * merged, total.abs() + kept.abs());
        }
        (values[self.kept], values[self.merged]) = (kept, merged);
    }
}
