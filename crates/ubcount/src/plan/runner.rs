//! Runs one row of the roster in slices, and reports on each.
//!
//! Invariant: the size of a slice depends only on the runner's own work so far. So its reports are
//! the same whenever, and on whatever thread, they are made.

mod division;
mod pausable;

use std::sync::Arc;

use ubcount_formula::Budget;
use ubcount_numbers::Count;

use self::pausable::Pausable;
use super::auction::Offer;
use super::finding::Finding;
use super::roster::{Action, Row};
use super::sampling::price;
use crate::forms::Form;
use crate::methods::{Forecast, Known, Product, Resumable, Started, Step};
use crate::problem::{Problem, Setup};
use crate::settings::{Goal, Settings};
use crate::tuning::{self, claim};
use crate::{Guarantee, SupportSummary, Technique};

enum State {
    Waiting,
    Over,
    Preparing(Box<Pausable<Option<Prepared>>>),
    Counting(Box<dyn Resumable>),
}

/// What the action of a row gives.
enum Prepared {
    Form(Form, Box<Problem>),
    Method(Started),
}

pub(super) struct Runner {
    row: &'static Row,
    goal: Goal,
    settings: Settings,
    problem: Arc<Problem>,
    state: State,
    support: SupportSummary,
    /// The rows that its results rest on.
    rows: Vec<&'static str>,
    spent: u64,
    /// Whether it has been cut into pieces, or found unfit for that.
    is_divided: bool,
}

/// What a slice took, and how things stood after it.
pub(super) struct Report {
    /// At least 1.
    pub(super) work: u64,
    pub(super) outcome: Outcome,
    /// What a method knows of the part's count, and the variables that it counts over.
    pub(super) known: Option<(Known, SupportSummary)>,
    /// A form that the slice has brought.
    pub(super) form: Option<(Form, Problem)>,
    pub(super) forecast: Forecast,
    pub(super) rounds: Option<(usize, usize)>,
}

pub(super) enum Outcome {
    Unfinished,
    Found(Finding),
    Offered(Offer),
    Over,
}

impl Outcome {
    /// Whether it ends the race at once.
    pub(super) fn is_final(&self) -> bool {
        match self {
            Self::Found(finding) => finding.is_final,
            Self::Offered(offer) => offer.price == 0,
            Self::Unfinished | Self::Over => false,
        }
    }
}

impl Runner {
    /// For `row`, which reads `problem`.
    pub(super) fn new(
        row: &'static Row,
        problem: &Arc<Problem>,
        goal: Goal,
        settings: &Settings,
    ) -> Self {
        Self {
            row,
            goal,
            settings: settings.clone(),
            problem: Arc::clone(problem),
            state: State::Waiting,
            support: problem.support,
            rows: problem.derived_by.iter().copied().chain([row.name]).collect(),
            spent: 0,
            is_divided: false,
        }
    }

    /// Runs the next slice. `limits` gives the cancel flags.
    pub(super) fn advance(&mut self, limits: &Budget, is_leading: bool) -> Report {
        let budget = &mut limits.overdraft();
        let (mut outcome, mut form) = (Outcome::Over, None);
        match self.prepare(budget) {
            Some(Prepared::Form(derived, problem)) => form = Some((derived, *problem)),
            Some(Prepared::Method(started)) => self.take_on(started),
            None => {}
        }
        self.divide_if_due(budget);
        let rest = slice_after(self.spent).saturating_sub(budget.spent());
        let (mut known, mut rounds) = (None, None);
        match &mut self.state {
            State::Waiting | State::Over => {}
            State::Preparing(_) => outcome = Outcome::Unfinished,
            State::Counting(method) => {
                method.set_leading(is_leading);
                let step = budget.limited(rest, |rest| method.advance(rest));
                let bounds = self.goal.is_count().then(|| method.bounds());
                rounds = method.rounds();
                known = bounds.map(|bounds| (self.of_part(bounds), self.support));
                outcome = self.outcome_of(step);
            }
        }
        form.iter_mut().for_each(|(_, problem)| problem.derived_by.clone_from(&self.rows));
        let work = budget.spent().max(1);
        self.spent += work;
        Report { work, outcome, known, form, forecast: self.forecast(), rounds }
    }

