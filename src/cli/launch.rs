//! Starting as one process or as the ranks of an MPI job.

use std::process::ExitCode;

use crate::runtime::{Job, Team};

/// Runs `master` once in the whole job and returns its exit code. Under a launcher the other ranks work for it.
///
/// All of the program belongs inside `master`, parsing the arguments included, so that it speaks once.
pub(crate) fn launch<J: Job>(master: impl FnOnce(&mut Team) -> u8) -> ExitCode {
    master(&mut Team::threads()).into()
}
