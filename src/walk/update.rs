//! What the guide tells the walkers, and what they answer.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Problem;
use super::dense::{Change, DenseMove, Layout, Parcel, Pricing};
use super::paper::Cone;
use super::vertex::{Move, Vertex};
use crate::linalg::Aligned;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Update {
    Problem(Arc<Problem>),
    /// A vertex whose basis is to be factorised anew.
    Snapshot(Box<Vertex>),
    /// The start of a new table of stored edges. Its factors follow, and then its vertex.
    Layout(Layout),
    Factors(Vec<Change>),
    Priced(Box<Vertex>, Pricing),
    /// The next vertex; with stored edges, also the edge that led there.
    Move(Move, Option<DenseMove>),
    Question(Question),
    /// Stored edges from another worker.
    Parcel(Parcel),
}

/// What a round's indices stand for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) enum Question {
    #[default]
    None,
    /// These basis edges, each a held variable and its slope, to be solved for.
    Edges(Vec<(usize, f64)>),
    /// All basis edges, stored by slot, but those of the banned variables.
    StoredEdges { steepest: bool, banned: Vec<usize> },
    /// The combinations of a vertex's tight constraints.
    Combinations(Arc<Cone>),
    /// Blocks of rows, to be tested at this point.
    Violations(Arc<[f64]>),
}

/// What a block comes to. Each kind of question fills its own fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Best {
    pub(super) winner: Option<Winner>,
    /// The winner's slope and edge, if that was a stored one.
    pub(super) stored: Option<(f64, Arc<Aligned>)>,
    pub(super) looks: Vec<Look>,
    /// Rows, and how far their activity lies above or below its bounds.
    pub(super) violations: Vec<(usize, f64)>,
    pub(super) unconverged_projections: u64,
}

/// The best combination, by gain or by steepness.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Winner {
    pub index: u128,
    pub score: f64,
}

impl Winner {
    /// Ties go to the lowest index, so the order of merging does not matter.
    #[inline]
    pub fn beats(self, other: Option<Self>) -> bool {
        other.map_or(self.score > 0.0, |other| {
            self.score > other.score || (self.score == other.score && self.index < other.index)
        })
    }
}

/// What one look along a basis edge showed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Look {
    pub index: usize,
    pub variable: usize,
    pub gain: f64,
    /// The position that ended the jump, and the edge's entry there.
    pub blocker: Option<(usize, f64)>,
}

impl Best {
    pub(super) fn merge(&mut self, mut other: Self) {
        if other.winner.is_some_and(|winner| winner.beats(self.winner)) {
            (self.winner, self.stored) = (other.winner, other.stored);
        }
        if self.looks.is_empty() {
            self.looks = other.looks;
        } else {
            self.looks.append(&mut other.looks);
        }
        self.violations.append(&mut other.violations);
        self.unconverged_projections += other.unconverged_projections;
    }
}
