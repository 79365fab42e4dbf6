//! Whether a Farkas vector proves infeasibility, and whether a ray improves without end.

use super::flaw::{Flaw, require_numbers};
use super::tally::{Entry, Tally};
use super::tolerances::{DOUBT_FACTOR, RAY, STRICT_MARGIN};
use super::units::Units;
use crate::model::Lp;

/// Gives the worst relative multiplier that faces no bound.
pub(super) fn check_farkas(lp: &Lp, units: &Units, farkas: &[f64]) -> Result<f64, Flaw> {
    require_numbers("Farkas multipliers", farkas, lp.rows())?;
    let farkas = normalised(farkas).ok_or(Flaw::NoContradiction)?;
    let multipliers = Tally::of_multipliers(lp, units, 0.0, &farkas)?;
    let (mut margin, mut residual) = (Margin::default(), 0.0_f64);
    for (multiplier, unit) in multipliers.entries().zip(units.all()) {
        if let Some(bound) = multiplier.faced_bound() {
            margin.add(multiplier, bound, *unit);
        } else {
            residual = residual.max(multipliers.excuse_sign(multiplier, RAY)?);
            margin.excused += multiplier.sum.abs() * unit;
        }
    }
    if margin.is_convincing() { Ok(residual) } else { Err(Flaw::NoContradiction) }
}

/// Gives the fastest rate at which the ray moves towards a finite bound.
pub(super) fn check_ray(lp: &Lp, units: &Units, ray: &[f64]) -> Result<f64, Flaw> {
    require_numbers("ray entries", ray, lp.columns())?;
    let ray = normalised(ray).ok_or(Flaw::NoImprovement)?;
    let changes = Tally::of_values(lp, units, &ray)?;
    let (mut margin, mut residual) = (Margin::default(), 0.0_f64);
    for (change, unit) in changes.entries().zip(units.all()) {
        if let Some(cost) = lp.cost.get(change.index) {
            margin.add(change, -lp.sense.sign() * cost, unit.recip());
        }
        let rate = change.sum.abs();
        if (if change.sum > 0.0 { change.upper } else { change.lower }).is_finite() {
            if rate > RAY || !changes.is_slight(change, rate, RAY) {
                return Err(Flaw::Blocked(change.line));
            }
            residual = residual.max(rate);
            margin.excused += rate / unit;
        }
    }
    if margin.is_convincing() { Ok(residual) } else { Err(Flaw::NoImprovement) }
}

/// The vector scaled to a largest magnitude of one, unless it is zero.
pub(super) fn normalised(vector: &[f64]) -> Option<Vec<f64>> {
    let largest = vector.iter().fold(0.0_f64, |largest, entry| largest.max(entry.abs()));
    (largest > 0.0).then(|| vector.iter().map(|entry| entry / largest).collect())
}

/// A sum of entries times prices (bounds or costs) that must be positive beyond doubt.
#[derive(Default)]
struct Margin {
    sum: f64,
    /// The sum of the magnitudes of all that was added up to give `sum`.
    size: f64,
    /// The sum of the magnitudes of the products.
    products: f64,
    /// The total, in balanced units, of the entries that have a price.
    priced: f64,
    /// The total, in balanced units, of the entries that point the wrong way.
    excused: f64,
}

impl Margin {
    fn add(&mut self, entry: Entry, price: f64, to_balanced: f64) {
        if price != 0.0 {
            self.sum += entry.sum * price;
            self.size += entry.size * price.abs();
            self.products += (entry.sum * price).abs();
            self.priced += entry.sum.abs() * to_balanced;
        }
    }

    /// The excused entries are charged at the mean price: a margin that they could pay for proves nothing.
    fn is_convincing(&self) -> bool {
        let mean_price = self.products / self.priced;
        self.sum > STRICT_MARGIN * self.size + DOUBT_FACTOR * self.excused * mean_price
    }
}
