//! The attempts on one independent part of the input.
//!
//! After each turn the part reads its attempts' reports in a fixed order, each as far as its credit
//! goes, and the first final count is the result. So nothing depends on the threads or the clock.
//!
//! If two bounds contradict each other and one of them is random, the event that δ pays for has happened, and
//! whatever comes next keeps the promise. So all random bounds are dropped, and their strategies start again
//! with fresh seeds.

use std::sync::Arc;

use ubcount_numbers::{Count, Real};

use super::attempt::Attempt;
use super::evidence::{Contradiction, Evidence, Source};
use super::executor::{Executor, Job};
use super::runner::{Context, Outcome, Report};
use super::scheduler;
use super::state::PartState;
use super::strategies::{Entry, PORTFOLIO, Risk, Shape};
use crate::form::{Form, FormKind};
use crate::settings::Question;
use crate::{Guarantee, Method, Strategy, SupportChoice, SupportSummary, tuning};

pub(super) struct Part {
    /// The given form, or the stated one until that is lowered.
    given: Arc<Form>,
    shape: Option<Shape>,
    context: Context,
    attempts: Vec<Attempt>,
    /// The forms that random strategies read.
    random_forms: Vec<(FormKind, Arc<Form>)>,
    spent: u64,
    /// The part of that which was not spent on subtasks.
    unrecorded: u64,
    /// The work after which the candidate is taken.
    deadline: u64,
    pub(super) state: PartState,
}

impl Part {
    pub(super) fn new(
        given: Arc<Form>,
        context: Context,
        executor: &Executor,
    ) -> Result<Self, Contradiction> {
        let context = context.with_journal(&given);
        let Context { question, settings, .. } = &context;
        let (most, epsilon) = (given.formula.unconstrained_count(), settings.tolerance.epsilon());
        let counts_from_bounds = settings.method == Method::Auto && question.allows_estimates();
        let state = PartState {
            evidence: Evidence::new(most, given.support, epsilon, counts_from_bounds),
            candidate: None,
            estimator: None,
            smallest_support: given.support,
            is_open: true,
            is_searching_support: false,
            rounds: (0, 0),
            nearest_end: None,
            left: None,
        };
        let mut part = Self {
            given: Arc::clone(&given),
            shape: None,
            context,
            attempts: Vec::new(),
            random_forms: Vec::new(),
            spent: 0,
            unrecorded: 0,
            deadline: u64::MAX,
            state,
        };
        if let Question::Cube(strategy) = part.context.question {
            // A cube is already in the form that its strategy reads.
            part.admit(Entry::of(strategy).reads, &given, executor);
        } else {
            part.start_from(given, executor)?;
        }
        Ok(part)
    }

    /// Takes `given` as the stated or the given form, from which the others are derived.
    fn start_from(&mut self, given: Arc<Form>, executor: &Executor) -> Result<(), Contradiction> {
        (self.given, self.shape) = (Arc::clone(&given), Shape::of(&given, self.context.question));
        self.admit(given.kind, &given, executor);
        let settings = &self.context.settings;
        if given.kind == FormKind::Given && settings.excluded.contains(&Strategy::Support) {
            // The projection is a support of itself.
            self.admit(FormKind::Restricted, &given, executor);
        } else if let (Some(gates), SupportChoice::Auto) = (given.gates(), settings.support) {
            let projection = given.formula.projection();
            let is = gates.independent_support(&projection);
            self.record_support(SupportSummary::of(SupportChoice::Is, &is))?;
            let ubs = gates.upper_bound_support(&projection);
            self.record_support(SupportSummary::of(SupportChoice::Ubs, &ubs))?;
        }
        Ok(())
    }

    pub(super) fn is_open(&self) -> bool {
        !self.is_decided() && !self.attempts.is_empty()
    }

    fn is_decided(&self) -> bool {
        self.state.evidence.finding.is_some() || self.spent >= self.deadline
    }