    /// Starts the row's action, or runs the next slice of one that pauses.
    fn prepare(&mut self, budget: &mut Budget) -> Option<Prepared> {
        if let State::Waiting = self.state {
            if !self.row.is_slow_to_start {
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
        let (row, goal) = (self.row, self.goal);
        let (problem, settings) = (Arc::clone(&self.problem), self.settings.clone());
        move |budget| {
            let (problem, settings) = (&*problem, &settings);
            let (tolerance, seed) = row.randomness(goal, settings, problem.search.generation);
            let rounds = problem.needs_rounding(settings);
            let setup = &Setup { problem, goal, settings, tolerance, seed, rounds };
            Some(match row.action {
                Action::Derive(form, derive) => Prepared::Form(form, derive(setup, budget)?.into()),
                Action::Count(_, start) => Prepared::Method(start(setup, budget)?),
            })
        }
    }

    fn take_on(&mut self, (method, support): Started) {
        (self.state, self.support) = (State::Counting(method), support);
    }

    fn outcome_of(&mut self, step: Step) -> Outcome {
        match step {
            Step::Unfinished => Outcome::Unfinished,
            Step::GaveUp => Outcome::Over,
            Step::Made(product, technique) => self.offer(product, technique),
            Step::Counted(count, _, technique) if !self.goal.is_count() && !count.is_zero() => {
                let draws = self.take_method().and_then(|method| method.into_draws(&count));
                draws.map_or(Outcome::Over, |draws| self.offer(Product::Draws(draws), technique))
            }
            Step::Counted(count, mut guarantee, technique) => {
                if count.is_zero() {
                    guarantee = Guarantee::Exact;
                } else if self.problem.overcounts {
                    guarantee = Guarantee::UpperBound;
                }
                let mut finding = Finding::new(guarantee, count, self.support, technique);
                finding.rows.clone_from(&self.rows);
                finding.is_final &= guarantee == Guarantee::Exact || !self.settings.prefers_exact;
                Outcome::Found(finding)
            }
        }
    }

    fn take_method(&mut self) -> Option<Box<dyn Resumable>> {
        match std::mem::replace(&mut self.state, State::Over) {
            State::Counting(method) => Some(method),
            _ => None,
        }
    }

    fn offer(&self, product: Product, technique: Technique) -> Outcome {
        let (form, samples) = (Arc::clone(&self.problem), self.goal.samples().unwrap_or(0));
        let is_direct = self.row.reads == Form::Completed || form.derived_by.is_empty();
        let price = match &product {
            Product::Draws(draws) => price(&**draws, &form.formula, samples),
            Product::Circuit(_) if !is_direct && matches!(self.goal, Goal::Marginals(_)) => 1,
            _ => 0,
        };
        Outcome::Offered(Offer {
            product,
            form,
            is_direct,
            technique,
            rows: self.rows.clone(),
            price,
        })
    }

    /// What the method's knowledge says of the part's count.
    fn of_part(&self, known: Known) -> Known {
        if self.problem.overcounts {
            Known { lower: known.lower.min(Count::ONE), upper: known.upper, estimate: None }
        } else {
            known
        }
    }

    fn forecast(&self) -> Forecast {
        match &self.state {
            State::Counting(method) => method.forecast(self.spent),
            _ if self.row.searches_support() => Forecast::blind(claim::SUPPORT),
            _ if self.row.renews() => Forecast::fading(claim::LIKELY, self.spent / 2),
            _ if self.row.derives() => Forecast::blind(claim::LIKELY),
            _ => Forecast::fading(claim::STARTING, 2 * self.spent),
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
    use crate::problem::Wiring;

    #[test]
    fn a_slow_start_keeps_to_its_slices() {
        // No diagram of these clauses is small, so the plan of a sweep uses up its work.
        let (mut formula, rng) = (Formula::new(150), &mut Pcg64::seed_from_u64(1));
        let (vars, limits): (Vec<Var>, _) = (formula.vars().collect(), &Budget::unlimited());
        (0..500).for_each(|_| formula.add_clause(random::lits(&vars, 3, rng)));
        let gates = Gates::new(&formula, &mut limits.clone());
        let problem = Arc::new(Problem::new(formula, Wiring::Recovered(Box::new(gates))));
        let row = Row::named("exhaustive").unwrap();
        let mut runner = Runner::new(row, &problem, Goal::Count, &Settings::default());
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
