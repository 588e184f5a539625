//! What is known of one part's count, and when that is enough.
//!
//! Invariant: every bound that is kept agrees with every other. One that does not is never bent to
//! fit: it is refused with a [`Contradiction`].

use ubcount_numbers::{Count, Interval, Real};

use super::finding::Finding;
use crate::methods::step::Known;
use crate::{Error, Guarantee, Method, Strategy, SupportSummary, Technique, tuning};

/// Who gives a bound.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    /// `None` for the bound that the size of the projection or of a support gives.
    pub(crate) strategy: Option<Strategy>,
    pub(crate) method: Method,
    pub(crate) support: SupportSummary,
    /// Whether it holds for every seed.
    pub(crate) is_certain: bool,
}

/// Two bounds that cannot both hold.
#[derive(Debug)]
pub(crate) struct Contradiction {
    /// The strategies behind the higher bound and the lower one.
    pub(crate) strategies: [Option<Strategy>; 2],
    /// Whether neither depends on a seed.
    pub(crate) is_certain: bool,
}

impl From<Contradiction> for Error {
    fn from(contradiction: Contradiction) -> Self {
        let [higher, lower] =
            contradiction.strategies.map(|one| one.map_or("the size of a support", Strategy::name));
        Self::Disagreement(format!("'{higher}' finds more models than '{lower}' allows"))
    }
}

/// The intersection of some bounds, and the sources of its lower and upper end.
#[derive(Clone)]
struct SourcedBounds {
    interval: Interval,
    sources: [Source; 2],
}

impl SourcedBounds {
    fn admit(
        &mut self,
        lower: &Count,
        upper: Option<&Count>,
        by: Source,
    ) -> Result<(), Contradiction> {
        let [floor, ceiling] = self.sources;
        let pair = if lower > self.interval.upper() {
            [by, ceiling]
        } else if upper.is_some_and(|upper| upper < self.interval.lower()) {
            [floor, by]
        } else {
            if lower > self.interval.lower() {
                self.interval.raise(lower.clone());
                self.sources[0] = by;
            }
            if let Some(upper) = upper.filter(|&upper| upper < self.interval.upper()) {
                self.interval.cap(upper.clone());
                self.sources[1] = by;
            }
            return Ok(());
        };
        let is_certain = pair.iter().all(|source| source.is_certain);
        Err(Contradiction { strategies: pair.map(|source| source.strategy), is_certain })
    }

    fn finding(&self, guarantee: Guarantee, count: Count) -> Finding {
        let [floor, ceiling] = self.sources;
        let finding = Finding::new(guarantee, count, ceiling.support, Technique::BestBound);
        Finding {
            strategies: [floor.strategy, ceiling.strategy].into_iter().flatten().collect(),
            ..finding
        }
    }
}

pub(crate) struct Evidence {
    certain: SourcedBounds,
    /// Those, and the bounds that depend on a seed.
    all: SourcedBounds,
    epsilon: f64,
    /// The answer, once it is final.
    pub(crate) finding: Option<Finding>,
    /// A two-sided estimate that waits for an exact count to replace it.
    held: Option<Finding>,
    /// The work at which the held estimate, or bounds that have met, become the answer.
    deadline: Option<u64>,
    /// Whether bounds that are within the tolerance of each other give a count.
    counts_from_bounds: bool,
    upper_estimate: Option<Finding>,
    /// An estimate without a guarantee. Those tend to be too low, so this is the highest of the methods' latest.
    pub(crate) guess: Option<Real>,
}

impl Evidence {
    /// For a count of at most `most`, which `support` shows.
    pub(crate) fn new(
        most: Count,
        support: SupportSummary,
        epsilon: f64,
        counts_from_bounds: bool,
    ) -> Self {
        let source = Source { strategy: None, method: Method::Exact, support, is_certain: true };
        let certain =
            SourcedBounds { interval: Interval::new(Count::ZERO, most), sources: [source; 2] };
        Self {
            all: certain.clone(),
            certain,
            epsilon,
            finding: None,
            held: None,
            deadline: None,
            counts_from_bounds,
            upper_estimate: None,
            guess: None,
        }
    }

    pub(crate) fn interval(&self) -> &Interval {
        &self.all.interval
    }

    pub(crate) fn has_estimate(&self) -> bool {
        self.finding.is_some() || self.held.is_some() || self.upper_estimate.is_some()
    }

    /// A certain bound is kept even if it contradicts a random one.
    pub(crate) fn record_bounds(
        &mut self,
        lower: &Count,
        upper: Option<&Count>,
        source: Source,
    ) -> Result<(), Contradiction> {
        if source.is_certain {
            self.certain.admit(lower, upper, source)?;
        }
        self.all.admit(lower, upper, source)
    }

