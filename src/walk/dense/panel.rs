//! Eight stored edges, and the changes that they have not taken in yet.

use serde::{Deserialize, Serialize};

use super::history::{History, Recent, padded};
use super::sketch::Sketches;
use crate::linalg::Aligned;
use crate::linalg::simd::{self, PANEL, Rooms};
use crate::walk::Problem;

/// Changes applied in one pass. More would push them out of the second-level cache, and make each look dearer.
pub(super) const BATCH: usize = 24;
/// How many changes early an idle worker may apply a batch.
pub(super) const EARLY: usize = 4;
pub(super) const MOST_PENDING: usize = BATCH + EARLY;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[repr(C, align(64))]
pub(super) struct Panel {
    pub slopes: [f64; PANEL],
    /// The multiple of each change from `flushed` to `seen` that each column is still to lose.
    pending: [[f64; PANEL]; MOST_PENDING],
    /// None for a panel outside the table.
    first_slot: Option<usize>,
    height: usize,
    columns: Aligned,
    /// The changes that the slopes have taken in.
    pub seen: usize,
    /// The changes that all columns have taken in.
    flushed: usize,
    /// When the next batch is to be applied.
    pub due: usize,
    /// The changes that each column has taken in.
    applied: [usize; PANEL],
    pub sketches: Sketches,
    pub is_priced: bool,
}

/// What one column is behind by.
struct Arrears<'a> {
    updates: [&'a [f64]; MOST_PENDING],
    factors: [f64; MOST_PENDING],
    len: usize,
}

impl Panel {
    pub fn new(rows: usize) -> Self {
        Self {
            first_slot: None,
            height: padded(rows),
            columns: Aligned::zeros(PANEL * padded(rows)),
            slopes: [0.0; PANEL],
            seen: 0,
            flushed: 0,
            applied: [0; PANEL],
            due: 0,
            sketches: Sketches::default(),
            is_priced: false,
            pending: [[0.0; PANEL]; MOST_PENDING],
        }
    }

    pub fn bytes(rows: usize) -> usize {
        PANEL * padded(rows) * size_of::<f64>() + size_of::<Self>()
    }

    /// Starts over, just before change `start`, with these variables' columns of the model, or with empty ones.
    pub fn load(
        &mut self,
        problem: &Problem,
        first_slot: Option<usize>,
        start: usize,
        variables: impl Iterator<Item = Option<u32>>,
    ) {
        self.columns.fill(0.0);
        for (column, variable) in self.columns.chunks_mut(self.height).zip(variables) {
            variable.into_iter().for_each(|variable| problem.add_column(variable as usize, 1.0, column));
        }
        (self.slopes, self.sketches, self.is_priced) = ([0.0; PANEL], Sketches::default(), false);
        (self.seen, self.flushed, self.applied) = (start, start, [start; PANEL]);
        self.first_slot = first_slot;
        // Panels fall due in turn, so that every step costs about the same.
        self.due = start + 1 + (first_slot.unwrap_or(0) / PANEL + BATCH - start % BATCH) % BATCH;
    }

    /// Gives the edges their slopes, once they have taken in the factors.
    pub fn price(&mut self, history: &History, slopes: &[f64]) {
        self.slopes.iter_mut().zip(slopes).for_each(|(own, slope)| *own = *slope);
        self.is_priced = true;
        if history.signs.is_some() {
            self.flush(history);
            (0..PANEL).for_each(|lane| self.sketch(history, lane));
        }
    }

    fn sketch(&mut self, history: &History, lane: usize) {
        if let Some(signs) = &history.signs {
            self.sketches.set(lane, signs.sketch(self.column(lane)));
        }
    }

    pub fn column(&self, lane: usize) -> &[f64] {
        &self.columns[lane * self.height..][..self.height]
    }

    #[inline]
    pub fn prefetch(&self, row: usize, lane: usize) {
        simd::prefetch(&self.columns, lane * self.height + row);
    }

    #[inline]
    pub fn entry(&self, row: usize, lane: usize) -> f64 {
        self.columns[lane * self.height + row]
    }

    /// One row as stored. Reading it apart from its use lets the cache misses of many panels overlap.
    #[inline]
    pub fn stale_row(&self, row: usize) -> [f64; PANEL] {
        let columns = &self.columns[..];
        std::array::from_fn(|lane| columns[lane * self.height + row])
    }

