//! The vertices of a walk as JSON Lines.

use std::io::{self, Write};

use serde::Serialize;

#[derive(Serialize)]
struct Line<'a> {
    step: u64,
    objective: f64,
    x: &'a [f64],
}

/// Writes vertices as they come. A failure is kept for the end, so that it costs the trace and not the solve.
pub(crate) struct Trace<'a> {
    out: &'a mut dyn Write,
    state: io::Result<()>,
}

impl<'a> Trace<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, state: Ok(()) }
    }

    pub fn record(&mut self, step: u64, objective: f64, x: &[f64]) {
        if self.state.is_ok() {
            let written = serde_json::to_writer(&mut *self.out, &Line { step, objective, x });
            self.state = written.map_err(io::Error::from).and_then(|()| writeln!(self.out));
        }
    }

    pub fn finish(self) -> io::Result<()> {
        self.state
    }
}