    pub(super) fn into_state(mut self) -> PartState {
        for Attempt { entry, spent, forecast, .. } in &self.attempts {
            tracing::debug!(
                attempt = entry.strategy.name(),
                work = spent,
                left = forecast.left,
                "unfinished"
            );
        }
        self.summarize();
        self.state
    }

    /// Brings up to date what the state says of the attempts.
    fn summarize(&mut self) {
        let (is_open, attempts, state) = (self.is_open(), self.attempts.iter(), &mut self.state);
        state.is_open = is_open;
        state.is_searching_support =
            is_open && attempts.clone().any(|one| one.credit > 0 && one.entry.searches_support());
        state.rounds = attempts.clone().find_map(|one| one.rounds).unwrap_or_default();
        state.nearest_end = attempts.clone().filter_map(|one| one.forecast.left).min();
        let trusted = attempts.filter(|one| !one.forecast.is_search);
        let left =
            if is_open { trusted.filter_map(|one| one.forecast.left).min() } else { Some(0) };
        state.left = left.map(|left| left as f64 / self.spent.max(1) as f64);
    }

    pub(super) fn grant_turn(&mut self) {
        if self.is_open() {
            let Context { settings, journal, .. } = &self.context;
            journal.iter().for_each(|journal| journal.note_work(self.spent, self.unrecorded));
            scheduler::grant_turn(
                &mut self.attempts,
                &self.given.formula,
                [self.spent, journal.as_ref().map_or(0, |journal| journal.earlier_work)],
                self.state.evidence.interval(),
                settings.opening_work(),
            );
        }
        self.summarize();
    }

    /// The work that its attempts are granted, and with `turns` above 0, that of so many more turns
    /// like this one. `index` is the part's.
    pub(super) fn jobs(&self, index: usize, turns: i64) -> impl Iterator<Item = Job> {
        self.attempts.iter().enumerate().map(move |(order, attempt)| Job {
            runner_id: attempt.runner_id,
            target: attempt.target(turns),
            is_due: turns == 0,
            rank: (index, order),
        })
    }

    /// Reads the reports of the granted turn, and returns its work.
    pub(super) fn end_turn(&mut self, executor: &Executor) -> Result<u64, Contradiction> {
        if !self.is_open() {
            return Ok(0);
        }
        let (before, mut contradiction) = (self.spent, None);
        for mut attempt in std::mem::take(&mut self.attempts) {
            let mut goes_on = !self.is_decided();
            // The executor skips later attempts once one has a final count. So reading stops there even if
            // that count is contradicted, or the result would depend on the threads.
            while goes_on
                && contradiction.is_none()
                && let Some(report) = attempt.next_report(executor)
            {
                goes_on = matches!(report.outcome, Outcome::Unfinished);
                contradiction = self.absorb(&attempt, report, executor).err();
            }
            if goes_on { self.attempts.push(attempt) } else { executor.dismiss(attempt.runner_id) }
        }
        contradiction.map_or(Ok(()), |contradiction| self.start_afresh(contradiction, executor))?;
        self.drop_outdated(executor);
        let evidence = &mut self.state.evidence;
        let estimates = self.attempts.iter().filter_map(|one| one.estimate);
        evidence.guess = estimates.reduce(Real::max);
        if evidence.finding.is_none() && self.context.question.is_count() {
            evidence.review(self.spent, self.attempts.is_empty());
        }
        if !self.is_open() {
            self.attempts.drain(..).for_each(|attempt| executor.dismiss(attempt.runner_id));
        }
        Ok(self.spent - before)
    }