    /// Brings a stale row up to `seen`, given the entries in that row of the changes before `seen`.
    #[inline]
    pub fn freshen(&self, row: &mut [f64; PANEL], recent: &Recent) {
        let behind = self.seen - self.flushed;
        simd::update_row(row, &recent[MOST_PENDING - behind..], &self.pending[..behind]);
    }

    /// Takes the changes before `until` into the slopes, and into the columns as batches fall due.
    pub fn follow(&mut self, history: &History, until: usize) {
        while self.seen < until {
            self.follow_next(history, self.stale_row(history.changes[self.seen].row));
        }
    }

    /// Takes in the next change, given its stale row.
    #[inline]
    pub fn follow_next(&mut self, history: &History, mut row: [f64; PANEL]) {
        let change = &history.changes[self.seen];
        self.freshen(&mut row, &history.before[self.seen]);
        let lane = change.slot.zip(self.first_slot).map(|(slot, first)| slot.wrapping_sub(first));
        if let Some(lane) = lane.filter(|&lane| lane < PANEL) {
            // Just before it leaves, a basic variable's column is a unit vector and its slope is zero.
            self.settle(lane);
            let column = &mut self.columns[lane * self.height..][..self.height];
            column.fill(0.0);
            (column[change.row], row[lane], self.slopes[lane]) = (1.0, 1.0, 0.0);
            self.sketch(history, lane);
        }
        let factors = row.map(|entry| entry * change.inverse_pivot);
        self.slopes.iter_mut().zip(factors).for_each(|(slope, factor)| *slope -= factor * change.slope);
        self.pending[self.seen - self.flushed] = factors;
        if let Some(sketch) = history.sketch(self.seen) {
            self.sketches.subtract(factors, sketch);
        }
        self.seen += 1;
        if self.seen >= self.due {
            self.flush_batch(history);
        }
    }

    /// Applies the batch that is due, now or within `EARLY` changes.
    pub fn flush_batch(&mut self, history: &History) {
        self.flush(history);
        self.due += BATCH;
    }

    pub fn flush(&mut self, history: &History) {
        let (mut updates, mut len) = ([&[][..]; MOST_PENDING], 0);
        for (index, change) in history.changes[self.flushed..self.seen].iter().enumerate() {
            if let Some(column) = &change.column {
                (updates[len], self.pending[len]) = (&column[..], self.pending[index]);
                len += 1;
            }
        }
        if len > 0 {
            simd::update_panel(&mut self.columns, &updates[..len], &self.pending[..len]);
        }
        (self.flushed, self.applied) = (self.seen, [self.seen; PANEL]);
    }

    /// Brings one edge up to date, and returns the sum of its squares.
    pub fn square(&mut self, history: &History, lane: usize) -> f64 {
        let Arrears { updates, factors, len } = self.take_arrears(history, lane);
        let column = &mut self.columns[lane * self.height..][..self.height];
        simd::update_and_square(column, &updates[..len], &factors[..len])
    }

    /// Brings one edge up to date, and returns the greatest pace along it, with its row.
    pub fn block(&mut self, history: &History, lane: usize, direction: f64, rooms: &Rooms) -> (f64, usize) {
        let Arrears { updates, factors, len } = self.take_arrears(history, lane);
        let column = &mut self.columns[lane * self.height..][..self.height];
        simd::update_and_block(column, &updates[..len], &factors[..len], direction, rooms)
    }

    fn take_arrears<'a>(&mut self, history: &'a History, lane: usize) -> Arrears<'a> {
        let mut arrears = Arrears { updates: [&[]; MOST_PENDING], factors: [0.0; MOST_PENDING], len: 0 };
        for index in self.applied[lane]..self.seen {
            if let Some(column) = &history.changes[index].column {
                arrears.updates[arrears.len] = column;
                arrears.factors[arrears.len] = self.pending[index - self.flushed][lane];
                arrears.len += 1;
            }
        }
        self.settle(lane);
        arrears
    }

    /// Notes that a column owes nothing.
    fn settle(&mut self, lane: usize) {
        let owed = self.applied[lane] - self.flushed..self.seen - self.flushed;
        self.pending[owed].iter_mut().for_each(|factors| factors[lane] = 0.0);
        self.applied[lane] = self.seen;
    }
}
