//! Linear constraints over literals, also known as pseudo-Boolean constraints.

use std::ops::{Bound, RangeBounds};

use crate::{BuildError, Lit, Var};

/// The coefficients add up to less than this, so that no sum or difference of sums overflows.
const TOTAL_LIMIT: u128 = 1 << 120;

/// The constraint that the coefficients of the literals that hold add up to a number in a range.
///
/// It is kept in a normal form: the coefficients are positive and have no common factor, the variables
/// are distinct and ascending, and the range lies between 0 and the [`total`](Self::total). An empty
/// range leaves no term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    terms: Vec<(u128, Lit)>,
    at_least: u128,
    at_most: u128,
}

impl Linear {
    /// The sum of `terms` lies in `range`, such as `..=10`, `3..` or `5..=5`. Coefficients may be
    /// negative, and a variable may occur more than once.
    pub fn new(
        terms: impl IntoIterator<Item = (i128, Lit)>,
        range: impl RangeBounds<i128>,
    ) -> Result<Self, BuildError> {
        let terms: Vec<(i128, Lit)> = terms.into_iter().collect();
        let total = terms.iter().fold(0, |sum, term| term.0.unsigned_abs().saturating_add(sum));
        if total >= TOTAL_LIMIT {
            return Err(BuildError::Coefficients);
        }
        let bound = |bound: Bound<&i128>, inward: i128, open: i128| match bound {
            Bound::Included(&value) => value,
            Bound::Excluded(&value) => value.saturating_add(inward),
            Bound::Unbounded => open,
        };
        let low = bound(range.start_bound(), 1, i128::MIN);
        Ok(Self::normalized(terms, low, bound(range.end_bound(), -1, i128::MAX)))
    }

    /// The magnitudes of the coefficients add up to less than [`TOTAL_LIMIT`].
    pub(crate) fn normalized(mut given: Vec<(i128, Lit)>, low: i128, high: i128) -> Self {
        given.sort_unstable_by_key(|&(_, lit)| lit);
        let (mut terms, mut constant) = (Vec::with_capacity(given.len()), 0);
        for group in given.chunk_by(|a, b| a.1.var() == b.1.var()) {
            let sum_at = |value: bool| -> i128 {
                group.iter().filter(|term| term.1.is_positive() == value).map(|term| term.0).sum()
            };
            let (if_false, if_true) = (sum_at(false), sum_at(true));
            constant += if_false.min(if_true);
            if if_false != if_true {
                terms.push((if_false.abs_diff(if_true), group[0].1.var().lit(if_true > if_false)));
            }
        }
        let divisor = terms.iter().fold(0, |divisor, term| gcd(term.0, divisor)).max(1);
        terms.iter_mut().for_each(|term| term.0 /= divisor);
        let total: u128 = terms.iter().map(|term| term.0).sum();
        let at_least = (low.saturating_sub(constant).max(0) as u128).div_ceil(divisor);
        match u128::try_from(high.saturating_sub(constant)).map(|high| total.min(high / divisor)) {
            Ok(at_most) if at_least <= at_most => Self { terms, at_least, at_most },
            _ => Self { terms: Vec::new(), at_least: 1, at_most: 0 },
        }
    }

    /// Each coefficient with its literal.
    pub fn terms(&self) -> &[(u128, Lit)] {
        &self.terms
    }

    /// The least sum that is allowed.
    pub fn at_least(&self) -> u128 {
        self.at_least
    }

    /// The greatest sum that is allowed.
    pub fn at_most(&self) -> u128 {
        self.at_most
    }

    /// The sum of all coefficients.
    pub fn total(&self) -> u128 {
        self.terms.iter().map(|term| term.0).sum()
    }

    /// Whether the constraint holds under an assignment.
    pub fn is_satisfied_by(&self, value: impl Fn(Var) -> bool) -> bool {
        let sum = self.terms.iter().filter(|term| term.1.holds(&value)).map(|term| term.0).sum();
        (self.at_least..=self.at_most).contains(&sum)
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
