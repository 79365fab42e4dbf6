//! Closed intervals whose ends may be infinite.

/// One end of a range, or the direction towards it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Lower,
    Upper,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// Where this end goes when the range is multiplied by `factor`.
    pub fn times(self, factor: f64) -> Self {
        if factor > 0.0 { self } else { self.opposite() }
    }

    /// The sign of a move towards this end.
    pub fn outward(self) -> f64 {
        if self == Self::Lower { -1.0 } else { 1.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Range {
    pub lower: f64,
    pub upper: f64,
}

impl Range {
    pub const FREE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub fn point(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    pub fn is_point(self) -> bool {
        self.lower == self.upper
    }

    pub fn at(self, end: End) -> f64 {
        if end == End::Lower { self.lower } else { self.upper }
    }

    pub fn has(self, end: End) -> bool {
        self.at(end).is_finite()
    }

    pub fn with(self, end: End, bound: f64) -> Self {
        if end == End::Lower { Self { lower: bound, ..self } } else { Self { upper: bound, ..self } }
    }

    pub fn without(self, end: End) -> Self {
        self.with(end, Self::FREE.at(end))
    }

    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { lower: change(self.lower), upper: change(self.upper) }
    }

    pub fn times(self, factor: f64) -> Self {
        self.map(|bound| bound * factor).ordered_for(factor)
    }

    pub fn over(self, divisor: f64) -> Self {
        self.map(|bound| bound / divisor).ordered_for(divisor)
    }

    fn ordered_for(self, factor: f64) -> Self {
        if factor > 0.0 { self } else { Self { lower: self.upper, upper: self.lower } }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { lower: self.lower + other.lower, upper: self.upper + other.upper }
    }

    /// The nearest point of the range. Unlike `f64::clamp` it cannot panic.
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The directions in which one can move for ever within the range.
    pub fn recession(self) -> Self {
        self.map(|bound| if bound.is_finite() { 0.0 } else { bound })
    }

    /// The part within `other`, and the ends that `other` supplied. If the two miss each other by no more than
    /// `error` that is this range's nearest end; if by more, there is none.
    pub fn meet(self, other: Self, error: f64) -> Option<(Self, Ends)> {
        if other.lower > self.upper + error || other.upper < self.lower - error {
            return None;
        }
        let ends = Ends { lower: other.lower > self.lower, upper: other.upper < self.upper };
        Some((other.map(|bound| self.nearest(bound)), ends))
    }
}

/// A set of ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Ends {
    lower: bool,
    upper: bool,
}

impl Ends {
    pub fn are_faced_by(self, multiplier: f64) -> bool {
        (multiplier > 0.0 && self.lower) || (multiplier < 0.0 && self.upper)
    }
}
