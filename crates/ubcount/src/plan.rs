//! The plan: simplify, split into independent parts, and let the methods race on each part.
//!
//! Why racing adds no bias: each random attempt has its share of δ before it starts, and what it
//! would answer is fixed by its own random numbers. Except with chance δ, *every* attempt would
//! answer rightly, so any rule for choosing among them does too (`docs/guarantees.md`).

mod attempt;
#[cfg(test)]
mod conformance;
mod crew;
mod finding;
mod ledger;
mod part;
mod roster;
mod runner;
mod scale;
mod scheduler;
mod split;

use rayon::Scope;
use ubcount_formula::{Budget, Count, Formula, Fraction, Interval, Real, VarSet};

use self::crew::Crew;
use self::finding::Finding;
use self::part::Part;
pub(crate) use self::roster::counting_rows;
use self::scale::Scale;
use self::split::Split;
use crate::settings::{Goal, Settings};
use crate::{Answer, Guarantee, Method, Phase, Progress, SupportChoice, SupportSummary, tuning};

pub(crate) fn run(
    formula: &Formula,
    goal: Goal,
    settings: &Settings,
    report: &(dyn Fn(&Progress) + Sync),
    budget: &mut Budget,
) -> Answer {
    if !formula.is_weighted() {
        return race(formula, goal, settings, report, budget);
    }
    let mut lowered = formula.clone();
    lowered.lower_weights();
    let mut answer = race(&lowered, goal, settings, report, budget);
    let has_zeros =
        lowered.clauses().len() > formula.clauses().len() || lowered.multiplier().is_zero();
    if has_zeros && answer.weighted_count.as_ref().is_some_and(Fraction::is_zero) {
        let plain = formula.projected_on(VarSet::new());
        answer.is_satisfiable = race(&plain, Goal::Count, settings, &|_| {}, budget).is_satisfiable;
    }
    answer
}

/// No whole weight of `formula` is 0.
fn race(
    formula: &Formula,
    goal: Goal,
    settings: &Settings,
    report: &(dyn Fn(&Progress) + Sync),
    budget: &mut Budget,
) -> Answer {
    let scale = Scale::of(formula);
    report(&Progress {
        phase: Phase::Simplify,
        support: None,
        rounds_done: 0,
        rounds_total: 0,
        bounds: scale.bounds(&Interval::new(Count::ZERO, formula.unconstrained_count())),
        estimate_log2: None,
    });

    let Split { settled, open } = split::split(formula, settings, budget);
    let crew = &Crew::new(budget);
    let parts = Part::all(open, goal, settings, crew);
    let mut plan = Plan { settings, scale, settled, parts };
    tracing::info!(parts = plan.parts.len(), work = budget.spent(), "simplified");
    crew.employ(|scope| plan.take_turns(goal, report, budget, (crew, scope)));
    report(&plan.progress());
    let mut answer = plan.answer(goal == Goal::Bound && !budget.is_cancelled());
    // A multiplier of 0 hides whether there is a model.
    answer.is_satisfiable.take_if(|_| formula.multiplier().is_zero());
    answer
}

struct Plan<'a> {
    settings: &'a Settings,
    scale: Scale,
    /// The factor that simplification and the small components gave.
    settled: Finding,
    /// The rest, the largest last.
    parts: Vec<Part>,
}

