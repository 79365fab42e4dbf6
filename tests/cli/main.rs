//! The `alem` binary, run as a user runs it.

mod checkpoints;
#[cfg(unix)]
mod crashes;
mod generate;
mod outputs;
#[cfg(unix)]
mod processes;
#[cfg(all(unix, feature = "mpi"))]
mod ranks;
mod released;
mod solve;
mod stopping;
mod support;
mod usage;
mod verify;
mod workers;