    pub(crate) fn record(&mut self, finding: Finding, source: Source) -> Result<(), Contradiction> {
        if finding.guarantee == Guarantee::Exact {
            return self.record_exact(finding);
        }
        let around = around(&finding.count, self.epsilon);
        let is_two_sided = finding.guarantee == Guarantee::Approximate;
        let lower = if is_two_sided { around.lower() } else { &Count::ZERO };
        self.record_bounds(lower, Some(around.upper()), source)?;
        if finding.is_final {
            self.finding = Some(self.within_bounds(finding));
        } else if is_two_sided {
            self.held.get_or_insert(finding);
        } else if self.upper_estimate.as_ref().is_none_or(|best| finding.count < best.count) {
            self.upper_estimate = Some(finding);
        }
        Ok(())
    }

    /// An exact count overrules all random bounds.
    pub(crate) fn record_exact(&mut self, finding: Finding) -> Result<(), Contradiction> {
        let (strategy, support) = (finding.strategies.last().copied(), finding.support);
        let source = Source { strategy, method: Method::Exact, support, is_certain: true };
        self.certain.admit(&finding.count, Some(&finding.count), source)?;
        (self.all, self.finding) = (self.certain.clone(), Some(finding));
        Ok(())
    }

    /// After an estimate has become the answer: takes what further draws have shown. Their estimate replaces the
    /// answer if it is within the tolerance of every count that the bounds allow. If they contradict the bounds, the
    /// event that δ pays for has happened, and they are passed over.
    pub(crate) fn narrow(&mut self, known: &Known, source: Source) {
        if self.all.admit(&known.lower, known.upper.as_ref(), source).is_err() {
            return;
        }
        let bounds = &self.all.interval;
        let inside = |count: Count| count.clamp(bounds.lower().clone(), bounds.upper().clone());
        let better = known.estimate.map(|estimate| inside(estimate.round()));
        let better = better.filter(|count| is_near_both(count, bounds, self.epsilon));
        if let Some(finding) = &mut self.finding {
            finding.count = better.unwrap_or_else(|| inside(finding.count.clone()));
        }
    }

    /// Forgets all that depends on a seed.
    pub(crate) fn drop_random_bounds(&mut self) {
        self.all = self.certain.clone();
        (self.held, self.deadline, self.upper_estimate, self.guess) = (None, None, None, None);
    }

    /// Makes a held estimate, or a count from the bounds, the answer once its deadline has passed or no attempt
    /// is left (`is_last`). `spent` is the part's work so far. Certain bounds that have met wait too, since a
    /// method that ends meanwhile checks them.
    pub(crate) fn review(&mut self, spent: u64, is_last: bool) {
        if let Some(finding) = self.two_sided() {
            let deadline = *self
                .deadline
                .get_or_insert(spent + spent.min(tuning::LONGEST_HOLD) + tuning::HOLD_WORK);
            self.finding = (spent >= deadline || is_last).then_some(finding);
        }
    }

    /// The best answer that keeps the two-sided promise, if there is one yet.
    pub(crate) fn two_sided(&self) -> Option<Finding> {
        let (certain, all) = (&self.certain, &self.all);
        let met = || {
            let count = certain.interval.lower();
            (count == certain.interval.upper())
                .then(|| certain.finding(Guarantee::Exact, count.clone()))
        };
        let held = || self.held.clone().map(|held| self.within_bounds(held));
        let between = || {
            let count = middle(&all.interval, self.epsilon).filter(|_| self.counts_from_bounds)?;
            Some(all.finding(Guarantee::Approximate, count))
        };
        self.finding.clone().or_else(met).or_else(held).or_else(between)
    }

    /// The least count that is known to be an upper bound, within the tolerance.
    pub(crate) fn best_bound(&self) -> Finding {
        let end = self.all.finding(Guarantee::UpperBound, self.interval().upper().clone());
        let estimate = self.upper_estimate.clone().filter(|estimate| estimate.count <= end.count);
        let method = self.all.sources[1].method;
        self.two_sided().or(estimate).unwrap_or(Finding { method, ..end })
    }

    /// Where both are right, moving an estimate into the bounds only brings it closer.
    fn within_bounds(&self, finding: Finding) -> Finding {
        let (lower, upper) = (self.interval().lower().clone(), self.interval().upper().clone());
        Finding { count: finding.count.clamp(lower, upper), ..finding }
    }
}

/// The counts for which `estimate` is within the tolerance.
pub(crate) fn around(estimate: &Count, epsilon: f64) -> Interval {
    Interval::exactly(estimate.clone()).widened(Real::new(1.0 + epsilon))
}

