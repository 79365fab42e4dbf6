//! Edges solved for from an updated LU, for sparse models.
//!
//! Every worker keeps the [`Basis`]. The guide alone keeps the slopes and what it knows of each edge's length, and
//! asks for a look only along the edges that may still win.

mod basis;
mod bounds;
mod by_length;
mod pivot_row;
mod prices;
mod survey;

pub(super) use basis::Basis;
pub(super) use prices::Prices;
pub(super) use survey::Survey;
