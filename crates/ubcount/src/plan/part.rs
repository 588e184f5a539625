//! The race on one independent part.
//!
//! After each turn the part reads its attempts' reports in a fixed order, each as far as its credit
//! goes, and the first final count is the result. So nothing depends on the threads or the clock.
//!
//! Claims that conflict show that an attempt is bad, so δ is spent whatever comes next. If one of them
//! is random, all random claims are dropped, and their rows start again with fresh seeds.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_numbers::{Count, Real};

use super::attempt::Attempt;
use super::auction::Offer;
use super::evidence::{Conflict, Evidence, Source};
use super::executor::{Executor, Job};
use super::leaning::Kind;
use super::roster::{ROSTER, Risk, Row};
use super::runner::{Outcome, Report};
use super::scheduler;
use crate::forms::Form;
use crate::problem::Problem;
use crate::settings::{Goal, Settings};
use crate::{Guarantee, Method, SupportChoice, SupportSummary, tuning};

const SUPPORT_ROW: &str = "support";

pub(super) struct Part {
    given: Arc<Problem>,
    goal: Goal,
    kind: Option<Kind>,
    settings: Settings,
    attempts: Vec<Attempt>,
    /// The forms that random rows read.
    random_forms: Vec<(Form, Arc<Problem>)>,
    spent: u64,
    pub(super) evidence: Evidence,
    pub(super) smallest_support: SupportSummary,
    /// Where the goal is no count: the cheapest so far, and the work after which it is taken.
    pub(super) offer: Option<(Offer, u64)>,
}

impl Part {
    pub(super) fn all(
        problems: Vec<Problem>,
        goal: Goal,
        settings: &Settings,
        executor: &Executor,
    ) -> Result<Vec<Self>, Conflict> {
        let shares = Self::shares(problems.iter(), settings);
        let part = |(problem, settings)| Self::new(Arc::new(problem), goal, settings, executor);
        problems.into_iter().zip(shares).map(part).collect()
    }