    /// Records all in the report that agrees with the evidence. If something does not, it returns a
    /// contradiction, by preference one between certain bounds.
    fn absorb(
        &mut self,
        attempt: &Attempt,
        report: Report,
        executor: &Executor,
    ) -> Result<(), Contradiction> {
        self.spent += report.work;
        self.unrecorded += if report.forecast.is_split { 0 } else { report.work };
        let mut results = Vec::new();
        match report.form {
            Some(form) if form.kind == FormKind::Given => {
                results.push(self.start_from(Arc::new(form), executor));
            }
            Some(mut form) => {
                form.search.given = Some(Arc::clone(&self.given));
                results.push(self.record_support(form.support));
                self.admit(form.kind, &Arc::new(form), executor);
            }
            None => {}
        }
        if let Some((known, support)) = report.known {
            results.push(self.record_support(support));
            let (upper, source) = (known.upper.as_ref(), attempt.source(support));
            results.push(self.state.evidence.record_bounds(&known.lower, upper, source));
        }
        let (name, work) = (attempt.entry.strategy.name(), attempt.spent);
        if let Outcome::Candidate(candidate) = report.outcome {
            let price = candidate.price;
            tracing::info!(attempt = name, work, of = self.spent, price, "candidate");
            if self.state.candidate.as_ref().is_none_or(|best| price < best.price) {
                let Context { question, settings, .. } = &self.context;
                self.deadline = candidate.deadline(*question, settings, self.spent);
                self.state.candidate = Some(candidate);
            }
        } else if let Outcome::Found(finding, method) = report.outcome {
            tracing::info!(attempt = name, work, of = self.spent, "finished");
            if finding.guarantee == Guarantee::Exact {
                // It settles any contradiction of random bounds.
                results.retain(|result| result.as_ref().is_err_and(|one| one.is_certain));
            }
            if results.iter().all(Result::is_ok) {
                let source = attempt.source(finding.support);
                results.push(self.state.evidence.record(finding, source));
                self.state.estimator =
                    method.map(|method| (method, source)).or(self.state.estimator.take());
            }
        }
        let contradictions = results.into_iter().filter_map(Result::err);
        contradictions.max_by_key(|contradiction| contradiction.is_certain).map_or(Ok(()), Err)
    }

    /// Starts the strategies that read forms of this `kind`.
    fn admit(&mut self, kind: FormKind, form: &Arc<Form>, executor: &Executor) {
        let is_first = form.search.generation == 0;
        self.start(
            (kind, form),
            |entry| {
                (is_first || !entry.is_first_generation_only)
                    && !(entry.needs_simpler && form.is_like_given)
            },
            executor,
        );
        if PORTFOLIO.iter().any(|entry| entry.reads == kind && entry.risk != Risk::Certain) {
            self.random_forms.retain(|earlier| earlier.0 != kind);
            self.random_forms.push((kind, Arc::clone(form)));
        }
    }

    fn start(
        &mut self,
        (kind, form): (FormKind, &Arc<Form>),
        is_due: impl Fn(&Entry) -> bool,
        executor: &Executor,
    ) {
        let Context { question, settings, .. } = &self.context;
        let entries = PORTFOLIO.iter().filter(|entry| entry.reads == kind && is_due(entry));
        let wanted = entries.filter(|entry| entry.is_wanted(*question, settings));
        let attempt = |entry| Attempt::new(entry, (form, self.shape), &self.context, executor);
        self.attempts.extend(wanted.map(attempt));
    }

    /// Replaces all that is random, unless `contradiction` shows a fault.
    fn start_afresh(
        &mut self,
        contradiction: Contradiction,
        executor: &Executor,
    ) -> Result<(), Contradiction> {
        if contradiction.is_certain
            || self.context.settings.contradictions + 1 == tuning::MOST_CONTRADICTIONS
        {
            return Err(contradiction);
        }
        tracing::info!(strategies = ?contradiction.strategies, "a random bound is refuted; drawing again");
        self.state.evidence.drop_random_bounds();
        self.state.estimator = None;
        self.context.settings.draw_afresh();
        let is_random = |entry: &Entry| entry.risk != Risk::Certain;
        let stale = self.attempts.extract_if(.., |attempt| is_random(attempt.entry));
        stale.for_each(|attempt| executor.dismiss(attempt.runner_id));
        for (kind, form) in self.random_forms.clone() {
            self.start((kind, &form), is_random, executor);
        }
        Ok(())
    }

