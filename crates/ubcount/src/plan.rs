//! The plan: simplify, split into independent parts, and let the methods race on each part.
//!
//! Why racing adds no bias: each random attempt has its share of δ before it starts, and what it
//! would answer is fixed by its own random numbers. Except with chance δ, *every* attempt would
//! answer rightly, so any rule for choosing among them does too (`docs/guarantees.md`).

mod attempt;
mod auction;
mod confirm;
#[cfg(test)]
mod conformance;
mod evidence;
mod executor;
mod finding;
mod leaning;
mod listing;
mod marginals;
mod part;
mod roster;
mod routes;
mod runner;
mod sampling;
mod scale;
mod scheduler;
mod signed;
mod split;
mod way_back;
mod worker;

use rayon::Scope;
use ubcount_formula::{Budget, Formula, VarSet};
use ubcount_numbers::{Count, Fraction, Interval, Real};

use self::evidence::Conflict;
use self::executor::Executor;
use self::finding::Finding;
pub(crate) use self::listing::models;
pub(crate) use self::marginals::{compile, marginals};
use self::part::Part;
pub(crate) use self::roster::row_names;
pub(crate) use self::sampling::sample;
pub(crate) use self::scale::Scale;
pub(crate) use self::signed::{WholeWeights, refined};
use self::split::Split;
pub use self::worker::PieceWorker;
use crate::settings::{Goal, Settings};
use crate::{
    Answer, Bounds, Error, Guarantee, Method, Phase, Progress, SupportChoice, SupportSummary,
    Technique, tuning,
};

pub(crate) type AnswerObserver = dyn Fn(Option<&Answer>) + Send + Sync;

/// Who is told of a run while it works.
#[derive(Clone, Copy)]
pub(crate) struct Observers<'a> {
    pub(crate) progress: &'a (dyn Fn(&Progress) + Sync),
    /// Gets a count that a stop would give, and `None` if that is withdrawn.
    pub(crate) provisional: Option<&'a AnswerObserver>,
}

impl Observers<'_> {
    const NONE: Self = Self { progress: &|_| {}, provisional: None };
}

pub(crate) fn run(
    formula: &Formula,
    goal: Goal,
    settings: &Settings,
    observers: Observers<'_>,
    budget: &mut Budget,
) -> Result<Answer, Error> {
    if goal == Goal::Count && settings.confirms {
        confirm::count(settings, observers, |settings, observers| {
            once(formula, goal, settings, observers, budget)
        })
    } else {
        once(formula, goal, settings, observers, budget)
    }
}

fn once(
    formula: &Formula,
    goal: Goal,
    settings: &Settings,
    observers: Observers<'_>,
    budget: &mut Budget,
) -> Result<Answer, Error> {
    if formula.is_signed() {
        return signed::count(formula, settings, observers, budget);
    }
    let scale = Scale::of(formula);
    if !formula.is_weighted() {
        return Ok(race(formula, scale, goal, settings, observers, budget)?);
    }
    let mut lowered = formula.clone();
    lowered.lower_weights();
    let mut answer = race(&lowered, scale, goal, settings, observers, budget)?;
    let has_zeros =
        lowered.clauses().len() > formula.clauses().len() || lowered.multiplier().is_zero();
    if has_zeros && answer.weighted_count.as_ref().is_some_and(Fraction::is_zero) {
        let plain = formula.projected_on(VarSet::new());
        let settings = &Settings { pieces: None, ..settings.clone() };
        let decided = once(&plain, Goal::Count, settings, Observers::NONE, budget)?;
        answer.is_satisfiable = decided.is_satisfiable;
    }
    Ok(answer)
}

/// No whole weight of `formula` is 0.
fn race(
    formula: &Formula,
    scale: Scale<'_>,
    goal: Goal,
    settings: &Settings,
    observers: Observers<'_>,
    budget: &mut Budget,
) -> Result<Answer, Conflict> {
    (observers.progress)(&Progress {
        phase: Phase::Simplify,
        support: None,
        rounds_done: 0,
        rounds_total: 0,
        bounds: scale.bounds(&Interval::new(Count::ZERO, formula.unconstrained_count())),
        estimate_log2: None,
        left: None,
    });

    let Split { settled, open, .. } = split::split(formula, settings, budget);
    let executor = &Executor::new(budget);
    let parts = Part::all(open, goal, settings, executor)?;
    let mut plan = Plan { settings, scale, settled, parts };
    tracing::info!(parts = plan.parts.len(), work = budget.spent(), "simplified");
    executor.employ(|scope| plan.take_turns(goal, observers, budget, (executor, scope)))?;
    (observers.progress)(&plan.progress());
    let mut answer = plan.answer(goal == Goal::Bound && !budget.is_cancelled());
    // A multiplier of 0 hides whether there is a model.
    answer.is_satisfiable.take_if(|_| formula.multiplier().is_zero());
    Ok(answer)
}

