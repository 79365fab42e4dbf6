//! One solve from end to end: prepare, run, check.

mod report;
mod request;

pub(crate) use report::Answer;
pub use report::{Phase, Progress, Status};
pub use request::StopHandle;
pub(crate) use request::{Request, Start};
