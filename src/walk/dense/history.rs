//! Every change since the slack basis. Replaying it on a column of the model gives that column's edge, with the same
//! bits as a stored one, so any worker can take over any slot.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::panel::{MOST_PENDING, Panel};
use super::sketch::{Signs, Sketch};
use crate::linalg::simd::{self, PANEL, TILE};
use crate::linalg::{Aligned, Singular};
use crate::walk::Problem;

/// A column with no larger entry in an open row depends on the columns before it.
const SMALLEST_PIVOT: f64 = 1e-9;

/// With `f` an edge's entry in `row` times `inverse_pivot`: the edge falls by `f * column`, its slope by `f * slope`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Change {
    pub(super) row: usize,
    pub(super) inverse_pivot: f64,
    pub(super) slope: f64,
    /// The entering edge with one taken from its pivot. None where only a cost changes.
    pub(super) column: Option<Arc<Aligned>>,
    /// The slot that the leaving variable takes.
    pub(super) slot: Option<usize>,
}

/// The last changes' entries in one row, the newest last.
pub(super) type Recent = [f64; MOST_PENDING];

#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    pub(super) changes: Vec<Change>,
    /// For each change, the entries in its row of those before it.
    pub(super) before: Vec<Recent>,
    /// Set if lengths are estimated. Then each change has a sketch.
    pub(super) signs: Option<Signs>,
    pub(super) sketches: Vec<Sketch>,
}

pub(super) fn padded(rows: usize) -> usize {
    rows.next_multiple_of(TILE)
}

impl History {
    pub fn len(&self) -> usize {
        self.changes.len()
    }

    pub(super) fn push(&mut self, change: Change) {
        self.before.push(self.recent(change.row));
        self.changes.push(change);
        self.complete_sketches();
    }

    pub(super) fn complete_sketches(&mut self) {
        if let Some(signs) = &self.signs {
            let missing = self.changes[self.sketches.len()..].iter();
            self.sketches
                .extend(missing.map(|change| signs.sketch(change.column.as_ref().map_or(&[], |column| column))));
        }
    }

    pub(super) fn recent(&self, row: usize) -> Recent {
        let mut entries = [0.0; MOST_PENDING];
        for (entry, change) in entries.iter_mut().rev().zip(self.changes.iter().rev()) {
            *entry = change.column.as_ref().map_or(0.0, |column| column[row]);
        }
        entries
    }

    fn pivots(&self) -> impl DoubleEndedIterator<Item = (&Change, &[f64])> {
        self.changes.iter().filter_map(|change| Some((change, &change.column.as_ref()?[..])))
    }

    pub fn solve(&self, values: &mut [f64]) {
        for (change, column) in self.pivots() {
            let factor = values[change.row] * change.inverse_pivot;
            simd::subtract_multiple(values, factor, &column[..values.len()]);
            values[change.row] = factor;
        }
    }

    pub fn solve_transposed(&self, values: &mut [f64]) {
        for (change, column) in self.pivots().rev() {
            let own = std::mem::take(&mut values[change.row]);
            values[change.row] = (own - simd::dot(&column[..values.len()], values)) * change.inverse_pivot;
        }
    }
}

/// Pivots the given variables into the slack basis, each on its largest entry. Returns the changes, and the basis
/// in its new order. It also fails if `keep_going` says no.
pub(crate) fn factorize(
    problem: &Problem,
    variables: &[u32],
    keep_going: &mut dyn FnMut() -> bool,
) -> Result<(Vec<Change>, Vec<u32>), Singular> {
    let mut basis: Vec<Option<u32>> = vec![None; problem.rows];
    let mut structurals = Vec::new();
    for (position, &variable) in variables.iter().enumerate() {
        match (variable as usize).checked_sub(problem.columns) {
            Some(row) => basis[row] = Some(variable),
            None => structurals.push((position, variable)),
        }
    }
    let mut open: Vec<usize> = (0..problem.rows).filter(|&row| basis[row].is_none()).collect();
    let (mut history, mut dependent_positions) = (History::default(), Vec::new());
    let mut panel = Panel::new(problem.rows);
    for group in structurals.chunks(PANEL) {
        if !keep_going() {
            return Err(Singular::default());
        }
        panel.load(problem, &history, 0, group.iter().map(|&(_, variable)| (variable, 0.0)));
        for (lane, &(position, variable)) in group.iter().enumerate() {
            if open.is_empty() {
                dependent_positions.push(position);
                continue;
            }
            panel.follow(&history, history.len());
            if lane == 0 {
                panel.flush(&history);
            }
            panel.square(&history, lane);
            let mut column = Aligned::from(panel.column(lane));
            let size = |index: &usize| column[open[*index]].abs();
            let largest = (0..open.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
            let Some(index) = largest.filter(|index| size(index) > SMALLEST_PIVOT) else {
                dependent_positions.push(position);
                continue;
            };
            let row = open.swap_remove(index);
            let inverse_pivot = 1.0 / column[row];
            column[row] -= 1.0;
            basis[row] = Some(variable);
            history.push(Change { row, inverse_pivot, slope: 0.0, column: Some(Arc::new(column)), slot: None });
        }
    }
    if open.is_empty() && dependent_positions.is_empty() {
        Ok((history.changes, basis.into_iter().flatten().collect()))
    } else {
        Err(Singular { dependent_positions, bare_rows: open })
    }
}