    /// Shares the tolerance and the memory among `problems`.
    pub(super) fn shares<'a>(
        problems: impl Iterator<Item = &'a Problem>,
        settings: &Settings,
    ) -> Vec<Settings> {
        let are_projected: Vec<bool> =
            problems.map(|one| !one.formula.projection().is_empty()).collect();
        let estimated = are_projected.iter().filter(|&&is_projected| is_projected).count();
        let mut seeds = Pcg64::seed_from_u64(settings.seed);
        let share = |(place, &is_projected): (usize, &bool)| Settings {
            place: (place, 0),
            tolerance: settings.tolerance.per_factor(estimated),
            seed: seeds.random(),
            // A part that only asks for satisfiability has no share of the tolerance.
            method: if is_projected { settings.method } else { Method::Exact },
            row: settings.row.filter(|_| is_projected),
            memory: settings.memory / are_projected.len(),
            ..settings.clone()
        };
        are_projected.iter().enumerate().map(share).collect()
    }

    pub(super) fn new(
        given: Arc<Problem>,
        goal: Goal,
        settings: Settings,
        executor: &Executor,
    ) -> Result<Self, Conflict> {
        let (most, epsilon) = (given.formula.unconstrained_count(), settings.tolerance.epsilon());
        let mut part = Self {
            attempts: Vec::new(),
            random_forms: Vec::new(),
            spent: 0,
            evidence: Evidence::new(most, given.support, epsilon, settings.method),
            smallest_support: given.support,
            offer: None,
            kind: Kind::of(&given, goal),
            given: Arc::clone(&given),
            goal,
            settings,
        };
        part.admit(Form::Given, &given, executor);
        if part.settings.excluded.contains(&SUPPORT_ROW) {
            // The projection is a support of itself.
            part.admit(Form::Restricted, &given, executor);
        } else if let (Some(gates), SupportChoice::Auto) = (given.gates(), part.settings.support) {
            let projection = given.formula.projection();
            let is = gates.independent_support(&projection);
            part.record_support(SupportSummary::of(SupportChoice::Is, &is))?;
            let ubs = gates.upper_bound_support(&projection);
            part.record_support(SupportSummary::of(SupportChoice::Ubs, &ubs))?;
        }
        Ok(part)
    }

    pub(super) fn is_open(&self) -> bool {
        !self.is_decided() && !self.attempts.is_empty()
    }

    fn is_decided(&self) -> bool {
        self.evidence.finding.is_some()
            || self.offer.as_ref().is_some_and(|offer| self.spent >= offer.1)
    }

    /// The hashing rounds that are finished, and all of them.
    pub(super) fn rounds(&self) -> (usize, usize) {
        self.attempts.iter().find_map(|attempt| attempt.rounds).unwrap_or_default()
    }

    /// The work that is left as a multiple of that so far, if it is foreseen by something else than a search.
    pub(super) fn left(&self) -> Option<f64> {
        let lefts = self
            .attempts
            .iter()
            .filter(|one| !one.forecast.is_search)
            .filter_map(|one| one.forecast.left);
        if self.is_open() {
            Some(lefts.min()? as f64 / self.spent.max(1) as f64)
        } else {
            Some(0.0)
        }
    }

    /// Whether the coming turn has a support search.
    pub(super) fn is_about_to_search(&self) -> bool {
        let searches = |attempt: &Attempt| attempt.credit > 0 && attempt.row.searches_support();
        self.is_open() && self.attempts.iter().any(searches)
    }

    pub(super) fn grant_turn(&mut self) {
        if self.is_open() {
            scheduler::grant_turn(
                &mut self.attempts,
                &self.given.formula,
                self.spent,
                self.evidence.interval(),
                (self.goal == Goal::Count).then(|| self.settings.least_division()),
            );
        }
    }

    /// The work that its attempts are granted, and with `turns` above 0, that of so many more turns
    /// like this one. `place` is the part's.
    pub(super) fn jobs(&self, place: usize, turns: i64) -> impl Iterator<Item = Job> {
        self.attempts.iter().enumerate().map(move |(order, attempt)| Job {
            lane: attempt.lane,
            target: attempt.target(turns),
            is_due: turns == 0,
            rank: (place, order),
        })
    }

    /// Reads the reports of the granted turn, and returns its work.
    pub(super) fn end_turn(&mut self, executor: &Executor) -> Result<u64, Conflict> {
        if !self.is_open() {
            return Ok(0);
        }
        let (before, mut conflict) = (self.spent, None);
        for mut attempt in std::mem::take(&mut self.attempts) {
            let mut goes_on = !self.is_decided();
            // After a final count the other reports need not be there, even if it is refused.
            while goes_on
                && conflict.is_none()
                && let Some(report) = attempt.next_report(executor)
            {
                goes_on = matches!(report.outcome, Outcome::Unfinished);
                conflict = self.absorb(&attempt, report, executor).err();
            }
            if goes_on { self.attempts.push(attempt) } else { executor.dismiss(attempt.lane) }
        }
        conflict.map_or(Ok(()), |conflict| self.start_afresh(conflict, executor))?;
        self.drop_outdated(executor);
        self.evidence.guess = self
            .attempts
            .iter()
            .filter_map(|one| one.estimate)
            .reduce(Real::max)
            .or(self.evidence.guess);
        if self.evidence.finding.is_none() && self.goal.is_count() {
            self.evidence.review(self.spent, self.attempts.is_empty());
        }
        if !self.is_open() {
            self.attempts.drain(..).for_each(|attempt| executor.dismiss(attempt.lane));
        }
        Ok(self.spent - before)
    }

    /// Takes all of a report that can stand, and returns its gravest conflict.
    fn absorb(
        &mut self,
        attempt: &Attempt,
        report: Report,
        executor: &Executor,
    ) -> Result<(), Conflict> {
        self.spent += report.work;
        let mut results = Vec::new();
        if let Some((form, mut problem)) = report.form {
            problem.search.given = Some(Arc::clone(&self.given));
            results.push(self.record_support(problem.support));
            self.admit(form, &Arc::new(problem), executor);
        }
        if let Some((known, support)) = report.known {
            results.push(self.record_support(support));
            let (upper, source) = (known.upper.as_ref(), attempt.source(support));
            results.push(self.evidence.record_bounds(&known.lower, upper, source));
        }
        let (row, work) = (attempt.row.name, attempt.spent);
        if let Outcome::Offered(offer) = report.outcome {
            tracing::info!(attempt = row, work, of = self.spent, price = offer.price, "offered");
            if self.offer.as_ref().is_none_or(|(best, _)| offer.price < best.price) {
                let deadline = offer.deadline(self.goal, &self.settings, self.spent);
                self.offer = Some((offer, deadline));
            }
        } else if let Outcome::Found(finding) = report.outcome {
            tracing::info!(attempt = row, work, of = self.spent, "finished");
            if finding.guarantee == Guarantee::Exact {
                // It settles any conflict with random claims.
                results.retain(|result| result.as_ref().is_err_and(|one| one.is_certain));
            }
            if results.iter().all(Result::is_ok) {
                let source = attempt.source(finding.support);
                results.push(self.evidence.record(finding, source));
            }
        }
        let conflicts = results.into_iter().filter_map(Result::err);
        conflicts.max_by_key(|conflict| conflict.is_certain).map_or(Ok(()), Err)
    }

    fn admit(&mut self, form: Form, problem: &Arc<Problem>, executor: &Executor) {
        let is_first = problem.search.generation == 0;
        self.start((form, problem), |row| is_first || !row.is_once, executor);
        if ROSTER.iter().any(|row| row.reads == form && row.risk != Risk::Certain) {
            self.random_forms.retain(|earlier| earlier.0 != form);
            self.random_forms.push((form, Arc::clone(problem)));
        }
    }

    fn start(
        &mut self,
        form: (Form, &Arc<Problem>),
        rows: impl Fn(&Row) -> bool,
        executor: &Executor,
    ) {
        self.attempts.extend(Attempt::all(
            form,
            rows,
            (self.goal, self.kind),
            &self.settings,
            executor,
        ));
    }

    /// Replaces all that is random, unless `conflict` shows a fault.
    fn start_afresh(&mut self, conflict: Conflict, executor: &Executor) -> Result<(), Conflict> {
        if conflict.is_certain || self.settings.place.1 + 1 == tuning::MOST_CONFLICTS {
            return Err(conflict);
        }
        tracing::info!(rows = ?conflict.rows, "a random claim is refuted; drawing again");
        self.evidence.drop_random_claims();
        self.settings.draw_afresh();
        let is_random = |row: &Row| row.risk != Risk::Certain;
        let stale = self.attempts.extract_if(.., |attempt| is_random(attempt.row));
        stale.for_each(|attempt| executor.dismiss(attempt.lane));
        for (form, problem) in self.random_forms.clone() {
            self.start((form, &problem), is_random, executor);
        }
        Ok(())
    }

    /// Where a form has come again, smaller, its rows keep only their attempts on that, and those that
    /// are past their middle.
    fn drop_outdated(&mut self, executor: &Executor) {
        let lanes: Vec<_> = self.attempts.iter().map(|one| (one.row.name, one.lane)).collect();
        let is_outdated = |attempt: &mut Attempt| {
            lanes.iter().any(|&(name, lane)| lane > attempt.lane && name == attempt.row.name)
                && attempt.forecast.left.is_none_or(|left| left > attempt.spent)
        };
        self.attempts
            .extract_if(.., is_outdated)
            .for_each(|attempt| executor.dismiss(attempt.lane));
    }

    /// A support bounds the number of projected models, but not their weight.
    fn record_support(&mut self, support: SupportSummary) -> Result<(), Conflict> {
        let smallest = self.smallest_support;
        let is_first = smallest.kind == SupportChoice::Projection && support.kind != smallest.kind;
        if support.size >= smallest.size && !is_first {
            return Ok(());
        }
        self.smallest_support = support;
        let most = (!self.given.formula.is_weighted()).then(|| Count::power_of_two(support.size));
        let source = Source { row: SUPPORT_ROW, method: Method::Exact, support, is_certain: true };
        self.evidence.record_bounds(&Count::ZERO, most.as_ref(), source)
    }
}

