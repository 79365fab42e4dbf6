//! A linear-programming solver that walks along edges and proves its answers.

mod certificate;
mod error;
mod formats;
mod linalg;
mod model;
mod prepare;
mod runtime;
mod settings;
mod solve;
mod walk;

pub use error::Error;
pub use model::{Bounds, Column, Key, Model, ModelBuilder, Row, Sense};
pub use settings::{Direction, Edges, Rule, Schedule, Settings, StartMethod};
pub use solve::{Phase, Progress, Status, StopHandle};