/// Runs the turn that the parts have granted, and returns its work.
fn turn<'a>(
    parts: &mut [Part],
    executor: &'a Executor,
    scope: &Scope<'a>,
) -> Result<u64, Conflict> {
    let jobs = |turns| parts.iter().enumerate().flat_map(move |(at, part)| part.jobs(at, turns));
    executor.serve((0..=tuning::TURNS_AHEAD).flat_map(jobs).collect(), scope);
    parts.iter_mut().map(|part| part.end_turn(executor)).sum()
}

impl From<Conflict> for Error {
    fn from(Conflict { rows: [higher, lower], .. }: Conflict) -> Self {
        Self::Disagreement(format!("'{higher}' finds more models than '{lower}' allows"))
    }
}

struct Plan<'a> {
    settings: &'a Settings,
    scale: Scale<'a>,
    /// The factor that simplification and the small components gave.
    settled: Finding,
    /// The rest, the largest last.
    parts: Vec<Part>,
}

impl Plan<'_> {
    fn take_turns<'a>(
        &mut self,
        goal: Goal,
        observers: Observers<'_>,
        limits: &Budget,
        (executor, scope): (&'a Executor, &Scope<'a>),
    ) -> Result<(), Conflict> {
        // The work so far, and when the upper bound last fell by a bit, with its value then.
        let (mut spent, mut last_fall) = (0, (0, f64::INFINITY));
        let (mut had_count, mut said) = (false, None);
        while self.is_open() && !limits.is_cancelled() && spent < self.settings.work_limit {
            if let Some(tell) = observers.provisional
                && std::mem::replace(&mut had_count, self.has_count()) != had_count
            {
                tell(had_count.then(|| self.answer(false)).as_ref());
            }
            let can_stop =
                |part: &Part| self.settings.method == Method::Auto || part.evidence.has_estimate();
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
            if said.replace(progress.bounds) != Some(progress.bounds) {
                let Bounds { lower_log2, upper_log2 } = progress.bounds;
                tracing::info!(lower_log2, upper_log2, work = spent, "bounds");
            }
            (observers.progress)(&progress);
            spent += turn(&mut self.parts, executor, scope)?;
        }
        Ok(())
    }

    /// Whether a stop would give a count.
    fn has_count(&self) -> bool {
        self.parts.iter().all(|part| part.evidence.two_sided().is_some()) || self.middle().is_some()
    }

    /// A count from the bounds on the whole. They can be close enough though those of some part are not
    /// within its share of the tolerance, or though the method that was asked for has not ended.
    fn middle(&self) -> Option<Count> {
        (self.settings.method != Method::Exact).then_some(())?;
        evidence::middle(&self.interval(), self.settings.tolerance.epsilon())
    }

    fn is_open(&self) -> bool {
        self.zero().is_none() && self.parts.iter().any(Part::is_open)
    }

    /// The finding that a factor, and so the product, is 0.
    fn zero(&self) -> Option<&Finding> {
        let findings = self.parts.iter().filter_map(|part| part.evidence.finding.as_ref());
        findings.chain([&self.settled]).find(|finding| finding.count.is_zero())
    }

    fn interval(&self) -> Interval {
        let settled = Interval::exactly(self.settled.count.clone());
        self.parts.iter().fold(settled, |product, part| product.times(part.evidence.interval()))
    }

    /// The product of a guess for each part, inside its bounds. For want of a better, that is the lower one.
    fn estimate_log2(&self) -> Option<f64> {
        let guess = |Part { evidence, .. }: &Part| {
            let found = Some(Real::from(evidence.interval().lower())).filter(|low| !low.is_zero());
            let counted = evidence.two_sided().map(|finding| Real::from(&finding.count));
            let guess = counted.or(evidence.guess).or(found)?;
            Some(
                guess
                    .max(evidence.interval().lower().into())
                    .min(evidence.interval().upper().into()),
            )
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
            left: self.parts.iter().map(Part::left).try_fold(0.0, |most, one| Some(one?.max(most))),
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
        let stopped = Answer { estimate_log2, support, ..Answer::within(bounds) };
        let of_part = |Part { evidence, .. }: &Part| {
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
                let from_bounds = |part: &Part| Finding {
                    guarantee: Guarantee::Approximate,
                    method: Method::Bounds,
                    technique: Technique::BestBound,
                    ..part.evidence.best_bound()
                };
                (whole, self.parts.iter().map(from_bounds).collect())
            }
            (None, Some(findings)) => {
                let factors = findings.iter().chain([&self.settled]).map(|one| one.count.clone());
                (Count::product(factors), findings)
            }
            (None, None) => return stopped,
        };
        let weakest = findings.iter().max_by_key(|one| one.weakness()).unwrap_or(&self.settled);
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
            rows: findings.iter().flat_map(|finding| finding.rows.clone()).collect(),
            ..stopped
        }
    }
}
