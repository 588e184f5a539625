//! The plan: simplify, split into independent parts, and let the methods race on each part.
//!
//! Why racing adds no bias: each random attempt has its share of δ before it starts, and what it
//! would answer is fixed by its own random numbers. Except with chance δ, *every* attempt would
//! answer rightly, so any rule for choosing among them does too (`docs/guarantees.md`).

mod attempt;
mod finding;
mod part;
mod recipes;
mod split;
pub(crate) mod tuning;

use rayon::prelude::*;
use ubcount_formula::{Budget, Count, Formula, Interval};

use self::finding::Finding;
use self::part::Part;
use self::split::Split;
use crate::settings::Settings;
use crate::{Answer, Bounds, Guarantee, Method, Phase, Progress, SupportChoice, SupportSummary};

/// What the caller will settle for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Count,
    Bound,
}

pub(crate) fn run(
    formula: &Formula,
    goal: Goal,
    settings: &Settings,
    report: &(dyn Fn(&Progress) + Sync),
    budget: &mut Budget,
) -> Answer {
    let most = formula.multiplier() * &Count::power_of_two(formula.projection().len());
    let bounds = Bounds::of(&Interval::new(Count::ZERO, most));
    report(&Progress {
        phase: Phase::Simplify,
        support: None,
        rounds_done: 0,
        rounds_total: 0,
        bounds,
    });

    let Split { settled, open } = split::split(formula, settings, budget);
    let parts = Part::all(open, goal, settings);
    let mut plan = Plan { settings, settled, parts };
    tracing::info!(parts = plan.parts.len(), work = budget.spent(), "simplified");

    let mut spent = 0;
    while plan.is_open() && !budget.is_cancelled() {
        let can_stop = |part: &Part| settings.method == Method::Auto || part.has_estimate();
        if goal == Goal::Bound && spent >= tuning::BOUND_WORK && plan.parts.iter().all(can_stop) {
            break;
        }
        plan.parts.iter_mut().for_each(Part::grant_turn);
        report(&plan.progress());
        spent += plan.parts.par_iter_mut().map(|part| part.take_turn(budget)).sum::<u64>();
    }
    report(&plan.progress());
    plan.answer(goal == Goal::Bound && !budget.is_cancelled())
}

struct Plan<'a> {
    settings: &'a Settings,
    /// The factor that simplification and the small components gave.
    settled: Finding,
    /// The rest, the largest last.
    parts: Vec<Part>,
}

impl Plan<'_> {
    fn is_open(&self) -> bool {
        self.zero().is_none() && self.parts.iter().any(Part::is_open)
    }

    /// The finding that a factor, and so the product, is 0.
    fn zero(&self) -> Option<&Finding> {
        let mut findings = self.parts.iter().filter_map(Part::finding).chain([&self.settled]);
        findings.find(|finding| finding.count.is_zero())
    }

    fn interval(&self) -> Interval {
        let settled = Interval::exactly(self.settled.count.clone());
        self.parts.iter().fold(settled, |product, part| product.times(part.interval()))
    }

    fn progress(&self) -> Progress {
        let is_searching = self.is_open() && self.parts.iter().any(Part::is_about_to_search);
        let rounds = self.parts.iter().map(Part::rounds);
        let (rounds_done, rounds_total) = rounds.fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
        Progress {
            phase: if is_searching { Phase::Support } else { Phase::Count },
            support: Some(self.joined(self.parts.iter().map(Part::smallest_support))),
            rounds_done,
            rounds_total,
            bounds: Bounds::of(&self.interval()),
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

    fn answer(&self, may_bound: bool) -> Answer {
        let of_part =
            |part: &Part| part.finding().cloned().or_else(|| may_bound.then(|| part.best_bound()));
        let findings: Option<Vec<Finding>> = match self.zero() {
            Some(zero) => Some(vec![Finding { guarantee: Guarantee::Exact, ..zero.clone() }]),
            None => self.parts.iter().map(of_part).collect(),
        };
        let Some(findings) = findings else {
            let Progress { bounds, support, .. } = self.progress();
            let guarantee = Guarantee::Bounds;
            return Answer {
                guarantee,
                count: None,
                bounds,
                support,
                method: None,
                technique: None,
            };
        };
        let count = findings.iter().fold(self.settled.count.clone(), |all, one| &all * &one.count);
        let weakest = findings.iter().max_by_key(|one| one.weakness()).unwrap_or(&self.settled);
        let margin = (1.0 + self.settings.tolerance.epsilon()).log2();
        let around = Bounds::widened(&Interval::exactly(count.clone()), margin, margin);
        let bounds = match weakest.guarantee {
            Guarantee::Exact => Bounds::of(&Interval::exactly(count.clone())),
            Guarantee::Approximate => around,
            _ => {
                let known = Bounds::of(&self.interval());
                let upper = known.upper_log2.zip(around.upper_log2).map(|(a, b)| a.min(b));
                let lower = known.lower_log2.zip(upper).map(|(lower, upper)| lower.min(upper));
                Bounds { lower_log2: lower, upper_log2: upper }
            }
        };
        let forced = Some(self.settings.method).filter(|&method| method != Method::Auto);
        Answer {
            guarantee: weakest.guarantee,
            count: Some(count),
            bounds,
            support: Some(self.joined(findings.iter().map(|finding| finding.support))),
            method: Some(forced.unwrap_or(weakest.method)),
            technique: Some(weakest.technique),
        }
    }
}
