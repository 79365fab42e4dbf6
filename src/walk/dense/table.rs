//! The edges that one worker stores, and how they follow the walk.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::history::{Change, History, padded};
use super::panel::{BATCH, EARLY, Panel};
use super::sketch::Signs;
use super::survey::Contender;
use crate::linalg::Aligned;
use crate::linalg::simd::{PANEL, Rooms};
use crate::runtime::Pulse;
use crate::walk::Problem;
use crate::walk::vertex::{Move, Vertex};

/// What one worker may spend on stored edges. Those past it are recomputed from the history at every step.
const EDGE_BUDGET_BYTES: usize = 4 << 30;
/// What the history may take beyond the size of the table itself.
const HISTORY_ALLOWANCE_BYTES: usize = 12 << 20;
/// Panels that replay the history together, so that each change is fetched once for all of them.
const REPLAYED_TOGETHER: usize = 6;

/// A fresh factorisation, and the variable and slope of each slot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DenseSnapshot {
    pub changes: Vec<Change>,
    pub slots: Vec<(u32, f64)>,
    /// Whether the steepest edge will be asked for so often that estimating lengths pays.
    pub sketches: bool,
}

/// The edge of a move.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DenseMove {
    pub slot: usize,
    /// The edge, with one taken from its pivot.
    pub column: Arc<Aligned>,
    pub pivot: f64,
    /// Under the revised costs.
    pub slope: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Table {
    pub history: History,
    /// The variable in each slot.
    pub variables: Vec<u32>,
    first_slots: Vec<(u32, f64)>,
    factorized: usize,
    pub(super) panels: Vec<Option<Box<Panel>>>,
    /// Panels that hold nothing, kept because fresh memory is slow to touch.
    #[expect(clippy::vec_box, reason = "they move in and out of `panels`")]
    spare: Vec<Box<Panel>>,
    panel_budget: usize,
    panels_held: usize,
    /// The panels of the last block, which the next is likely to be again.
    last_block: Range<usize>,
    pub(super) stale_rows: Vec<[f64; PANEL]>,
    pub(super) rooms: Rooms,
    pub(super) rooms_are_stale: bool,
    pub(super) contenders: Vec<Contender>,
    /// The panels that have contenders.
    pub(super) active: Vec<usize>,
    pub(super) improving: Vec<u32>,
}

impl Table {
    pub fn new(problem: &Problem) -> Self {
        let height = padded(problem.rows);
        Self {
            panel_budget: EDGE_BUDGET_BYTES / Panel::bytes(problem.rows),
            rooms: Rooms { below: Aligned::zeros(height), above: Aligned::zeros(height) },
            ..Self::default()
        }
    }

    /// Forgets all edges, and starts from these factors.
    pub fn restart(&mut self, changes: Vec<Change>) {
        self.spare.extend(self.panels.drain(..).flatten());
        (self.history, self.factorized) = (History::default(), changes.len());
        changes.into_iter().for_each(|change| self.history.push(change));
        (self.panels_held, self.last_block, self.rooms_are_stale) = (0, 0..0, true);
    }

    /// Gives each slot its variable and slope, after a restart.
    pub fn assign(&mut self, problem: &Problem, slots: Vec<(u32, f64)>, sketches: bool) {
        self.history.signs = sketches.then(|| Signs::new(problem.rows));
        self.history.complete_sketches();
        self.variables = slots.iter().map(|slot| slot.0).collect();
        self.panels = slots.chunks(PANEL).map(|_| None).collect();
        self.first_slots = slots;
    }

    /// Whether the history has outgrown its memory, or what rounding allows. Rebuilding costs about as much as one
    /// step per row or column, so it waits for several times that.
    pub fn is_worn(&self, problem: &Problem) -> bool {
        let rebuild = problem.rows.min(problem.columns);
        let affordable = problem.columns + HISTORY_ALLOWANCE_BYTES / (size_of::<f64>() * padded(problem.rows));
        self.age() >= (8 * rebuild).max(1000) || (self.history.len() >= affordable && self.age() >= rebuild)
    }