#[cfg(test)]
mod tests {
    use ubcount_formula::Budget;
    use ubcount_tests::closed_forms::is_within;
    use ubcount_tests::tangles::tangle;

    use super::*;
    use crate::problem::Wiring;

    /// Races one row on a formula, after a false claim that its count is at least 16 times the truth.
    fn race_after_false_bound(row: &'static str, is_certain: bool) -> Result<Part, Conflict> {
        let (formula, truth) = tangle(2, false);
        let (executor, settings) = (&Executor::new(&Budget::unlimited()), Settings::default());
        let given = Arc::new(Problem::new(formula, Wiring::Unknown));
        let mut part = Part::new(
            given,
            Goal::Count,
            Settings { row: Some(row), ..settings.clone() },
            executor,
        )?;
        let support = part.smallest_support;
        let source = Source { row: "population", method: Method::Sampling, support, is_certain };
        part.evidence.record_bounds(&(truth.clone() << 4), None, source).unwrap();
        executor.employ(|scope| {
            while part.is_open() {
                part.grant_turn();
                executor.serve(part.jobs(0, 0).collect(), scope);
                part.end_turn(executor)?;
            }
            Ok(())
        })?;
        let count = &part.evidence.finding.as_ref().unwrap().count;
        assert!(is_within(count, &truth, settings.tolerance), "{count} for {truth}");
        Ok(part)
    }

    #[test]
    fn a_lucky_bound_is_dropped_and_the_count_is_drawn_again() {
        assert_eq!(race_after_false_bound("stratified", false).unwrap().settings.place.1, 1);
    }

    #[test]
    fn a_false_certain_bound_is_a_fault() {
        for row in ["dense", "stratified"] {
            let conflict = race_after_false_bound(row, true).err().unwrap();
            assert_eq!((conflict.rows, conflict.is_certain), (["population", row], row == "dense"));
        }
    }
}
