//! The `alem` binary, run as a user runs it.

mod generate;
mod outputs;
mod solve;
mod stopping;
mod support;
mod usage;
mod verify;
