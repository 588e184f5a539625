//! From what is known of each part's count to the bounds and the answer for the whole input.

use ubcount_numbers::{Count, Interval, Real};

use crate::portfolio::evidence;
use crate::portfolio::finding::Finding;
use crate::portfolio::state::PartState;
use crate::scale::Scale;
use crate::settings::Settings;
use crate::{Answer, Guarantee, Method, Phase, Progress, SupportChoice, SupportSummary, Technique};

/// The count of the input, as a product.
pub(super) struct Factors<'a> {
    pub(super) settings: &'a Settings,
    pub(super) scale: &'a Scale<'a>,
    /// The factor that simplification and the small components gave.
    pub(super) settled: &'a Finding,
    /// The rest, the largest last.
    pub(super) parts: &'a [&'a PartState],
}

impl Factors<'_> {
    /// Whether a stop would give a count.
    pub(super) fn has_count(&self) -> bool {
        self.parts.iter().all(|part| part.evidence.two_sided().is_some()) || self.middle().is_some()
    }

    /// A count from the bounds on the whole. They can be close enough though those of some part are not
    /// within its share of the tolerance, or though the method that was asked for has not ended.
    fn middle(&self) -> Option<Count> {
        (self.settings.method != Method::Exact).then_some(())?;
        evidence::middle(&self.interval(), self.settings.tolerance.epsilon())
    }

    /// The finding that a factor, and so the product, is 0.
    fn zero(&self) -> Option<&Finding> {
        let findings = self.parts.iter().filter_map(|part| part.evidence.finding.as_ref());
        findings.chain([self.settled]).find(|finding| finding.count.is_zero())
    }

    fn interval(&self) -> Interval {
        let settled = Interval::exactly(self.settled.count.clone());
        self.parts.iter().fold(settled, |product, part| product.times(part.evidence.interval()))
    }

    /// The product of an estimate for each part, if every part has one inside its bounds.
    fn estimate_log2(&self) -> Option<f64> {
        let guess = |PartState { evidence, .. }: &&PartState| {
            let bounds = evidence.interval();
            let allowed = Real::from(bounds.lower())..=Real::from(bounds.upper());
            let counted = evidence.two_sided().map(|finding| Real::from(&finding.count));
            counted.or(evidence.guess.filter(|guess| allowed.contains(guess)))
        };
        let product =
            self.parts.iter().map(guess).product::<Option<Real>>()? * (&self.settled.count).into();
        let bounds = self.scale.bounds(&self.interval());
        let log2 = self.scale.log2(product).min(bounds.upper_log2?);
        Some(bounds.lower_log2.map_or(log2, |lower| log2.max(lower)))
    }

    pub(super) fn progress(&self) -> Progress {
        let is_searching =
            self.zero().is_none() && self.parts.iter().any(|part| part.is_searching_support);
        let rounds = self.parts.iter().map(|part| part.rounds);
        let (rounds_done, rounds_total) = rounds.fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
        Progress {
            phase: if is_searching { Phase::Support } else { Phase::Count },
            support: Some(self.joined(self.parts.iter().map(|part| part.smallest_support))),
            rounds_done,
            rounds_total,
            bounds: self.scale.bounds(&self.interval()),
            estimate_log2: self.estimate_log2(),
            left: self
                .parts
                .iter()
                .map(|part| part.left)
                .try_fold(0.0, |most, one| Some(one?.max(most))),
        }
    }

    /// The union of the parts' supports and the settled one, with the most general of their kinds.
    fn joined(&self, supports: impl Iterator<Item = SupportSummary>) -> SupportSummary {
        use SupportChoice::{Gis, Is, Projection, Ubs};
        let generality = |kind| [Projection, Is, Gis, Ubs].iter().position(|&other| other == kind);
        supports.fold(self.settled.support, |all, one| SupportSummary {
            kind: std::cmp::max_by_key(all.kind, one.kind, |&kind| generality(kind)),
            size: all.size + one.size,
        })
    }

    /// With `may_bound`, a part without a count gives its best upper bound.
    pub(super) fn answer(&self, may_bound: bool) -> Answer {
        let Progress { bounds, support, estimate_log2, .. } = self.progress();
        let stopped = Answer { estimate_log2, support, ..Answer::within(bounds) };
        let of_part = |PartState { evidence, .. }: &&PartState| {
            if may_bound { Some(evidence.best_bound()) } else { evidence.two_sided() }
        };
        let findings: Option<Vec<Finding>> = match self.zero() {
            Some(zero) => Some(vec![Finding { guarantee: Guarantee::Exact, ..zero.clone() }]),
            None => self.parts.iter().map(of_part).collect(),
        };
        let is_two_sided = |one: &Finding| one.guarantee != Guarantee::UpperBound;
        let lacks_count = !findings.as_ref().is_some_and(|all| all.iter().all(is_two_sided));
        let (whole, findings) = match (lacks_count.then(|| self.middle()).flatten(), findings) {
            (Some(whole), _) => {
                let from_bounds = |part: &&PartState| Finding {
                    guarantee: Guarantee::Approximate,
                    method: Method::Bounds,
                    technique: Technique::BestBound,
                    ..part.evidence.best_bound()
                };
                (whole, self.parts.iter().map(from_bounds).collect())
            }
            (None, Some(findings)) => {
                let factors = findings.iter().chain([self.settled]).map(|one| one.count.clone());
                (Count::product(factors), findings)
            }
            (None, None) => return stopped,
        };
        let weakest = findings.iter().max_by_key(|one| one.weakness()).unwrap_or(self.settled);
        let is_two_sided = is_two_sided(weakest);
        let mut interval = Interval::exactly(whole.clone());
        if weakest.guarantee != Guarantee::Exact {
            let around = evidence::around(&whole, self.settings.tolerance.epsilon());
            interval = self.interval();
            interval.cap(around.upper().clone());
            interval.raise(if is_two_sided {
                around.lower().max(&Count::ONE).clone()
            } else {
                Count::ZERO
            });
        }
        let is_satisfiable =
            if is_two_sided { Some(!whole.is_zero()) } else { stopped.is_satisfiable };
        let (count, weighted_count) = match weakest.guarantee {
            Guarantee::Approximate if self.settings.allows_rounding() => {
                self.scale.estimates(whole)
            }
            _ => self.scale.counts(whole),
        };
        let forced = Some(self.settings.method).filter(|&method| method != Method::Auto);
        Answer {
            guarantee: weakest.guarantee,
            count,
            weighted_count,
            is_satisfiable,
            estimate_log2: estimate_log2.filter(|_| !is_two_sided),
            bounds: self.scale.bounds(&interval),
            support: Some(self.joined(findings.iter().map(|finding| finding.support))),
            method: Some(forced.unwrap_or(weakest.method)),
            technique: Some(weakest.technique),
            strategies: findings.iter().flat_map(|finding| finding.strategies.clone()).collect(),
            ..stopped
        }
    }
}
