//! Columns that a file declares integer: refused, or counted and taken as continuous.

use super::Cause;
use super::text::quoted;

pub(super) struct Integers {
    relax: bool,
    declared: Vec<bool>,
}

impl Integers {
    pub fn new(relax: bool) -> Self {
        Self { relax, declared: Vec::new() }
    }

    pub fn declare(&mut self, column: usize, name: &str) -> Result<(), Cause> {
        if !self.relax {
            let name = quoted(name);
            return Err(format!(
                "column {name} is integer, and only linear programs are solved (--relax solves the relaxation)"
            ));
        }
        self.declared.resize(self.declared.len().max(column + 1), false);
        self.declared[column] = true;
        Ok(())
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.declared.len()).filter(|&column| self.declared[column])
    }
}

/// The refusal of a feature that `--relax` does not remove.
pub(super) fn not_linear(feature: &str) -> Cause {
    format!("the model has {feature}, and only linear programs are solved")
}
