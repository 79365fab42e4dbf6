//! Every change since the slack basis. Replaying it on a column of the model gives that column's edge, with the same
//! bits as a stored one, so any worker can take over any slot.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::panel::MOST_PENDING;
use super::sketch::{Signs, Sketch};
use crate::linalg::Aligned;
use crate::linalg::simd::{self, TILE};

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
    /// How many of the changes are the factorisation. The others are steps.
    pub(super) factors: usize,
    /// Set if lengths are estimated. Then each step has a sketch.
    pub(super) signs: Option<Signs>,
    sketches: Vec<Sketch>,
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
        let column = change.column.as_ref().map_or(&[][..], |column| column);
        self.sketches.extend(self.signs.as_ref().map(|signs| signs.sketch(column)));
        self.changes.push(change);
    }

    #[inline]
    pub(super) fn sketch(&self, change: usize) -> Option<&Sketch> {
        self.sketches.get(change.checked_sub(self.factors)?)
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
