//! The race on one independent part.
//!
//! In each turn the attempts get work by weight and run side by side. The turn's result is that of
//! the first attempt, in a fixed order, that finishes; only later ones are interrupted. So nothing
//! depends on the threads or the clock.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;
use ubcount_formula::{Budget, Cancel, Count, Interval};

use super::attempt::{Attempt, Job, Step};
use super::finding::Finding;
use super::recipes::{Context, Recipe, summary};
use super::split::Problem;
use super::{Goal, tuning};
use crate::settings::Settings;
use crate::{Guarantee, Method, SupportChoice, SupportSummary, Technique};

pub(super) struct Part {
    context: Context,
    attempts: Vec<Attempt>,
    spent: u64,
    interval: Interval,
    smallest_support: SupportSummary,
    /// The support and method behind the upper end of the interval.
    tightest: (SupportSummary, Method),
    finding: Option<Finding>,
    /// A two-sided estimate that waits, until this much work, for an exact count to replace it.
    held: Option<(Finding, u64)>,
    upper_estimate: Option<Finding>,
}

impl Part {
    /// Shares the tolerance and the memory among `problems`.
    pub(super) fn all(problems: Vec<Problem>, goal: Goal, settings: &Settings) -> Vec<Self> {
        let is_projected = |problem: &Problem| !problem.formula.projection().is_empty();
        let estimated = problems.iter().filter(|problem| is_projected(problem)).count();
        let mut seeds = Pcg64::seed_from_u64(settings.seed);
        let memory = settings.memory / problems.len().max(1);
        let part = |problem: Problem| {
            let settings = Settings {
                tolerance: settings.tolerance.per_factor(estimated),
                seed: seeds.random(),
                // A part that only asks for satisfiability has no share of the tolerance.
                method: if is_projected(&problem) { settings.method } else { Method::Exact },
                memory,
                ..settings.clone()
            };
            Self::new(Context { problem, goal, settings })
        };
        problems.into_iter().map(part).collect()
    }

