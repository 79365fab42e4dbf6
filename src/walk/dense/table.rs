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

/// The slots of a new table.
///
/// The slacks come first, in the order in which the factors make them leave. Their edges skip the factors before that,
/// which gives worker 0 back the time that it spends on factorising.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(super) slacks: usize,
    pub(super) columns: Vec<u32>,
}

/// What completes a table after its factors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Pricing {
    /// By slot.
    pub slopes: Vec<f64>,
    /// Whether the steepest edge will be asked for so often that estimating lengths pays.
    pub sketches: bool,
}

/// Copies of panels, each with its index.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Parcel(Vec<(usize, Panel)>);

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
    layout: Layout,
    /// The factor by which each of the layout's slacks left the basis.
    departures: Vec<usize>,
    /// None until the factors are complete.
    first_slopes: Option<Vec<f64>>,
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

    /// Forgets all edges, and waits for factors.
    pub fn restart(&mut self, layout: Layout) {
        self.spare.extend(self.panels.drain(..).flatten());
        self.variables = std::iter::repeat_n(0, layout.slacks).chain(layout.columns.iter().copied()).collect();
        self.panels = self.variables.chunks(PANEL).map(|_| None).collect();
        self.last_block = self.last_block.start.min(self.panels.len())..self.last_block.end.min(self.panels.len());
        (self.history, self.layout, self.first_slopes) = (History::default(), layout, None);
        self.departures.clear();
        (self.panels_held, self.rooms_are_stale) = (0, true);
    }

    pub fn add_factor(&mut self, problem: &Problem, change: Change) {
        if let Some(slot) = change.slot {
            self.variables[slot] = (problem.columns + change.row) as u32;
            self.departures.push(self.history.len());
        }
        self.history.push(change);
        self.history.factors += 1;
    }

    pub fn price(&mut self, problem: &Problem, pricing: Pricing) {
        self.history.signs = pricing.sketches.then(|| Signs::new(problem.rows));
        self.first_slopes = Some(pricing.slopes);
    }

    /// Whether the history has outgrown its memory, or what rounding allows. Rebuilding costs about as much as one
    /// step per row or column, so it waits for several times that.
    pub fn is_worn(&self, problem: &Problem) -> bool {
        let rebuild = problem.rows.min(problem.columns);
        let affordable = problem.columns + HISTORY_ALLOWANCE_BYTES / (size_of::<f64>() * padded(problem.rows));
        self.age() >= (8 * rebuild).max(1000) || (self.history.len() >= affordable && self.age() >= rebuild)
    }

    /// The changes since the factorisation.
    pub fn age(&self) -> usize {
        self.history.len() - self.history.factors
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

    pub fn pack(&self, slots: Range<usize>) -> Parcel {
        let copy = |index: usize| Some((index, Panel::clone(self.panels.get(index)?.as_ref()?)));
        Parcel((slots.start / PANEL..slots.end.div_ceil(PANEL)).filter_map(copy).collect())
    }

    pub fn unpack(&mut self, parcel: &Parcel) {
        for (index, panel) in &parcel.0 {
            if self.panels[*index].take().is_none() {
                if self.panels_held >= self.panel_budget {
                    continue;
                }
                self.panels_held += 1;
                // Or the spare ones would grow with every restart.
                self.spare.pop();
            }
            self.panels[*index] = Some(Box::new(panel.clone()));
        }
    }

    /// Applies one batch before it is due.
    pub fn work_ahead(&mut self, problem: &Problem) -> bool {
        if self.first_slopes.is_none() {
            return self.follow_factors(problem);
        }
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
            self.store(problem, group.clone());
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

    /// Applies a batch of the factors that have come so far to a few panels. The last go first, since they have the
    /// most to take in, and are the likeliest to stay with this worker.
    fn follow_factors(&mut self, problem: &Problem) -> bool {
        let Range { start, end } = self.last_block;
        for first in (start..end).step_by(REPLAYED_TOGETHER).rev() {
            let group = first..end.min(first + REPLAYED_TOGETHER);
            self.store(problem, group.clone());
            let panels = &mut self.panels[group];
            let next = panels.iter().flatten().map(|panel| panel.seen + BATCH).min();
            if let Some(next) = next.filter(|&next| next <= self.history.len()) {
                panels.iter_mut().flatten().for_each(|panel| panel.follow(&self.history, next));
                return true;
            }
        }
        false
    }

    /// Loads those of these panels that are missing, as far as the budget allows.
    fn store(&mut self, problem: &Problem, group: Range<usize>) {
        for index in group {
            if self.panels[index].is_none() && self.panels_held < self.panel_budget {
                self.load(problem, index);
                self.panels_held += usize::from(self.panels[index].is_some());
            }
        }
    }

    /// Does nothing for a panel of slacks none of which has left the basis yet.
    fn load(&mut self, problem: &Problem, index: usize) {
        let (Layout { slacks, columns }, slots) =
            (&self.layout, index * PANEL..self.variables.len().min((index + 1) * PANEL));
        let Some(&start) = (if slots.end <= *slacks { self.departures.get(slots.start) } else { Some(&0) }) else {
            return;
        };
        let mut panel = self.spare.pop().unwrap_or_else(|| Box::new(Panel::new(problem.rows)));
        panel.load(problem, Some(slots.start), start, slots.map(|slot| Some(columns[slot.checked_sub(*slacks)?])));
        self.panels[index] = Some(panel);
    }

    /// Takes the factors and the first slopes into new panels, and the steps before `until` into all.
    fn replay(&mut self, group: Range<usize>, until: usize, pulse: &mut dyn Pulse) -> Option<()> {
        let panels = &mut self.panels[group.clone()];
        if panels.iter().flatten().any(|panel| !panel.is_priced) {
            follow_together(panels, &self.history, self.history.factors, pulse)?;
            let slopes = self.first_slopes.as_ref()?.chunks(PANEL).skip(group.start);
            for (panel, slopes) in panels.iter_mut().zip(slopes) {
                panel.iter_mut().filter(|panel| !panel.is_priced).for_each(|panel| panel.price(&self.history, slopes));
            }
        }
        follow_together(panels, &self.history, until, pulse)
    }

    #[cfg(test)]
    pub fn limit_panels(&mut self, panels: usize) {
        self.panel_budget = panels;
    }
}

fn follow_together(
    panels: &mut [Option<Box<Panel>>],
    history: &History,
    until: usize,
    pulse: &mut dyn Pulse,
) -> Option<()> {
    let mut reached = panels.iter().flatten().map(|panel| panel.seen).min().unwrap_or(until);
    while reached < until {
        if until - reached > BATCH && !pulse.beat() {
            return None;
        }
        reached = until.min(reached + BATCH);
        panels.iter_mut().flatten().for_each(|panel| panel.follow(history, reached));
    }
    Some(())
}
