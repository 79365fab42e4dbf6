//! Whether a point is feasible.

use super::flaw::{Flaw, require_numbers};
use super::tally::{Entry, Tally};
use super::tolerances::{CANCELLATION, PRIMAL};
use super::units::Units;
use crate::model::Lp;

/// Gives the point with its activities, and its residual, if it is feasible.
pub(super) fn check<'a>(lp: &'a Lp, units: &'a Units<'a>, values: &[f64]) -> Result<(Tally<'a>, f64), Flaw> {
    require_numbers("values", values, lp.columns())?;
    let point = Tally::of_values(lp, units, values)?;
    for entry in point.entries() {
        let amount = violation(entry);
        if relative_violation(entry) > PRIMAL || !point.is_slight(entry, amount, PRIMAL) {
            return Err(Flaw::Violated { line: entry.line, amount });
        }
    }
    let residual = point.entries().map(relative_violation).fold(0.0, f64::max);
    Ok((point, residual))
}

fn violation(entry: Entry) -> f64 {
    (entry.lower - entry.sum).max(entry.sum - entry.upper).max(0.0)
}

fn relative_violation(entry: Entry) -> f64 {
    violation(entry) / (1.0 + entry.sum.abs() + CANCELLATION * entry.size)
}
