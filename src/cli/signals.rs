//! Signals that ask a solve to save and stop.

use crate::solve::StopHandle;

/// From now on Ctrl-C, SIGTERM and SIGUSR1 stop the returned handle, and a second Ctrl-C quits at once.
///
/// Call it once, and inside [`launch`](super::launch::launch): MPI installs handlers of its own when it starts.
pub(crate) fn stop_on_signals() -> StopHandle {
    let stop = StopHandle::new();
    let handle = stop.clone();
    // This declines when a signal is already spoken for, as SIGHUP is under nohup, which must stay so.
    if let Err(error) = ctrlc::try_set_handler(move || handle.stop()) {
        log::debug!("ctrlc is not used: {error}");
    }
    #[cfg(unix)]
    if let Err(error) = unix::watch(stop.clone()) {
        log::warn!("signals will end the solve without a save: {error}");
    }
    stop
}

#[cfg(unix)]
mod unix {
    use std::time::{Duration, Instant};

    use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
    use signal_hook::iterator::Signals;

    use super::StopHandle;

    /// Signals closer than this are one: `timeout` and launchers signal both a process and its group.
    const ECHO: Duration = Duration::from_millis(20);

    /// Covers what ctrlc does not: SIGUSR1, telling a second Ctrl-C from a second SIGTERM, and its declining.
    pub fn watch(stop: StopHandle) -> std::io::Result<()> {
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGUSR1])?;
        let watcher = move || {
            let mut first_interrupt = None;
            for signal in signals.forever() {
                stop.stop();
                if signal == SIGINT && first_interrupt.get_or_insert_with(Instant::now).elapsed() > ECHO {
                    signal_hook::low_level::exit(128 + SIGINT);
                }
            }
        };
        std::thread::Builder::new().name("signals".into()).spawn(watcher).map(drop)
    }
}
