//! Whether duals prove a feasible point optimal.

use super::Residuals;
use super::flaw::Flaw;
use super::tally::{Entry, Tally};
use super::tolerances::{CANCELLATION, DUAL, GAP, MOST_GAP_WIDENING, PRIMAL};
use super::units::Units;
use crate::model::Lp;

/// Gives the dual residual and the gap.
pub(super) fn check(lp: &Lp, units: &Units, point: &Tally, duals: &[f64]) -> Result<Residuals, Flaw> {
    let sign = lp.sense.sign();
    let duals: Vec<f64> = duals.iter().map(|dual| sign * dual).collect();
    let multipliers = Tally::of_multipliers(lp, units, sign, &duals)?;
    let mut dual = 0.0_f64;
    for multiplier in multipliers.entries().filter(|multiplier| multiplier.faced_bound().is_none()) {
        dual = dual.max(multipliers.excuse_sign(multiplier, DUAL)?);
    }
    Ok(Residuals { primal: None, dual: Some(dual), gap: Some(relative_gap(lp, point, &multipliers)?) })
}

fn relative_gap(lp: &Lp, point: &Tally, multipliers: &Tally) -> Result<f64, Flaw> {
    let pairs = || point.entries().zip(multipliers.entries());
    // Magnitudes are summed, so that a violated row cannot pay for a slack one.
    let gap: f64 = pairs().map(gap_part).sum();
    let size: f64 = pairs().map(|(value, multiplier)| value.sum.abs() * multiplier.size).sum();
    let objective: f64 = lp.cost.iter().zip(point.of_columns()).map(|(cost, value)| cost * value).sum();
    let smaller = objective.abs().min((objective + lp.offset).abs());
    let scale = (1.0 + smaller + CANCELLATION * size).min(MOST_GAP_WIDENING * (1.0 + objective.abs()));

    // An objective far below one passes the first test whatever the point, so its parts are looked at singly.
    let is_real = |&(value, multiplier): &(Entry, Entry)| {
        !multipliers.is_slight(multiplier, multiplier.sum.abs(), DUAL)
            && !point.is_slight(value, distance(value, multiplier), PRIMAL)
    };
    let is_small_beside_terms =
        || gap <= GAP * size || pairs().filter(is_real).map(gap_part).sum::<f64>() <= GAP * size;
    if size.is_finite() && gap <= GAP * scale && is_small_beside_terms() {
        Ok(gap / scale)
    } else {
        Err(Flaw::Gap(gap))
    }
}

fn gap_part((value, multiplier): (Entry, Entry)) -> f64 {
    multiplier.sum.abs() * distance(value, multiplier)
}

/// A multiplier that faces no bound adds nothing to the proven bound, so all of its product is gap.
fn distance(value: Entry, multiplier: Entry) -> f64 {
    (value.sum - multiplier.faced_bound().unwrap_or(0.0)).abs()
}
