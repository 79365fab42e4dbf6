//! Every tolerance of the check, with its reason.

/// The relative violation allowed to a bound or row: what LP solvers customarily promise.
pub const PRIMAL: f64 = 1e-7;

/// The relative size allowed to a dual or reduced cost that faces an infinite bound.
pub const DUAL: f64 = 1e-7;

/// The relative gap allowed: half the seven digits promised for the objective, which leaves the other
/// half to the dual residual.
pub const GAP: f64 = 5e-8;

/// The part of a ray or Farkas vector, scaled to a largest entry of one, that may point the wrong way.
/// Tighter than [`PRIMAL`], because following a ray magnifies its error.
pub const RAY: f64 = 5e-8;

/// A sum of large terms that cancel is judged against this share of the terms. With the tolerances above
/// it allows an error of about a thousand roundings.
pub const CANCELLATION: f64 = 2e-6;

/// Cancellation may widen the allowed gap by no more than this factor, so that six digits always hold.
pub const MOST_GAP_WIDENING: f64 = 10.0;

/// The share of its terms that a ray's slope or a Farkas vector's margin must exceed to be more than rounding.
pub const STRICT_MARGIN: f64 = 1e-13;

/// A ray's slope or a Farkas vector's margin must exceed, this many times, what its errors could account for.
pub const DOUBT_FACTOR: f64 = 10.0;

/// An exact zero was set, not computed, so it is granted only this share of a computed entry's error.
pub const ZERO_ERROR_SHARE: f64 = 1e-5;

/// Beyond this a bound times one rounding error exceeds [`GAP`], so no reduced cost could be exact enough.
pub const FAR_BOUND: f64 = 1e8;

/// The share of its terms up to which a sum is rounding alone, and may face a [`FAR_BOUND`] as if it were zero.
pub const ROUNDING: f64 = 1e-14;

/// Parts of a ray or conflict below this share of the largest part are left out of its description.
pub const NOT_WORTH_NAMING: f64 = 1e-9;
