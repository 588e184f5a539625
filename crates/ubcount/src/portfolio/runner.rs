//! Runs one strategy in slices, and reports on each.
//!
//! Invariant: the size of a slice depends only on the runner's own work so far. So its reports are
//! the same whenever, and on whatever thread, they are made.

mod pausable;
mod splitting;

use std::sync::Arc;

use ubcount_formula::Budget;
use ubcount_numbers::Count;

use self::pausable::Pausable;
use super::candidate::{Candidate, price};
use super::finding::Finding;
use super::strategies::{Action, Entry, Risk};
use crate::form::{Form, FormKind, Setup};
use crate::methods::step::{Artifact, Forecast, Known, Step};
use crate::methods::{Resumable, Started};
use crate::settings::{Question, Settings};
use crate::subtasks::cubes::solver::CubeCounter;
use crate::subtasks::journal::Journal;
use crate::tuning;
use crate::{Guarantee, Strategy, SupportSummary, Technique};

enum State {
    Waiting,
    Over,
    Preparing(Box<Pausable<Option<Prepared>>>),
    Counting(Box<dyn Resumable>),
}

/// What the action of a strategy gives.
enum Prepared {
    Form(Box<Form>),
    Method(Started),
}

/// What all runners on one part are told.
#[derive(Clone)]
pub(crate) struct Context {
    pub(crate) question: Question,
    pub(crate) settings: Settings,
    pub(crate) count_cube: CubeCounter,
    /// Only for a count that has a store.
    pub(crate) journal: Option<Arc<Journal>>,
}

pub(crate) struct Runner {
    entry: &'static Entry,
    context: Context,
    form: Arc<Form>,
    state: State,
    support: SupportSummary,
    /// The strategies that its results rest on.
    strategies: Vec<Strategy>,
    spent: u64,
    /// Whether it has been split into subtasks, or found unfit for that.
    is_split: bool,
}

/// What a slice took, and how things stood after it.
pub(super) struct Report {
    /// At least 1.
    pub(super) work: u64,
    pub(super) outcome: Outcome,
    /// What a method knows of the part's count, and the variables that it counts over.
    pub(super) known: Option<(Known, SupportSummary)>,
    /// A form that the slice has brought.
    pub(super) form: Option<Form>,
    pub(super) forecast: Forecast,
    pub(super) rounds: Option<(usize, usize)>,
}

pub(super) enum Outcome {
    Unfinished,
    /// With the method, if that may be asked for a better estimate.
    Found(Finding, Option<Box<dyn Resumable>>),
    Candidate(Candidate),
    Over,
}

impl Outcome {
    /// Whether it answers for its part at once. A small estimate waits for an exact count, and an upper bound
    /// for a better one.
    pub(super) fn is_final(&self) -> bool {
        match self {
            Self::Found(finding, _) => finding.is_final,
            Self::Candidate(candidate) => candidate.price == 0,
            Self::Unfinished | Self::Over => false,
        }
    }
}

impl Runner {
    /// For the strategy of `entry`, which reads `form`.
    pub(crate) fn new(entry: &'static Entry, form: &Arc<Form>, context: &Context) -> Self {
        Self {
            entry,
            context: context.clone(),
            form: Arc::clone(form),
            state: State::Waiting,
            support: form.support,
            strategies: form.derived_by.iter().copied().chain([entry.strategy]).collect(),
            spent: 0,
            is_split: false,
        }
    }

    /// Runs the next slice. `limits` gives the cancel flags.
    pub(super) fn advance(&mut self, limits: &Budget, is_leading: bool) -> Report {
        let budget = &mut limits.overdraft();
        let (mut outcome, mut form) = (Outcome::Over, None);
        match self.prepare(budget) {
            Some(Prepared::Form(derived)) => form = Some(*derived),
            Some(Prepared::Method(started)) => self.start_counting(started),
            None => {}
        }
        self.split_if_due(budget);
        let rest = slice_after(self.spent).saturating_sub(budget.spent());
        let (mut known, mut rounds) = (None, None);
        match &mut self.state {
            State::Waiting | State::Over => {}
            State::Preparing(_) => outcome = Outcome::Unfinished,
            State::Counting(method) => {
                method.set_leading(is_leading);
                let step = budget.limited(rest, |rest| method.advance(rest));
                let bounds = self.context.question.is_count().then(|| method.bounds());
                rounds = method.rounds();
                known = bounds.map(|bounds| (self.of_part(bounds), self.support));
                outcome = self.outcome_of(step);
            }
        }
        let work = budget.spent().max(1);
        self.spent += work;
        Report { work, outcome, known, form, forecast: self.forecast(), rounds }
    }

    /// Starts the strategy's action, or runs the next slice of one that pauses.
    fn prepare(&mut self, budget: &mut Budget) -> Option<Prepared> {
        if let State::Waiting = self.state {
            if !self.entry.is_slow_to_start {
                self.state = State::Over;
                return self.action()(budget);
            }
            let action = Pausable::start(self.action(), slice_after, budget);
            self.state = State::Preparing(Box::new(action));
        }
        let State::Preparing(action) = &mut self.state else { return None };
        let prepared = action.advance(budget)?;
        self.state = State::Over;
        prepared
    }

