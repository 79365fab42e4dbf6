//! Watching and signalling the processes that a test has started.

use std::process::{Child, Command};
use std::time::{Duration, Instant};

use crate::support::Run;

/// Only there so that a broken build fails rather than hangs.
const PATIENCE: Duration = Duration::from_secs(120);

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(1));
    }
}

pub fn signal(process: u32, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}

/// A process that is ended with its test, should that fail.
pub struct Running(Option<Child>);

impl Running {
    pub fn start(mut command: Command) -> Self {
        Self(Some(command.spawn().unwrap()))
    }

    pub fn signal(&self, name: &str) {
        signal(self.0.as_ref().unwrap().id(), name);
    }

    pub fn has_ended(&mut self) -> bool {
        self.0.as_mut().unwrap().try_wait().unwrap().is_some()
    }

    pub fn finish(mut self) -> Run {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.0.is_some() && !self.has_ended() {
            // Unlike SIGKILL, this lets mpirun end its ranks.
            self.signal("TERM");
        }
    }
}
