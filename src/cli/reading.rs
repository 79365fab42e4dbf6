//! Reading the inputs of a solve without going deaf to signals and the time limit.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crossbeam_channel::RecvTimeoutError;

use crate::error::Error;
use crate::solve::{Status, StopHandle};

/// Even if gzipped a thousandfold, so few bytes are read within a second.
const QUICK_BYTES: u64 = 128 << 10;
const LOOK_EVERY: Duration = Duration::from_millis(20);

/// What `read` gives, or the status of the stop that came first.
///
/// Large files, and pipes, which may block for ever, are read on a thread that a stop leaves behind.
pub(super) fn read_unless_stopped<T: Send + 'static>(
    files: &[PathBuf],
    stop: &StopHandle,
    deadline: Option<Instant>,
    read: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<Result<T, Status>, Error> {
    if files.iter().all(|file| file.metadata().is_ok_and(|facts| facts.is_file() && facts.len() <= QUICK_BYTES)) {
        return read().map(Ok);
    }
    let (sender, receiver) = crossbeam_channel::bounded(1);
    std::thread::Builder::new()
        .name("reader".to_owned())
        .spawn(move || sender.send(read()).ok())
        .map_err(|error| Error::Runtime(format!("cannot start a thread to read the model: {error}")))?;
    loop {
        match receiver.recv_timeout(LOOK_EVERY) {
            Ok(result) => return result.map(Ok),
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Runtime("reading the model failed".to_owned())),
            Err(_) if stop.is_stopped() => return Ok(Err(Status::Interrupted)),
            Err(_) if deadline.is_some_and(|deadline| Instant::now() >= deadline) => return Ok(Err(Status::TimeLimit)),
            Err(_) => {}
        }
    }
}
