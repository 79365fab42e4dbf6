//! One worker's table of stored edges, and how it follows the walk.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::history::{Change, History, padded};
use super::panel::Panel;
use super::sketch::Signs;
use super::survey::Contender;
use crate::linalg::Aligned;
use crate::linalg::simd::{PANEL, Rooms};
use crate::walk::Problem;
use crate::walk::vertex::{Move, Vertex};

/// What one worker may spend on stored edges. Those past it are recomputed from the history at every step.
const EDGE_BUDGET_BYTES: usize = 4 << 30;
/// What the history may take beyond the size of the table itself.
const HISTORY_ALLOWANCE_BYTES: usize = 12 << 20;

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
    pub(super) layout: Layout,
    /// The factor by which each of the layout's slacks left the basis.
    pub(super) departures: Vec<usize>,
    /// None until the factors are complete.
    pub(super) first_slopes: Option<Vec<f64>>,
    pub(super) panels: Vec<Option<Box<Panel>>>,
    /// Panels that hold nothing, kept because fresh memory is slow to touch.
    #[expect(clippy::vec_box, reason = "they move in and out of `panels`")]
    pub(super) spare: Vec<Box<Panel>>,
    /// The panels that have gone to another worker since the last move.
    pub(super) given: Vec<usize>,
    pub(super) panel_budget: usize,
    pub(super) panels_held: usize,
    /// The panels of the last block, which the next is likely to be again.
    pub(super) last_block: Range<usize>,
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
        self.given.clear();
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
        self.forget_given();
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
}
