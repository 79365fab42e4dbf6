//! The only folder that names MPI.

use mpi::traits::Communicator;

use super::{Job, Team};
use crate::error::Error;

/// Collective over `communicator`. Rank 0 runs `master` and gets its result; the others work for it and get `None`.
pub(crate) fn on_communicator<J: Job, T>(
    communicator: &impl Communicator,
    master: impl FnOnce(&mut Team) -> T,
) -> Result<Option<T>, Error> {
    Ok((communicator.rank() == 0).then(|| master(&mut Team::threads())))
}