    /// Where a form has come again on a smaller support, each strategy keeps only its attempt on that one, and
    /// those that have done over half of their work. The same goes for a strategy that another replaces.
    fn drop_outdated(&mut self, executor: &Executor) {
        let all: Vec<_> =
            self.attempts.iter().map(|one| (one.entry.replaces, one.runner_id)).collect();
        let is_outdated = |attempt: &mut Attempt| {
            all.iter()
                .any(|&(strategy, id)| id > attempt.runner_id && strategy == attempt.entry.strategy)
                && attempt.forecast.left.is_none_or(|left| left > attempt.spent)
        };
        self.attempts
            .extract_if(.., is_outdated)
            .for_each(|attempt| executor.dismiss(attempt.runner_id));
    }

    /// A support bounds the number of projected models, but not their weight.
    fn record_support(&mut self, support: SupportSummary) -> Result<(), Contradiction> {
        let smallest = self.state.smallest_support;
        let is_first = smallest.kind == SupportChoice::Projection && support.kind != smallest.kind;
        if support.size >= smallest.size && !is_first {
            return Ok(());
        }
        self.state.smallest_support = support;
        let most = (!self.given.formula.is_weighted()).then(|| Count::power_of_two(support.size));
        let source = Source { strategy: None, method: Method::Exact, support, is_certain: true };
        self.state.evidence.record_bounds(&Count::ZERO, most.as_ref(), source)
    }
}

#[cfg(test)]
mod tests {
    use ubcount_formula::Budget;
    use ubcount_tests::closed_forms::is_within;
    use ubcount_tests::tangles::tangle;

    use super::*;
    use crate::form::Wiring;
    use crate::portfolio::context;
    use crate::settings::Settings;

    /// Runs one strategy on a formula, after a false bound which says that its count is at least 16 times the truth.
    fn run_after_false_bound(only: Strategy, is_certain: bool) -> Result<Part, Contradiction> {
        let (formula, truth) = tangle(2, false);
        let (executor, settings) = (&Executor::new(&Budget::unlimited()), Settings::default());
        let given = Arc::new(Form::new(formula, Wiring::Unknown));
        let context = context(Question::Count, Settings { only: Some(only), ..settings.clone() });
        let mut part = Part::new(given, context, executor)?;
        let (strategy, support) = (Some(Strategy::Population), part.state.smallest_support);
        let source = Source { strategy, method: Method::Sampling, support, is_certain };
        part.state.evidence.record_bounds(&(truth.clone() << 4), None, source).unwrap();
        executor.employ(|scope| {
            while part.is_open() {
                part.grant_turn();
                executor.serve(part.jobs(0, 0).collect(), scope);
                part.end_turn(executor)?;
            }
            Ok(())
        })?;
        let count = &part.state.evidence.finding.as_ref().unwrap().count;
        assert!(is_within(count, &truth, settings.tolerance), "{count} for {truth}");
        Ok(part)
    }

    #[test]
    fn a_lucky_bound_is_dropped_and_the_count_is_drawn_again() {
        let part = run_after_false_bound(Strategy::Stratified, false).unwrap();
        assert_eq!(part.context.settings.contradictions, 1);
    }

    #[test]
    fn a_false_certain_bound_is_a_fault() {
        for strategy in [Strategy::Dense, Strategy::Stratified] {
            let contradiction = run_after_false_bound(strategy, true).err().unwrap();
            assert_eq!(contradiction.strategies, [Some(Strategy::Population), Some(strategy)]);
            assert_eq!(contradiction.is_certain, strategy == Strategy::Dense);
        }
    }
}
