//! Saving a solve and finding it again.

mod store;

pub(super) use store::Save;
pub(crate) use store::{CheckpointStore, Resumed};