    /// The changes since the snapshot.
    pub fn age(&self) -> usize {
        self.history.len() - self.factorized
    }

    /// Records a move that `vertex` has yet to make.
    pub fn follow(&mut self, vertex: &Vertex, step: &Move, edge: &DenseMove) {
        self.rooms_are_stale = true;
        for revision in step.revisions.iter().filter(|revision| revision.extra_cost != 0.0) {
            let (row, slope) = (revision.position, revision.extra_cost);
            self.history.push(Change { row, inverse_pivot: 1.0, slope, column: None, slot: None });
        }
        if let Some(row) = step.leaving {
            let (column, slot) = (Some(Arc::clone(&edge.column)), Some(edge.slot));
            self.history.push(Change { row, inverse_pivot: 1.0 / edge.pivot, slope: edge.slope, column, slot });
            self.variables[edge.slot] = vertex.basis[row];
        }
    }

    /// Applies one batch before it is due.
    pub fn work_ahead(&mut self) -> bool {
        let panels = self.panels[self.last_block.clone()].iter_mut().flatten();
        let nearly_due = panels.filter(|panel| panel.due <= panel.seen + EARLY).min_by_key(|panel| panel.due);
        nearly_due.map(|panel| panel.flush_batch(&self.history)).is_some()
    }

    /// Stores as many of these panels as the budget allows, and brings the slopes of all stored ones up to date.
    pub(super) fn prepare(&mut self, problem: &Problem, block: Range<usize>, pulse: &mut dyn Pulse) -> Option<()> {
        self.last_block = block.clone();
        let now = self.history.len();
        for first in block.clone().step_by(REPLAYED_TOGETHER) {
            let group = first..block.end.min(first + REPLAYED_TOGETHER);
            for index in group.clone() {
                if self.panels[index].is_none() && self.panels_held < self.panel_budget {
                    self.panels_held += 1;
                    self.load(problem, index);
                }
            }
            self.replay(group, now.saturating_sub(1), pulse)?;
        }
        let Some(last) = self.history.changes.last() else { return Some(()) };
        let panels = &mut self.panels[block];
        self.stale_rows.clear();
        self.stale_rows.extend(panels.iter().flatten().map(|panel| panel.stale_row(last.row)));
        for (panel, &row) in panels.iter_mut().flatten().zip(&self.stale_rows) {
            if panel.seen < now {
                panel.follow_next(&self.history, row);
            }
        }
        Some(())
    }

    /// Lends a panel that the budget has no room for to `look`, then forgets it.
    pub(super) fn with_passing_panel(
        &mut self,
        problem: &Problem,
        index: usize,
        pulse: &mut dyn Pulse,
        look: impl FnOnce(&mut Self),
    ) -> Option<()> {
        self.load(problem, index);
        let replayed = self.replay(index..index + 1, self.history.len(), pulse).map(|()| look(self));
        self.spare.extend(self.panels[index].take());
        replayed
    }

    fn load(&mut self, problem: &Problem, index: usize) {
        let mut panel = self.spare.pop().unwrap_or_else(|| Box::new(Panel::new(problem.rows)));
        panel.load(
            problem,
            &self.history,
            index * PANEL,
            self.first_slots[index * PANEL..].iter().take(PANEL).copied(),
        );
        self.panels[index] = Some(panel);
    }

    fn replay(&mut self, group: Range<usize>, until: usize, pulse: &mut dyn Pulse) -> Option<()> {
        let panels = &mut self.panels[group];
        let mut reached = panels.iter().flatten().map(|panel| panel.seen).min().unwrap_or(until);
        while reached < until {
            if until - reached > BATCH && !pulse.beat() {
                return None;
            }
            reached = until.min(reached + BATCH);
            panels.iter_mut().flatten().for_each(|panel| panel.follow(&self.history, reached));
        }
        Some(())
    }

    #[cfg(test)]
    pub fn limit_panels(&mut self, panels: usize) {
        self.panel_budget = panels;
    }
}
