//! The messages and the checkpoint record of the `alem` solver. `README.md` is their specification.

pub mod checkpoint;
pub mod codec;
pub mod message;
pub mod state;
