//! Signals that ask a solve to save and stop.

use crate::solve::StopHandle;

/// From now on Ctrl-C, SIGTERM and SIGUSR1 stop the returned handle, and a second Ctrl-C quits at once.
///
/// Call it once, and inside [`launch`](super::launch::launch): MPI installs handlers of its own when it starts.
pub(crate) fn stop_on_signals() -> StopHandle {
    let stop = StopHandle::new();
    if let Err(error) = watch(stop.clone()) {
        log::warn!("signals will end the solve without a save: {error}");
    }
    stop
}

#[cfg(not(unix))]
fn watch(stop: StopHandle) -> Result<(), ctrlc::Error> {
    ctrlc::try_set_handler(move || if stop.is_stopped() { std::process::exit(130) } else { stop.stop() })
}

/// One thread serves all signals, since starting another shows in the time of a small solve.
#[cfg(unix)]
fn watch(stop: StopHandle) -> std::io::Result<()> {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
    use signal_hook::flag;
    use signal_hook::iterator::Signals;

    /// Signals closer than this are one: `timeout` and launchers signal both a process and its group.
    const ECHO: std::time::Duration = std::time::Duration::from_millis(20);

    let [had_ctrl_c, quits_on_ctrl_c] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    let on_signal = {
        let (stop, had_ctrl_c, quits_on_ctrl_c) = (stop.clone(), had_ctrl_c.clone(), quits_on_ctrl_c.clone());
        move || {
            stop.stop();
            std::thread::sleep(ECHO);
            quits_on_ctrl_c.store(had_ctrl_c.load(Ordering::Relaxed), Ordering::Relaxed);
        }
    };
    // This declines when a signal is already spoken for, as SIGHUP is under nohup, which must stay so.
    if ctrlc::try_set_handler(on_signal.clone()).is_err() {
        let mut signals = Signals::new([SIGINT, SIGTERM])?;
        std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| on_signal()))?;
    }
    // These come second, because they pass a signal on to an earlier handler and ctrlc does not.
    flag::register_conditional_shutdown(SIGINT, 128 + SIGINT, quits_on_ctrl_c)?;
    flag::register(SIGINT, had_ctrl_c)?;
    flag::register(SIGUSR1, stop.0).map(drop)
}