    fn new(context: Context) -> Self {
        let Problem { formula, gates } = &context.problem;
        let projection = formula.projection();
        let mut support = summary(SupportChoice::Projection, &projection);
        if context.settings.support == SupportChoice::Auto {
            let is = summary(SupportChoice::Is, &gates.independent_support(&projection));
            let ubs = summary(SupportChoice::Ubs, &gates.upper_bound_support(&projection));
            support = if ubs.size < is.size { ubs } else { is };
        }
        Self {
            attempts: context.first_attempts(),
            spent: 0,
            interval: Interval::new(Count::ZERO, Count::power_of_two(support.size)),
            smallest_support: support,
            tightest: (support, Method::Exact),
            finding: None,
            held: None,
            upper_estimate: None,
            context,
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.finding.is_none() && !self.attempts.is_empty()
    }

    pub(super) fn finding(&self) -> Option<&Finding> {
        self.finding.as_ref()
    }

    pub(super) fn has_estimate(&self) -> bool {
        self.finding.is_some() || self.held.is_some() || self.upper_estimate.is_some()
    }

    pub(super) fn interval(&self) -> &Interval {
        &self.interval
    }

    pub(super) fn smallest_support(&self) -> SupportSummary {
        self.smallest_support
    }

    /// The hashing rounds that are finished, and all of them.
    pub(super) fn rounds(&self) -> (usize, usize) {
        let rounds = self.attempts.iter().find_map(|attempt| match &attempt.job {
            Job::Hashing(hashing) => Some(hashing.rounds()),
            _ => None,
        });
        rounds.unwrap_or_default()
    }

    /// Whether the coming turn has a support search.
    pub(super) fn is_about_to_search(&self) -> bool {
        let searches = |attempt: &Attempt| {
            attempt.credit > 0
                && matches!(attempt.job, Job::Prepare(Recipe::Preimages | Recipe::Restrict(_)))
        };
        self.is_open() && self.attempts.iter().any(searches)
    }

    /// The least count that is known to be an upper bound.
    pub(super) fn best_bound(&self) -> Finding {
        let (support, method) = self.tightest;
        let upper = self.interval.upper().clone();
        let end = Finding {
            method,
            ..Finding::new(Guarantee::UpperBound, upper, support, Technique::BestBound)
        };
        let estimate = self.upper_estimate.clone().filter(|estimate| estimate.count <= end.count);
        self.held.clone().map(|(held, _)| held).or(estimate).unwrap_or(end)
    }

    /// Shares the next turn among the attempts, and puts the most promising first.
    pub(super) fn grant_turn(&mut self) {
        let first = tuning::FIRST_TURN.of(&self.context.problem.formula);
        let turn = (self.spent / tuning::TURN_DIVISOR).min(tuning::LONGEST_TURN).max(first) as f64;
        let spent = self.spent.max(first);
        let search_cost = tuning::SUPPORT_COST.of(&self.context.problem.formula);
        let end_is_near =
            self.attempts.iter().filter_map(Attempt::forecast).any(|left| left < search_cost)
                && self.spent < 2 * search_cost;
        let weight = |attempt: &Attempt| match attempt.job {
            Job::Prepare(_) | Job::Structure(_) if end_is_near => 0.0,
            _ => attempt.weight(spent),
        };
        self.attempts.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        let total: f64 = self.attempts.iter().map(weight).sum();
        for attempt in &mut self.attempts {
            attempt.credit = attempt.credit.min(0) + (turn * weight(attempt) / total).ceil() as i64;
        }
    }

    /// Runs the granted turn and returns its work. `limits` gives the cancel flags.
    pub(super) fn take_turn(&mut self, limits: &Budget) -> u64 {
        if !self.is_open() {
            return 0;
        }
        let interrupts: Vec<Cancel> = self.attempts.iter().map(|_| Cancel::new()).collect();
        let context = &self.context;
        let run = |(place, attempt): (usize, &mut Attempt)| {
            let (step, work) =
                attempt.advance(context, &limits.clone().with_cancel(&interrupts[place]));
            if matches!(&step, Step::Found(finding) if is_final(finding)) {
                interrupts[place + 1..].iter().for_each(Cancel::cancel);
            }
            (step, work)
        };
        let steps: Vec<(Step, u64)> =
            self.attempts.par_iter_mut().with_max_len(1).enumerate().map(run).collect();

        let before = self.spent;
        for (attempt, (step, work)) in std::mem::take(&mut self.attempts).into_iter().zip(steps) {
            self.spent += work;
            tracing::trace!(attempt = attempt.name(), work, total = attempt.spent);
            self.absorb_bounds(&attempt);
            match step {
                Step::Unfinished => self.attempts.push(attempt),
                Step::Replaced(attempts) => {
                    attempts.iter().for_each(|attempt| self.absorb_support(attempt.support));
                    self.attempts.extend(attempts);
                }
                Step::Found(finding) => {
                    tracing::info!(
                        attempt = attempt.name(),
                        work = attempt.spent,
                        of = self.spent,
                        "finished"
                    );
                    self.absorb_finding(finding);
                }
            }
            if self.finding.is_some() {
                return self.spent - before;
            }
        }
        self.hold_narrow_bounds();
        if let Some((held, _)) =
            self.held.take_if(|(_, until)| self.spent >= *until || self.attempts.is_empty())
        {
            self.settle(held);
        }
        self.spent - before
    }

    fn absorb_support(&mut self, support: SupportSummary) {
        if support.size < self.smallest_support.size
            || self.smallest_support.kind == SupportChoice::Projection
        {
            self.smallest_support = support;
        }
        self.cap(Count::power_of_two(support.size), support, Method::Exact);
    }

    fn absorb_bounds(&mut self, attempt: &Attempt) {
        let (lower, upper) = attempt.bounds();
        self.interval.raise(lower);
        let method = match attempt.job {
            Job::Hashing(_) => Method::Hashing,
            Job::Sampling(_) | Job::Preimages(_) => Method::Sampling,
            _ => Method::Exact,
        };
        upper.into_iter().for_each(|upper| self.cap(upper, attempt.support, method));
    }

    fn cap(&mut self, upper: Count, support: SupportSummary, method: Method) {
        if upper < *self.interval.upper() {
            self.interval.cap(upper);
            self.tightest = (support, method);
        }
    }

    fn absorb_finding(&mut self, finding: Finding) {
        if is_final(&finding) {
            self.settle(finding);
        } else if finding.guarantee == Guarantee::Approximate {
            self.hold(finding);
        } else if self.upper_estimate.as_ref().is_none_or(|best| finding.count < best.count) {
            self.upper_estimate = Some(finding);
        }
    }

    fn hold(&mut self, finding: Finding) {
        let until = self.spent * tuning::HOLD_FACTOR + tuning::HOLD_WORK;
        self.held.get_or_insert((finding, until));
    }

    /// Bounds within a factor 1+ε/4 of each other are a count: either end will do.
    fn hold_narrow_bounds(&mut self) {
        let (lower, upper) = (self.interval.lower(), self.interval.upper());
        let Settings { tolerance, method, .. } = self.context.settings;
        if method == Method::Auto
            && !lower.is_zero()
            && *upper < lower.scaled(1.0 + tolerance.epsilon() / 4.0)
        {
            let (support, method) = self.tightest;
            let finding =
                Finding::new(Guarantee::Approximate, upper.clone(), support, Technique::BestBound);
            self.hold(Finding { method, ..finding });
        }
    }

    fn settle(&mut self, finding: Finding) {
        let factor = match finding.guarantee {
            Guarantee::Exact => 1.0,
            _ => 1.0 + self.context.settings.tolerance.epsilon() * (1.0 + 1e-9),
        };
        self.interval.raise(finding.count.scaled(1.0 / factor));
        self.interval.cap(finding.count.scaled(factor));
        self.finding = Some(finding);
    }
}

/// Whether a finding ends the race at once.
fn is_final(finding: &Finding) -> bool {
    match finding.guarantee {
        Guarantee::Exact => true,
        Guarantee::Approximate => finding.count >= Count::from(tuning::SMALL_COUNT),
        _ => false,
    }
}
