//! Standard output and standard error. A closed pipe is no error on either.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::error::Error;
use crate::report::printable;

/// Returns to the start of the line and clears it.
const ERASE: &str = "\r\x1b[K";

/// Whether the terminal's last line is a progress line, which the next message must erase.
static TRANSIENT_SHOWN: AtomicBool = AtomicBool::new(false);

/// Where results go.
#[derive(Clone, Copy, Debug)]
pub(super) struct Console {
    pub quiet: bool,
}

impl Console {
    /// Also sets how much is logged.
    pub fn new(quiet: bool, verbosity: u8) -> Self {
        log::set_max_level(match verbosity {
            0 => LevelFilter::Warn,
            1 => LevelFilter::Info,
            2 => LevelFilter::Debug,
            _ => LevelFilter::Trace,
        });
        Self { quiet }
    }

    pub fn print(self, text: &str) -> Result<(), Error> {
        if self.quiet {
            return Ok(());
        }
        let written = io::stdout().write_all(text.as_bytes());
        excuse_closed_pipe(written.map_err(|source| Error::Io { path: "standard output".into(), source }))
    }
}

/// A reader that has gone, as `head` does, has all that it wanted.
pub(super) fn excuse_closed_pipe(written: Result<(), Error>) -> Result<(), Error> {
    match written {
        Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        _ => written,
    }
}

/// Writes a lasting line to standard error.
pub(super) fn note(line: &str) {
    erase_transient();
    write_to_stderr(&format!("{}\n", printable(line)));
}

/// Replaces the terminal's last line.
pub(super) fn show_transient(line: &str) {
    TRANSIENT_SHOWN.store(true, Ordering::Relaxed);
    // Wrapping is off meanwhile, since a line that wrapped could not be erased.
    write_to_stderr(&format!("{ERASE}\x1b[?7l{line}\x1b[?7h"));
}

pub(super) fn erase_transient() {
    if TRANSIENT_SHOWN.swap(false, Ordering::Relaxed) {
        write_to_stderr(ERASE);
    }
}

/// One write per message keeps the lines of several ranks whole.
fn write_to_stderr(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}

pub(super) fn install_logger() {
    // A program that already has a logger keeps it.
    log::set_logger(&Logger).ok();
    log::set_max_level(LevelFilter::Warn);
}

struct Logger;

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &Record) {
        let label = match record.level() {
            Level::Error => "error",
            Level::Warn => "warning",
            Level::Info => "info",
            Level::Debug => "debug",
            Level::Trace => "trace",
        };
        note(&format!("{label}: {}", record.args()));
    }

    fn flush(&self) {}
}
