//! The race on one independent part.
//!
//! In each turn the attempts run side by side on their credits. The turn's result is that of the
//! first attempt, in a fixed order, that finishes; only later ones are interrupted. So nothing
//! depends on the threads or the clock.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;
use ubcount_formula::{Budget, Cancel, Count, Formula};

use super::attempt::{Attempt, Outcome};
use super::ledger::Ledger;
use super::scheduler;
use crate::forms::Form;
use crate::methods::Known;
use crate::problem::Problem;
use crate::settings::{Goal, Settings};
use crate::{Method, SupportChoice, SupportSummary, tuning};

pub(super) struct Part {
    given: Arc<Problem>,
    goal: Goal,
    settings: Settings,
    attempts: Vec<Attempt>,
    spent: u64,
    pub(super) ledger: Ledger,
    pub(super) smallest_support: SupportSummary,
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
                row: settings.row.filter(|_| is_projected(&problem)),
                memory,
                ..settings.clone()
            };
            Self::new(Arc::new(problem), goal, settings)
        };
        problems.into_iter().map(part).collect()
    }

    fn new(given: Arc<Problem>, goal: Goal, settings: Settings) -> Self {
        let (most, epsilon) = (given.formula.unconstrained_count(), settings.tolerance.epsilon());
        let mut part = Self {
            attempts: Attempt::all(Form::Given, &given, goal, &settings),
            spent: 0,
            ledger: Ledger::new(most, given.support, epsilon, settings.method),
            smallest_support: given.support,
            given: Arc::clone(&given),
            goal,
            settings,
        };
        if let Some(gates) = given.gates().filter(|_| part.settings.support == SupportChoice::Auto)
        {
            let projection = given.formula.projection();
            part.record_support(SupportSummary::of(
                SupportChoice::Is,
                &gates.independent_support(&projection),
            ));
            part.record_support(SupportSummary::of(
                SupportChoice::Ubs,
                &gates.upper_bound_support(&projection),
            ));
        }
        part
    }

    pub(super) fn is_open(&self) -> bool {
        self.ledger.finding.is_none() && !self.attempts.is_empty()
    }

    /// The hashing rounds that are finished, and all of them.
    pub(super) fn rounds(&self) -> (usize, usize) {
        self.attempts.iter().find_map(Attempt::rounds).unwrap_or_default()
    }

    /// Whether the coming turn has a support search.
    pub(super) fn is_about_to_search(&self) -> bool {
        let searches = |attempt: &Attempt| attempt.credit > 0 && attempt.row().searches_support();
        self.is_open() && self.attempts.iter().any(searches)
    }

    pub(super) fn grant_turn(&mut self) {
        if self.is_open() {
            scheduler::grant_turn(
                &mut self.attempts,
                &self.given.formula,
                self.spent,
                &self.ledger.interval,
            );
        }
    }

    /// Runs the granted turn and returns its work. `limits` gives the cancel flags.
    pub(super) fn take_turn(&mut self, limits: &Budget) -> u64 {
        if !self.is_open() {
            return 0;
        }
        let interrupts: Vec<Cancel> = self.attempts.iter().map(|_| Cancel::new()).collect();
        let (goal, settings) = (self.goal, &self.settings);
        let run = |(place, attempt): (usize, &mut Attempt)| {
            let limits = limits.clone().with_cancel(&interrupts[place]);
            let (outcome, work) = attempt.advance(goal, settings, &limits);
            if matches!(&outcome, Outcome::Found(finding) if finding.is_final()) {
                interrupts[place + 1..].iter().for_each(Cancel::cancel);
            }
            (outcome, work)
        };
        let outcomes: Vec<(Outcome, u64)> =
            self.attempts.par_iter_mut().with_max_len(1).enumerate().map(run).collect();

        let before = self.spent;
        self.ledger.guess = None;
        for (attempt, (outcome, work)) in
            std::mem::take(&mut self.attempts).into_iter().zip(outcomes)
        {
            self.spent += work;
            self.absorb(attempt, outcome, work);
            if self.ledger.finding.is_some() {
                self.attempts.clear();
                return self.spent - before;
            }
        }
        self.drop_outdated();
        self.ledger.review(self.spent, self.attempts.is_empty());
        self.spent - before
    }

    fn absorb(&mut self, mut attempt: Attempt, outcome: Outcome, work: u64) {
        let (name, total) = (attempt.row().name, attempt.spent);
        tracing::trace!(
            attempt = name,
            work,
            total,
            left = attempt.forecast(&self.ledger.interval).left
        );
        if attempt.is_counting() {
            self.record_support(attempt.support);
            self.ledger.record_bounds(attempt.bounds(), attempt.support, attempt.method());
        }
        if let Some((form, problem)) = attempt.take_form() {
            self.admit(form, Arc::new(problem));
        }
        match outcome {
            Outcome::Unfinished => self.attempts.push(attempt),
            Outcome::Over => {}
            Outcome::Derived(form, problem) => self.admit(form, Arc::from(problem)),
            Outcome::Found(finding) => {
                tracing::info!(attempt = name, work = total, of = self.spent, "finished");
                self.ledger.record(finding);
            }
        }
    }

    fn admit(&mut self, form: Form, problem: Arc<Problem>) {
        self.record_support(problem.support);
        if form != Form::Intensified || !self.repeats_given(&problem.formula) {
            self.attempts.extend(Attempt::all(form, &problem, self.goal, &self.settings));
        }
    }

    /// Whether searching `formula` would be doing again what the attempts on the given form do.
    fn repeats_given(&self, formula: &Formula) -> bool {
        let keeps = |measure: fn(&Formula) -> usize| {
            measure(formula) as f64 >= tuning::UNCHANGED_SHARE * measure(&self.given.formula) as f64
        };
        let has_given_rows =
            self.settings.support == SupportChoice::Auto && self.settings.row.is_none();
        has_given_rows && keeps(Formula::var_count) && keeps(Formula::size)
    }

    /// Where a form has come again, smaller, its rows keep only their attempts on that.
    fn drop_outdated(&mut self) {
        let is_new = |attempt: &&Attempt| attempt.spent == 0;
        let renewed: Vec<&str> =
            self.attempts.iter().filter(is_new).map(|new| new.row().name).collect();
        self.attempts.retain(|attempt| is_new(&attempt) || !renewed.contains(&attempt.row().name));
    }

    /// A support bounds the number of projected models, but not their weight.
    fn record_support(&mut self, support: SupportSummary) {
        let smallest = self.smallest_support;
        let is_first = smallest.kind == SupportChoice::Projection && support.kind != smallest.kind;
        if support.size < smallest.size || is_first {
            self.smallest_support = support;
            if !self.given.formula.is_weighted() {
                let known =
                    Known { upper: Some(Count::power_of_two(support.size)), ..Known::default() };
                self.ledger.record_bounds(known, support, Method::Exact);
            }
        }
    }
}
