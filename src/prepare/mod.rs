//! What is done to a model before the walk, and the way back.

mod presolve;
mod scale;

pub(crate) use presolve::{Presolved, presolve};
pub(crate) use scale::Scaling;
