//! Numbers as model files spell them.

use std::fmt;
use std::path::Path;

use super::text::quoted;
use super::{Cause, refusal};
use crate::error::Error;
use crate::model::Model;

/// A bound of this size or more stands for infinity.
pub(super) const INFINITE_BOUND: f64 = 1e30;

/// Any number but NaN. Fortran's `D` may stand for the exponent's `E`.
#[inline]
pub(super) fn any(word: &str) -> Result<f64, Cause> {
    let value = fast_float2::parse::<f64, _>(word).or_else(|_| fast_float2::parse(word.replacen(['d', 'D'], "e", 1)));
    value.ok().filter(|value| !value.is_nan()).ok_or_else(|| why_no_number(word))
}

#[inline]
pub(super) fn finite(word: &str) -> Result<f64, Cause> {
    let value = any(word)?;
    if value.is_finite() { Ok(value) } else { Err(format!("{} is infinite, which only a bound may be", quoted(word))) }
}

pub(super) fn bound(word: &str) -> Result<f64, Cause> {
    any(word).map(as_bound)
}

pub(super) fn as_bound(value: f64) -> f64 {
    if value.abs() >= INFINITE_BOUND { f64::INFINITY.copysign(value) } else { value }
}

/// Refuses a lower bound of plus infinity and an upper one of minus infinity.
pub(super) fn check_bounds(lower: f64, upper: f64) -> Result<(), Cause> {
    if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        Ok(())
    } else {
        Err("no value can meet this bound, as 1e30 and more stand for infinity".to_owned())
    }
}

#[cold]
pub(super) fn why_no_number(word: &str) -> Cause {
    if word.contains(',') && word.replace([',', '.'], "").parse::<f64>().is_ok() {
        format!(
            "{} has a decimal comma or a thousands separator; write numbers with a decimal point only",
            quoted(word)
        )
    } else {
        format!("{} is not a number", quoted(word))
    }
}

/// Refuses to write a finite bound that would be read back as infinite.
pub(super) fn check_bounds_survive(path: &Path, model: &Model) -> Result<(), Error> {
    let (lp, columns, rows) = (&model.lp, &model.column_names, &model.row_names);
    let sides = [(&lp.lower, columns), (&lp.upper, columns), (&lp.row_lower, rows), (&lp.row_upper, rows)];
    let mut bounds = sides.into_iter().flat_map(|(bounds, names)| bounds.iter().zip(names));
    match bounds.find(|&(&bound, _)| as_bound(bound) != bound) {
        Some((bound, name)) => {
            Err(refusal(path, format!("the bound {bound:e} of {} would be read back as infinity", quoted(name))))
        }
        None => Ok(()),
    }
}

/// Shows the shortest text that reads back to the same number, and infinity as 1e30.
pub(super) struct Shortest(pub f64);

impl fmt::Display for Shortest {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        // Adding zero drops the sign of a negative zero.
        let value = if self.0.is_infinite() { INFINITE_BOUND.copysign(self.0) } else { self.0 + 0.0 };
        let mut buffer = zmij::Buffer::new();
        let text = buffer.format(value);
        formatter.write_str(text.strip_suffix(".0").unwrap_or(text))
    }
}
