//! The MTX bundles and point files of the algorithm's authors, which are Matrix Market with the banner optional.

mod bundle;
mod equations;
mod point;
mod table;

pub(super) use bundle::{other_parts, read, write};
pub(crate) use point::{read_point, write_point};
