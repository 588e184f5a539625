//! What is known of one part's count, and when that is enough.

use ubcount_formula::{Count, Interval, Real};

use super::finding::Finding;
use crate::methods::Known;
use crate::{Guarantee, Method, SupportSummary, Technique, tuning};

pub(super) struct Ledger {
    pub(super) interval: Interval,
    /// 1 + ε.
    factor: Real,
    /// The support and method behind the upper end of the interval.
    tightest: (SupportSummary, Method),
    /// The answer, once it is final.
    pub(super) finding: Option<Finding>,
    /// A two-sided estimate that waits for an exact count to replace it.
    held: Option<Finding>,
    /// The work at which the held estimate, or bounds that have met, become the answer.
    deadline: Option<u64>,
    may_use_bounds: bool,
    upper_estimate: Option<Finding>,
    /// The methods' guesses tend to be too low, so this is the highest of their latest.
    pub(super) guess: Option<Real>,
}

impl Ledger {
    /// For a count of at most `most`, which `support` shows.
    pub(super) fn new(most: Count, support: SupportSummary, epsilon: f64, method: Method) -> Self {
        Self {
            interval: Interval::new(Count::ZERO, most),
            factor: Real::new(1.0 + epsilon),
            tightest: (support, Method::Exact),
            finding: None,
            held: None,
            deadline: None,
            may_use_bounds: method == Method::Auto,
            upper_estimate: None,
            guess: None,
        }
    }

    pub(super) fn has_estimate(&self) -> bool {
        self.finding.is_some() || self.held.is_some() || self.upper_estimate.is_some()
    }

    pub(super) fn record_bounds(&mut self, known: Known, support: SupportSummary, method: Method) {
        self.interval.raise(known.lower);
        if let Some(upper) = known.upper.filter(|upper| upper < self.interval.upper()) {
            self.interval.cap(upper);
            self.tightest = (support, method);
        }
    }

    pub(super) fn record(&mut self, finding: Finding) {
        if finding.is_final() {
            self.settle(finding);
        } else if finding.guarantee == Guarantee::Approximate {
            self.held.get_or_insert(finding);
        } else if self.upper_estimate.as_ref().is_none_or(|best| finding.count < best.count) {
            self.interval
                .cap(Interval::exactly(finding.count.clone()).widened(self.factor).upper().clone());
            self.upper_estimate = Some(finding);
        }
    }

    /// After a turn that has brought the part's work to `spent`.
    pub(super) fn review(&mut self, spent: u64, is_last: bool) {
        if let Some(finding) = self.two_sided() {
            let deadline = *self
                .deadline
                .get_or_insert(spent + spent.min(tuning::LONGEST_HOLD) + tuning::HOLD_WORK);
            if spent >= deadline || is_last {
                self.settle(finding);
            }
        }
    }

    /// The best answer that keeps the two-sided promise, if there is one yet.
    pub(super) fn two_sided(&self) -> Option<Finding> {
        self.finding.clone().or_else(|| self.held.clone()).or_else(|| self.middle())
    }

    /// A whole number that is within the tolerance of both bounds.
    fn middle(&self) -> Option<Finding> {
        let (lower, upper) = (self.interval.lower(), self.interval.upper());
        (self.may_use_bounds && !lower.is_zero()).then_some(())?;
        let (support, _) = self.tightest;
        let [low, high] = [lower, upper].map(Real::from);
        let middle = (low * Real::exp2((high / low).log2() / 2.0))
            .round()
            .clamp(lower.clone(), upper.clone());
        let (centre, factor) = (Real::from(&middle), self.factor / Real::new(1.0 + 1e-14));
        let is_close = lower == upper || high <= centre * factor && centre <= low * factor;
        is_close
            .then(|| Finding::new(Guarantee::Approximate, middle, support, Technique::BestBound))
    }

    /// The least count that is known to be an upper bound, within the tolerance.
    pub(super) fn best_bound(&self) -> Finding {
        let ((support, method), upper) = (self.tightest, self.interval.upper().clone());
        let end = Finding::new(Guarantee::UpperBound, upper, support, Technique::BestBound);
        let estimate = self.upper_estimate.clone().filter(|estimate| estimate.count <= end.count);
        self.two_sided().or(estimate).unwrap_or(Finding { method, ..end })
    }

    fn settle(&mut self, mut finding: Finding) {
        let mut around = Interval::exactly(finding.count.clone());
        if finding.guarantee == Guarantee::Exact {
            self.interval = around;
        } else {
            // Where both are right, moving the estimate into the bounds only brings it closer.
            around = around.widened(self.factor);
            self.interval.raise(around.lower().clone());
            self.interval.cap(around.upper().clone());
            finding.count =
                finding.count.clamp(self.interval.lower().clone(), self.interval.upper().clone());
        }
        self.finding = Some(finding);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SupportChoice;

    #[test]
    fn bounds_become_a_count_once_their_middle_is_within_the_tolerance_of_both() {
        let support = SupportSummary { kind: SupportChoice::Projection, size: 20 };
        let answer = |lower: u64, upper: u64, epsilon| {
            let mut ledger = Ledger::new(upper.into(), support, epsilon, Method::Auto);
            ledger.record_bounds(
                Known { lower: lower.into(), ..Known::default() },
                support,
                Method::Exact,
            );
            ledger.two_sided().map(|finding| (finding.count, finding.guarantee, finding.method))
        };
        assert_eq!(
            answer(1000, 3200, 0.8),
            Some((1789.into(), Guarantee::Approximate, Method::Bounds))
        );
        assert_eq!(
            [answer(1000, 3300, 0.8), answer(1, 3, 0.8), answer(0, 1, f64::MAX)],
            [None, None, None]
        );
        assert_eq!(
            answer(1 << 60, (1 << 60) + 1, 1e-13).map(|answer| answer.2),
            Some(Method::Bounds)
        );
    }
}
