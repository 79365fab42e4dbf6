//! What can go wrong before or around a solve. The outcome of a solve is a status, never an error.

use std::path::PathBuf;

/// Bad input, or a failure of the machine.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: std::io::Error,
    },
    /// A file's content was refused.
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1, where one is to blame.
        line: Option<u64>,
        /// What is wrong, with the offending text.
        cause: String,
    },
    /// A value, handle or setting passed to the library was refused.
    #[error("{0}")]
    Invalid(String),
    /// The workers could not be started or failed.
    #[error("{0}")]
    Runtime(String),
}
