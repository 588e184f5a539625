//! From the whole numbers in which the portfolio counts to the figures of an answer.

use ubcount_formula::Formula;
use ubcount_numbers::{Count, Fraction, Interval, Real};

use crate::{Bounds, tuning};

/// Far more than the relative error of a logarithm and of a few sums of them.
const LOG_SLACK: f64 = 1e-13;

/// The input, and the denominator of its count if it has weights.
pub(crate) struct Scale<'a>(&'a Formula, Option<Count>);

impl<'a> Scale<'a> {
    pub(crate) fn of(input: &'a Formula) -> Self {
        Self(input, input.is_weighted().then(|| input.denominator()))
    }

    fn shift(&self) -> f64 {
        self.1.as_ref().and_then(Count::log2).unwrap_or(0.0)
    }

    /// The count without weights, or that with them.
    pub(crate) fn counts(&self, whole: Count) -> (Option<Count>, Option<Fraction>) {
        match self.1 {
            None => (Some(whole), None),
            Some(_) => (None, Some(self.0.over_denominator(whole))),
        }
    }

    /// The same for an estimate, which may change by a few roundings. Reducing a long fraction would take
    /// longer than most counts.
    pub(crate) fn estimates(&self, whole: Count) -> (Option<Count>, Option<Fraction>) {
        match &self.1 {
            Some(denominator) if denominator.bits() > tuning::LONGEST_REDUCED => {
                let (digits, exponent) = (Real::from(&whole) / Real::from(denominator)).digits();
                let [top, bottom] = [exponent, -exponent].map(|shift| shift.max(0) as usize);
                (None, Fraction::new(Count::from(digits) << top, Count::power_of_two(bottom)))
            }
            _ => self.counts(whole),
        }
    }

    pub(crate) fn bounds(&self, interval: &Interval) -> Bounds {
        let is_power = |count: &Count| *count == Count::power_of_two(count.bits() - 1);
        let outward = |count: &Count, direction: f64| {
            let log2 = count.log2()?;
            let is_exact = is_power(count) && self.1.as_ref().is_none_or(is_power);
            let slack = if is_exact { 0.0 } else { LOG_SLACK * (1.0 + log2 + self.shift()) };
            let outward = log2 + direction * slack - self.shift();
            Some(if self.1.is_none() { outward.max(0.0) } else { outward })
        };
        Bounds {
            lower_log2: outward(interval.lower(), -1.0),
            upper_log2: outward(interval.upper(), 1.0),
        }
    }

    pub(crate) fn log2(&self, whole: Real) -> f64 {
        whole.log2() - self.shift()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_over_a_long_denominator_keeps_its_value() {
        let (input, denominator) =
            (&Formula::default(), Count::product(vec![Count::from(3); 50_000]));
        let scale = Scale(input, Some(denominator.clone()));
        for (whole, log2) in
            [(Count::from(5), 5f64.log2() - 50_000.0 * 3f64.log2()), (denominator << 90, 90.0)]
        {
            assert!((scale.estimates(whole).1.unwrap().log2().unwrap() - log2).abs() < 1e-9);
        }
    }

    #[test]
    fn logarithms_round_outward_even_next_to_a_power_of_two() {
        let input = &Formula::default();
        let just_below: Count = "1267650600228229401496703205375".parse().unwrap();
        let just_above = &Count::power_of_two(100) + &Count::ONE;
        let bounds = Scale(input, None).bounds(&Interval::new(just_below, just_above));
        assert!(bounds.lower_log2 < Some(100.0) && bounds.upper_log2 > Some(100.0));
        let exact =
            Scale(input, None).bounds(&Interval::new(Count::ZERO, Count::power_of_two(100)));
        assert_eq!((exact.lower_log2, exact.upper_log2), (None, Some(100.0)));
        let third = Scale(input, Some(3.into())).bounds(&Interval::exactly(Count::ONE));
        assert!(third.lower_log2 <= Some(-3f64.log2()) && third.upper_log2 > Some(-3f64.log2()));
    }
}
