//! The master, the workers and the transports between them. No mathematics lives here.

mod checkpoint;
mod job;
#[cfg(feature = "mpi")]
mod mpi;
mod run;

pub(crate) use checkpoint::{CheckpointStore, Resumed};
pub(crate) use job::{Job, Lead, Lifetime, News, Next, Pulse, Round, WorkerLoad};
pub(crate) use run::{Ending, RoundProgress, RunOptions, RunReport, Team, run};

#[cfg(feature = "mpi")]
pub(crate) use self::mpi::on_communicator;
