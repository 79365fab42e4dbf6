//! The linear program as the user wrote it.

mod lp;
mod matrix;

pub(crate) use lp::Lp;
pub use lp::Sense;
pub(crate) use matrix::Matrix;

/// A linear program with named columns and rows.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) lp: Lp,
    pub(crate) column_names: Vec<String>,
    pub(crate) row_names: Vec<String>,
    /// Read from an MTX bundle, whose point files leave out the slack columns.
    pub(crate) is_bundle: bool,
}
