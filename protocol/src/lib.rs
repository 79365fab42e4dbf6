//! The messages and the checkpoint record of the `alem` solver. `README.md` is their specification.

pub mod state;
