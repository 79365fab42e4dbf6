//! Stored edges, for dense models.
//!
//! Each held variable has a *slot*, and each slot a column: that variable's edge. A step changes every column by a
//! multiple of the chosen one. Those changes are put off and applied many at a time, while a column is in cache; only
//! the slopes and the edges that get a look are brought up to date each step.

mod factorize;
mod history;
mod panel;
mod sketch;
mod survey;
mod table;
mod upkeep;

pub(super) use factorize::Factorizer;
pub(super) use history::Change;
pub(super) use table::{DenseMove, Layout, Pricing, Table};
pub(super) use upkeep::Parcel;