impl Plan<'_> {
    fn take_turns<'a>(
        &mut self,
        goal: Goal,
        report: &dyn Fn(&Progress),
        limits: &Budget,
        (crew, scope): (&'a Crew, &Scope<'a>),
    ) {
        // The work so far, and when the upper bound last fell by a bit, with its value then.
        let (mut spent, mut last_fall) = (0, (0, f64::INFINITY));
        while self.is_open() && !limits.is_cancelled() {
            let can_stop =
                |part: &Part| self.settings.method == Method::Auto || part.ledger.has_estimate();
            let progress_until =
                (2 * last_fall.0).clamp(tuning::BOUND_WORK, tuning::MOST_BOUND_WORK);
            if goal == Goal::Bound && spent >= progress_until && self.parts.iter().all(can_stop) {
                break;
            }
            self.parts.iter_mut().for_each(Part::grant_turn);
            let progress = self.progress();
            if let Some(upper) =
                progress.bounds.upper_log2.filter(|upper| upper + 1.0 < last_fall.1)
            {
                last_fall = (spent, upper);
            }
            report(&progress);
            let jobs = |turns| {
                self.parts.iter().enumerate().flat_map(move |(at, part)| part.jobs(at, turns))
            };
            crew.serve((0..=tuning::TURNS_AHEAD).flat_map(jobs).collect(), scope);
            spent += self.parts.iter_mut().map(|part| part.end_turn(crew)).sum::<u64>();
        }
    }

    fn is_open(&self) -> bool {
        self.zero().is_none() && self.parts.iter().any(Part::is_open)
    }

    /// The finding that a factor, and so the product, is 0.
    fn zero(&self) -> Option<&Finding> {
        let findings = self.parts.iter().filter_map(|part| part.ledger.finding.as_ref());
        findings.chain([&self.settled]).find(|finding| finding.count.is_zero())
    }

    fn interval(&self) -> Interval {
        let settled = Interval::exactly(self.settled.count.clone());
        self.parts.iter().fold(settled, |product, part| product.times(&part.ledger.interval))
    }

    /// The product of a guess for each part, inside its bounds.
    fn estimate_log2(&self) -> Option<f64> {
        let guess = |Part { ledger, .. }: &Part| {
            let guess =
                ledger.two_sided().map(|finding| Real::from(&finding.count)).or(ledger.guess)?;
            Some(guess.max(ledger.interval.lower().into()).min(ledger.interval.upper().into()))
        };
        let product =
            self.parts.iter().map(guess).product::<Option<Real>>()? * (&self.settled.count).into();
        let bounds = self.scale.bounds(&self.interval());
        let log2 = self.scale.log2(product).min(bounds.upper_log2?);
        Some(bounds.lower_log2.map_or(log2, |lower| log2.max(lower)))
    }

    fn progress(&self) -> Progress {
        let is_searching = self.is_open() && self.parts.iter().any(Part::is_about_to_search);
        let rounds = self.parts.iter().map(Part::rounds);
        let (rounds_done, rounds_total) = rounds.fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
        Progress {
            phase: if is_searching { Phase::Support } else { Phase::Count },
            support: Some(self.joined(self.parts.iter().map(|part| part.smallest_support))),
            rounds_done,
            rounds_total,
            bounds: self.scale.bounds(&self.interval()),
            estimate_log2: self.estimate_log2(),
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
        let Progress { bounds, support, estimate_log2, .. } = self.progress();
        let stopped = Answer {
            guarantee: Guarantee::Bounds,
            count: None,
            weighted_count: None,
            is_satisfiable: bounds.lower_log2.map(|_| true),
            estimate_log2,
            bounds,
            support,
            method: None,
            technique: None,
        };
        let of_part = |Part { ledger, .. }: &Part| {
            if may_bound { Some(ledger.best_bound()) } else { ledger.two_sided() }
        };
        let findings: Option<Vec<Finding>> = match self.zero() {
            Some(zero) => Some(vec![Finding { guarantee: Guarantee::Exact, ..zero.clone() }]),
            None => self.parts.iter().map(of_part).collect(),
        };
        let Some(findings) = findings else { return stopped };
        let whole =
            Count::product(findings.iter().chain([&self.settled]).map(|one| one.count.clone()));
        let weakest = findings.iter().max_by_key(|one| one.weakness()).unwrap_or(&self.settled);
        let is_two_sided = weakest.guarantee != Guarantee::UpperBound;
        let mut interval = Interval::exactly(whole.clone());
        if weakest.guarantee != Guarantee::Exact {
            let around = interval.widened(Real::new(1.0 + self.settings.tolerance.epsilon()));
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
        let (count, weighted_count) = self.scale.counts(whole);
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
        }
    }
}