/// A whole number that is within the tolerance of both `bounds`.
pub(crate) fn middle(bounds: &Interval, epsilon: f64) -> Option<Count> {
    let (lower, upper) = (bounds.lower(), bounds.upper());
    (!lower.is_zero()).then_some(())?;
    let [low, high] = [lower, upper].map(Real::from);
    let middle = (low * Real::exp2((high / low).log2() / 2.0)).round();
    let middle = middle.clamp(lower.clone(), upper.clone());
    (lower == upper || is_near_both(&middle, bounds, epsilon)).then_some(middle)
}

fn is_near_both(count: &Count, bounds: &Interval, epsilon: f64) -> bool {
    let [count, low, high] = [count, bounds.lower(), bounds.upper()].map(Real::from);
    let factor = Real::new(1.0 + epsilon) / Real::new(1.0 + 1e-14);
    high <= count * factor && count <= low * factor
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SupportChoice;

    const SUPPORT: SupportSummary = SupportSummary { kind: SupportChoice::Projection, size: 50 };

    fn source(strategy: Strategy, is_certain: bool) -> Source {
        Source { strategy: Some(strategy), method: Method::Sampling, support: SUPPORT, is_certain }
    }

    fn evidence(method: Method) -> Evidence {
        Evidence::new(Count::power_of_two(50), SUPPORT, 0.8, method == Method::Auto)
    }

    fn finding(guarantee: Guarantee, count: u64) -> Finding {
        Finding::new(guarantee, count.into(), SUPPORT, Technique::StratifiedSampling)
    }

    #[test]
    fn bounds_become_a_count_once_their_middle_is_within_the_tolerance_of_both() {
        let between = |lower: u64, upper: u64, epsilon| {
            middle(&Interval::new(lower.into(), upper.into()), epsilon)
        };
        assert_eq!(between(1000, 3200, 0.8), Some(1789.into()));
        let refused = [between(1000, 3300, 0.8), between(1, 3, 0.8), between(0, 1, f64::MAX)];
        assert_eq!(refused, [None, None, None]);
        assert!(between(1 << 60, (1 << 60) + 1, 1e-13).is_some());
    }

    #[test]
    fn certain_bounds_that_meet_are_an_exact_count() {
        let (mut evidence, count) = (evidence(Method::Exact), Count::from(77));
        evidence.record_bounds(&count, None, source(Strategy::Enumeration, true)).unwrap();
        evidence.record_bounds(&Count::ZERO, Some(&count), source(Strategy::Cover, true)).unwrap();
        let found = evidence.two_sided().unwrap();
        assert_eq!((found.guarantee, found.count), (Guarantee::Exact, count));
    }

    #[test]
    fn an_estimate_is_not_lifted_to_a_lucky_lower_bound() {
        let (mut evidence, truth, lucky) = (evidence(Method::Auto), 872_000_000, 3_925_000_000);
        evidence.record_bounds(&lucky.into(), None, source(Strategy::Population, false)).unwrap();
        let estimate =
            || (finding(Guarantee::Approximate, truth), source(Strategy::Stratified, false));
        let contradiction = evidence.record(estimate().0, estimate().1).unwrap_err();
        assert_eq!(
            (contradiction.strategies, contradiction.is_certain),
            ([Strategy::Population, Strategy::Stratified].map(Some), false)
        );
        assert!(evidence.two_sided().is_none());
        evidence.drop_random_bounds();
        evidence.record(estimate().0, estimate().1).unwrap();
        assert_eq!(evidence.finding.unwrap().count, truth.into());
    }

    #[test]
    fn further_draws_move_an_estimate_only_as_far_as_the_bounds_prove_safe() {
        let narrowed = |[lower, upper, estimate]: [u64; 3]| {
            let (mut evidence, source) =
                (evidence(Method::Auto), source(Strategy::Sampling, false));
            evidence.record(finding(Guarantee::Approximate, 1000), source).unwrap();
            let bounds = Interval::new(lower.into(), upper.into());
            evidence.narrow(
                &Known { estimate: Some(Real::new(estimate as f64)), ..bounds.into() },
                source,
            );
            evidence.finding.unwrap().count
        };
        assert_eq!(narrowed([1100, 1200, 1150]), 1150.into());
        // 1700 would be too far from a count of 600, and the last bounds contradict the first estimate.
        assert_eq!(
            [narrowed([600, 1800, 1700]), narrowed([2000, 2100, 2050])],
            [1000.into(), 1000.into()]
        );
    }

    #[test]
    fn an_exact_count_overrules_random_bounds_but_not_certain_ones() {
        for is_certain in [false, true] {
            let mut evidence = evidence(Method::Auto);
            evidence.record_bounds(&65.into(), None, source(Strategy::Cover, is_certain)).unwrap();
            let recorded =
                evidence.record(finding(Guarantee::Exact, 64), source(Strategy::Dense, true));
            assert_eq!(recorded.is_err_and(|contradiction| contradiction.is_certain), is_certain);
            assert_eq!(evidence.finding.is_some(), !is_certain);
        }
    }
}
