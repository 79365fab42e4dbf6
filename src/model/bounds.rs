//! The interval that a column or row must stay in, and the checks on numbers from a caller.

use std::fmt::Display;
use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

use crate::error::Error;

/// A closed interval, with an infinity for a missing end.
///
/// Functions that take bounds accept `0.0..=4.0`, `0.0..`, `..=4.0`, `..` (free) and `4.0` (fixed, or an equation).
/// Bounds may cross, which makes the model infeasible.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least value allowed, or negative infinity.
    pub lower: f64,
    /// The greatest value allowed, or infinity.
    pub upper: f64,
}

impl Bounds {
    pub(super) fn checked(self, kind: &str, name: &str) -> Result<Self, Error> {
        let Self { lower, upper } = self;
        // Both comparisons fail on NaN.
        if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
            Ok(self)
        } else {
            Err(Error::Invalid(format!("{kind} {name:?} cannot have the bounds [{lower}, {upper}]")))
        }
    }
}

impl From<RangeInclusive<f64>> for Bounds {
    fn from(range: RangeInclusive<f64>) -> Self {
        Self { lower: *range.start(), upper: *range.end() }
    }
}

impl From<RangeFrom<f64>> for Bounds {
    fn from(range: RangeFrom<f64>) -> Self {
        Self { lower: range.start, upper: f64::INFINITY }
    }
}

impl From<RangeToInclusive<f64>> for Bounds {
    fn from(range: RangeToInclusive<f64>) -> Self {
        Self { lower: f64::NEG_INFINITY, upper: range.end }
    }
}

impl From<RangeFull> for Bounds {
    fn from(_: RangeFull) -> Self {
        Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY }
    }
}

impl From<f64> for Bounds {
    fn from(value: f64) -> Self {
        Self { lower: value, upper: value }
    }
}

pub(super) fn finite(value: f64, what: impl Display) -> Result<f64, Error> {
    if value.is_finite() { Ok(value) } else { Err(Error::Invalid(format!("{what} must be finite, not {value}"))) }
}
