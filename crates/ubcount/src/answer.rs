//! Results, and what each promises.

use std::fmt;

use ubcount_formula::{Count, Interval};

use crate::{Method, SupportChoice};

/// What an answer promises, with N the true count and c the given one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guarantee {
    /// c = N.
    Exact,
    /// Pr[N/(1+ε) ≤ c ≤ (1+ε)N] ≥ 1−δ.
    Approximate,
    /// Pr[N ≤ (1+ε)c] ≥ 1−δ.
    UpperBound,
    /// There is no count, because the run was stopped. The bounds hold with chance 1−δ.
    Bounds,
}

/// Bounds on the base-2 logarithm of a count, rounded outward.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// `None` while no model is known.
    pub lower_log2: Option<f64>,
    /// `None` if the count is 0.
    pub upper_log2: Option<f64>,
}

/// Far more than the relative error of a logarithm and of a few sums of them.
const LOG_SLACK: f64 = 1e-13;

impl Bounds {
    /// The logarithms of `interval`, moved apart by `below` and `above` bits.
    pub(crate) fn widened(interval: &Interval, below: f64, above: f64) -> Self {
        let outward = |count: &Count, shift: f64, direction: f64| {
            let log2 = count.log2()?;
            let is_exact = shift == 0.0 && *count == Count::power_of_two(count.bits() - 1);
            let slack = if is_exact { 0.0 } else { LOG_SLACK * (1.0 + log2 + shift) };
            Some((log2 + direction * (shift + slack)).max(0.0))
        };
        Self {
            lower_log2: outward(interval.lower(), below, -1.0),
            upper_log2: outward(interval.upper(), above, 1.0),
        }
    }

    pub(crate) fn of(interval: &Interval) -> Self {
        Self::widened(interval, 0.0, 0.0)
    }
}

/// The support that a count ran over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SupportSummary {
    /// Its kind; never [`SupportChoice::Auto`].
    pub kind: SupportChoice,
    /// The number of its variables.
    pub size: usize,
}

/// The algorithm that gave an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Simplification left nothing to count.
    Simplification,
    /// A SAT solver listed the few projected models.
    Enumeration,
    /// Every allowed input of a circuit was simulated.
    Sweep,
    /// A count that follows the structure of the formula.
    Structure,
    /// Uniform draws from a support.
    Sampling,
    /// Draws from an upper bound support, one accepted for each projection.
    CanonicalPreimages,
    /// Random XORs.
    Hashing,
    /// The upper end of the bounds that the methods had reached.
    BestBound,
}

impl fmt::Display for Technique {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Simplification => "simplification",
            Self::Enumeration => "enumeration",
            Self::Sweep => "sweep",
            Self::Structure => "structure",
            Self::Sampling => "sampling",
            Self::CanonicalPreimages => "canonical-preimages",
            Self::Hashing => "hashing",
            Self::BestBound => "best-bound",
        })
    }
}

/// The result of a count or a bound.
///
/// Where independent parts of a formula were counted in different ways, `method` and `technique`
/// are those of the largest part with the weakest guarantee.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// What is promised.
    pub guarantee: Guarantee,
    /// The count; `None` exactly with [`Guarantee::Bounds`].
    pub count: Option<Count>,
    /// Bounds that hold with chance 1−δ.
    pub bounds: Bounds,
    /// The support that was counted over.
    pub support: Option<SupportSummary>,
    /// The method that gave the count; never [`Method::Auto`].
    pub method: Option<Method>,
    /// The algorithm within that method.
    pub technique: Option<Technique>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_round_outward_even_next_to_a_power_of_two() {
        let just_below: Count = "1267650600228229401496703205375".parse().unwrap();
        let just_above = &Count::power_of_two(100) + &Count::ONE;
        let bounds = Bounds::of(&Interval::new(just_below, just_above));
        assert!(bounds.lower_log2 < Some(100.0) && bounds.upper_log2 > Some(100.0));
        let exact = Bounds::of(&Interval::new(Count::ZERO, Count::power_of_two(100)));
        assert_eq!((exact.lower_log2, exact.upper_log2), (None, Some(100.0)));
    }
}
