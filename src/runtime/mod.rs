//! The master, the workers and the transports between them. No mathematics lives here.
//!
//! [`actors`] holds the state machines. [`run`] drives the master and [`serve`] a worker, over [`threads`] or over
//! the ranks of an MPI job; the tests drive both on virtual time.

mod actors;
mod checkpoint;
mod crew;
#[cfg(feature = "mpi")]
mod ranks;
mod run;
mod serve;
#[cfg(test)]
mod simulated;
#[cfg(test)]
mod tests;
mod threads;
mod waiting;

#[cfg(test)]
pub(crate) use actors::Steady;
pub(crate) use actors::{Job, Lead, Lifetime, News, Next, Pulse, Round, WorkerLoad};
pub(crate) use checkpoint::CheckpointStore;
pub(crate) use crew::Team;
#[cfg(feature = "mpi")]
pub(crate) use ranks::{World, on_communicator};
pub(crate) use run::{Ending, RoundProgress, RunOptions, run};