    fn action(&self) -> impl FnOnce(&mut Budget) -> Option<Prepared> + Clone + Send + use<> {
        let (entry, question) = (self.entry, self.context.question);
        let (form, context) = (Arc::clone(&self.form), self.context.clone());
        move |budget| {
            let (form, settings) = (&*form, &context.settings);
            let (tolerance, seed) = entry.randomness(question, settings, form.search.generation);
            let uses_floats = form.needs_rounding(settings);
            let setup = &Setup { form, question, settings, tolerance, seed, uses_floats };
            Some(match entry.action {
                Action::Derive(..) => Prepared::Form(context.derive(entry, setup, budget)?.into()),
                Action::Count(_, start) => Prepared::Method(start(setup, budget)?),
            })
        }
    }

    fn start_counting(&mut self, (mut method, support): Started) {
        if let Some(journal) =
            self.context.journal.as_ref().filter(|_| self.entry.risk != Risk::Certain)
        {
            method.keep_learning(journal.notebook(self.label()));
        }
        (self.state, self.support) = (State::Counting(method), support);
    }

    fn outcome_of(&mut self, step: Step) -> Outcome {
        match step {
            Step::Unfinished => Outcome::Unfinished,
            Step::GaveUp => Outcome::Over,
            Step::Made(artifact, technique) => self.candidate(artifact, technique),
            Step::Counted(count, _, technique)
                if !self.context.question.is_count() && !count.is_zero() =>
            {
                let draws = self.take_method().and_then(|method| method.into_draws(&count));
                draws.map_or(Outcome::Over, |draws| {
                    self.candidate(Artifact::Draws(draws), technique)
                })
            }
            Step::Counted(count, mut guarantee, technique) => {
                // A method reports 0 only once it has proven that there is no model.
                if count.is_zero() {
                    guarantee = Guarantee::Exact;
                } else if self.form.overcounts {
                    guarantee = Guarantee::UpperBound;
                }
                let mut finding = Finding::new(guarantee, count, self.support, technique);
                finding.strategies.clone_from(&self.strategies);
                finding.is_final &=
                    guarantee == Guarantee::Exact || !self.context.settings.prefers_exact;
                let is_kept = self.context.settings.refines && self.entry.risk != Risk::Certain;
                Outcome::Found(finding, is_kept.then(|| self.take_method()).flatten())
            }
        }
    }

    fn take_method(&mut self) -> Option<Box<dyn Resumable>> {
        match std::mem::replace(&mut self.state, State::Over) {
            State::Counting(method) => Some(method),
            _ => None,
        }
    }

    fn candidate(&self, artifact: Artifact, technique: Technique) -> Outcome {
        let (form, samples) =
            (Arc::clone(&self.form), self.context.question.samples().unwrap_or(0));
        let is_direct = matches!(
            form.kind,
            FormKind::Stated | FormKind::Given | FormKind::Completed | FormKind::Reduced
        );
        let price = match &artifact {
            Artifact::Draws(draws) => price(&**draws, &form.formula, samples),
            // Such a circuit lacks some projected variables and can only be sampled. A price above 0 makes the
            // part wait for a better one.
            Artifact::Circuit(_)
                if !is_direct && matches!(self.context.question, Question::Marginals(_)) =>
            {
                1
            }
            _ => 0,
        };
        Outcome::Candidate(Candidate {
            artifact,
            form,
            is_direct,
            technique,
            strategies: self.strategies.clone(),
            price,
        })
    }

    /// What the method's knowledge says of the part's count.
    fn of_part(&self, known: Known) -> Known {
        if self.form.overcounts {
            Known { lower: known.lower.min(Count::ONE), upper: known.upper, estimate: None }
        } else {
            known
        }
    }

    fn forecast(&self) -> Forecast {
        match &self.state {
            State::Counting(method) => method.forecast(self.spent),
            _ => self.entry.forecast_while_starting(self.spent, &self.context.settings),
        }
    }
}

/// The work of the slice that follows `spent`.
fn slice_after(spent: u64) -> u64 {
    (spent / tuning::SLICE_DIVISOR).clamp(tuning::FIRST_SLICE, tuning::LONGEST_SLICE)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_pcg::Pcg64;
    use ubcount_formula::{Formula, Var};
    use ubcount_support::Gates;
    use ubcount_tests::random;

    use super::*;
    use crate::form::Wiring;

    #[test]
    fn a_slow_start_keeps_to_its_slices() {
        // No diagram of these clauses is small, so the plan of a sweep uses up its work.
        let (mut formula, rng) = (Formula::new(150), &mut Pcg64::seed_from_u64(1));
        let (vars, limits): (Vec<Var>, _) = (formula.vars().collect(), &Budget::unlimited());
        (0..500).for_each(|_| formula.add_clause(random::lits(&vars, 3, rng)));
        let gates = Gates::new(&formula, &mut limits.clone());
        let form = Arc::new(Form::new(formula, Wiring::Recovered(Box::new(gates))));
        let entry = Entry::of(Strategy::Exhaustive);
        let mut runner = Runner::new(
            entry,
            &form,
            &crate::portfolio::context(Question::Count, Settings::default()),
        );
        loop {
            let slice = slice_after(runner.spent);
            let report = runner.advance(limits, true);
            assert!(report.work < 2 * slice, "{} for {slice}", report.work);
            if !matches!(report.outcome, Outcome::Unfinished) {
                break;
            }
        }
        assert!(runner.spent > 10 * tuning::FIRST_SLICE, "{}", runner.spent);
    }
}
