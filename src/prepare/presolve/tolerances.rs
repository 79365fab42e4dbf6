//! Every tolerance of presolve, with its reason. All are far inside what the final check allows.

/// The share of its terms up to which a sum is taken for rounding: a few hundred roundings.
const ROUNDING: f64 = 1e-13;

/// Bounds derived from other bounds carry more than rounding. This much is granted, relative to the terms
/// but never more than this in absolute terms.
const LENIENCY: f64 = 1e-10;

/// A coefficient or cost that cancels to this share of its old value is dropped: few of its digits are right,
/// and it would spoil the scaling.
const CANCELLED: f64 = 1e-12;

/// A row that misses its bounds by this much, relatively and absolutely, is infeasible for the walk as well.
const PLAINLY_INFEASIBLE: f64 = 1e-4;

/// A value this near a bound, relatively, is taken to be held there. It is wider than the walk's tolerance.
const ON_BOUND: f64 = 1e-6;

/// The least ratio of a pivot to the largest entry of its row, or else of its column. It limits the growth
/// of the entries that a substitution writes.
pub const PIVOT: f64 = 1e-2;

/// The least ratio of a pivot to the largest entry of its row in any case. It limits the growth of costs,
/// and of the error in the value that is solved for.
pub const WEAKEST_PIVOT: f64 = 1e-4;

/// The error to expect in a sum whose terms' magnitudes add up to `size`.
pub fn error_in(size: f64) -> f64 {
    (ROUNDING * size).max(LENIENCY * size.min(1.0))
}

/// `sum`, or zero if it is only the rounding of terms whose magnitudes add up to `size`.
pub fn cleaned(sum: f64, size: f64) -> f64 {
    if sum.abs() <= ROUNDING * size { 0.0 } else { sum }
}

/// `old + change`, or zero if they cancel.
pub fn updated(old: f64, change: f64) -> f64 {
    let new = old + change;
    if new.abs() <= CANCELLED * old.abs() { 0.0 } else { new }
}

pub fn nearly_equal(one: f64, other: f64) -> bool {
    (one - other).abs() <= ROUNDING * one.abs().min(other.abs())
}

pub fn is_plainly_infeasible(miss: f64, size: f64) -> bool {
    miss > PLAINLY_INFEASIBLE * (1.0 + size)
}

pub fn rests_on(value: f64, bound: f64) -> bool {
    (value - bound).abs() <= ON_BOUND * (1.0 + value.abs())
}
