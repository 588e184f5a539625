//! An interval that holds a count.

use crate::{Count, Real};

/// Whole numbers at or below and at or above a count. Whoever makes them says how sure they are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    lower: Count,
    upper: Count,
}

impl Interval {
    /// The interval from `lower` to `upper`, or just `upper` if `lower` is above it.
    pub fn new(lower: Count, upper: Count) -> Self {
        Self { lower: lower.min(upper.clone()), upper }
    }

    /// The interval of one number.
    pub fn exactly(count: Count) -> Self {
        Self { lower: count.clone(), upper: count }
    }

    /// The whole numbers within `factor` of this interval, and a margin for rounding.
    pub fn widened(&self, factor: Real) -> Self {
        let factor = factor * Real::new(1.0 + 1e-14);
        let [lower, upper] = [&self.lower, &self.upper].map(Real::from);
        Self { lower: (lower / factor).floor(), upper: (upper * factor).floor() }
    }

    /// The count is at least this.
    pub fn lower(&self) -> &Count {
        &self.lower
    }

    /// The count is at most this.
    pub fn upper(&self) -> &Count {
        &self.upper
    }

    /// Raises the lower bound to `lower`, but not past the upper one.
    pub fn raise(&mut self, lower: Count) {
        self.lower = lower.clamp(self.lower.clone(), self.upper.clone());
    }

    /// Brings the upper bound down to `upper`, but not past the lower one.
    pub fn cap(&mut self, upper: Count) {
        self.upper = upper.clamp(self.lower.clone(), self.upper.clone());
    }

    /// The bounds on the product of two counts.
    pub fn times(&self, other: &Self) -> Self {
        Self { lower: &self.lower * &other.lower, upper: &self.upper * &other.upper }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_only_tighten_and_never_cross() {
        let mut bounds = Interval::new(3.into(), 20.into());
        bounds.raise(2.into());
        bounds.cap(30.into());
        assert_eq!(bounds, Interval::new(3.into(), 20.into()));
        bounds.raise(7.into());
        bounds.cap(5.into());
        assert_eq!(bounds, Interval::exactly(7.into()));
    }
}
