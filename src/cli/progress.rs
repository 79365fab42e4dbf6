//! Progress on standard error: one line redrawn on a terminal, a plain line every few seconds elsewhere.

use std::io::{self, IsTerminal};
use std::time::Duration;

use super::console;
use crate::report::{count_of, duration, grouped, number};
use crate::solve::{Phase, Progress};

/// A solve shorter than this shows nothing, and never looks at the terminal.
const REDRAW_EVERY: Duration = Duration::from_millis(150);
const LOG_EVERY: Duration = Duration::from_secs(3);

pub(super) struct ProgressLine {
    due: Duration,
}

impl ProgressLine {
    pub fn new(quiet: bool) -> Self {
        Self { due: if quiet { Duration::MAX } else { REDRAW_EVERY } }
    }

    /// Called after every step, so all but one comparison is left for when a line is due.
    pub fn update(&mut self, progress: &Progress) {
        if progress.elapsed < self.due {
            return;
        }
        if can_redraw() {
            console::show_transient(&line(progress));
            self.due = progress.elapsed + REDRAW_EVERY;
        } else if progress.elapsed < LOG_EVERY {
            self.due = LOG_EVERY;
        } else {
            console::note(&line(progress));
            self.due = progress.elapsed + LOG_EVERY;
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        console::erase_transient();
    }
}

/// Launchers give their ranks a pipe for standard error, so this is false under `mpirun`.
fn can_redraw() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

fn line(progress: &Progress) -> String {
    let phase = match progress.phase {
        Phase::FirstVertex => "first vertex",
        Phase::Walk => "walk",
    };
    let parts = [
        Some(format!("step {}", grouped(progress.step.into()))),
        progress.objective.map(|objective| format!("objective {}", number(objective))),
        Some(count_of(progress.workers as u128, "worker")),
        progress.combinations.map(|(done, total)| {
            format!("{:.0}% of {}", (100.0 * done as f64 / total.max(1) as f64).floor(), count_of(total, "combination"))
        }),
        progress.step_time_left.map(|left| format!("about {} left", duration(left.as_secs_f64()))),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    format!("[{}] {phase}: {}", duration(progress.elapsed.as_secs_f64()), parts.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_step_shows_its_share_done_and_its_time_left() {
        let progress = Progress {
            phase: Phase::Walk,
            step: 1200,
            objective: Some(2.5),
            elapsed: Duration::from_secs(4),
            workers: 2,
            combinations: Some((999, 4000)),
            step_time_left: Some(Duration::from_secs(12)),
        };
        assert_eq!(
            line(&progress),
            "[4.00 s] walk: step 1,200, objective 2.5, 2 workers, 24% of 4,000 combinations, about 12.00 s left"
        );
    }
}
