//! One row of the roster at work on a part.

use std::sync::Arc;

use ubcount_formula::{Budget, Count, Interval};

use super::finding::Finding;
use super::pausable::Pausable;
use super::roster::{self, Action, ROSTER, Row};
use crate::forms::Form;
use crate::methods::{Forecast, Known, Resumable, Step};
use crate::problem::{Problem, Setup};
use crate::settings::{Goal, Settings};
use crate::tuning::claim;
use crate::{Guarantee, Method, SupportSummary};

enum State {
    Waiting(Arc<Problem>),
    Deriving(Form, Pausable<Option<Problem>>),
    Running(Box<dyn Resumable>),
}

pub(super) struct Attempt {
    place: usize,
    state: State,
    pub(super) support: SupportSummary,
    overcounts: bool,
    /// The work granted and not yet used; negative after an overdraft or before a delayed start.
    pub(super) credit: i64,
    pub(super) spent: u64,
}

pub(super) enum Outcome {
    Unfinished,
    Found(Finding),
    Derived(Form, Box<Problem>),
    Over,
}

impl Outcome {
    fn derived(form: Form, problem: Option<Problem>) -> Self {
        problem.map_or(Self::Over, |problem| Self::Derived(form, Box::new(problem)))
    }
}

impl Attempt {
    /// An attempt for each row that reads `form` and that the settings allow.
    pub(super) fn all(
        form: Form,
        problem: &Arc<Problem>,
        goal: Goal,
        settings: &Settings,
    ) -> Vec<Self> {
        let rows = ROSTER.iter().enumerate();
        let wanted = rows.filter(|(_, row)| row.reads == form && row.is_wanted(goal, settings));
        let attempt = |(place, row): (usize, &Row)| Self {
            place,
            state: State::Waiting(Arc::clone(problem)),
            support: problem.support,
            overcounts: problem.overcounts,
            credit: -(row.delay.of(&problem.formula) as i64),
            spent: 0,
        };
        wanted.map(attempt).collect()
    }

    pub(super) fn row(&self) -> &'static Row {
        &ROSTER[self.place]
    }

    pub(super) fn method(&self) -> Method {
        self.row().methods.first().copied().unwrap_or(Method::Exact)
    }

    pub(super) fn is_counting(&self) -> bool {
        matches!(self.state, State::Running(_))
    }

    /// Uses up the credit. `limits` gives the cancel flags. Returns the work done too.
    pub(super) fn advance(
        &mut self,
        goal: Goal,
        settings: &Settings,
        limits: &Budget,
    ) -> (Outcome, u64) {
        let Ok(credit @ 1..) = u64::try_from(self.credit) else { return (Outcome::Unfinished, 0) };
        if limits.is_cancelled() {
            return (Outcome::Unfinished, 0);
        }
        let budget = &mut limits.overdraft();
        let mut outcome = Outcome::Unfinished;
        if let State::Waiting(problem) = &self.state {
            outcome = self.start(Arc::clone(problem), goal, settings, budget);
        }
        let rest = credit.saturating_sub(budget.spent());
        match &mut self.state {
            State::Waiting(_) => {}
            State::Deriving(form, derivation) => {
                if let Some(problem) = budget.limited(rest, |rest| derivation.advance(rest)) {
                    outcome = Outcome::derived(*form, problem);
                }
            }
            State::Running(method) => {
                let step = budget.limited(rest, |rest| method.advance(rest));
                outcome = self.outcome_of(step);
            }
        }
        self.credit = self.credit.saturating_sub_unsigned(budget.spent());
        self.spent += budget.spent();
        (outcome, budget.spent())
    }

    fn start(
        &mut self,
        problem: Arc<Problem>,
        goal: Goal,
        settings: &Settings,
        budget: &mut Budget,
    ) -> Outcome {
        let (tolerance, seed) = roster::randomness(self.place, goal, settings);
        let setup = &Setup { problem: &problem, goal, settings, tolerance, seed };
        match self.row().action {
            Action::Derive(form, derive) => {
                let (problem, settings) = (Arc::clone(&problem), settings.clone());
                let owned = move |budget: &mut Budget| {
                    derive(
                        &Setup { problem: &problem, goal, settings: &settings, tolerance, seed },
                        budget,
                    )
                };
                match Pausable::start(owned, &budget.slice(self.credit.unsigned_abs())) {
                    Some(derivation) => {
                        self.state = State::Deriving(form, derivation);
                        Outcome::Unfinished
                    }
                    None => Outcome::derived(form, derive(setup, budget)),
                }
            }
            Action::Count(start) => {
                start(setup, budget).map_or(Outcome::Over, |(method, support)| {
                    self.overcounts &= !method.tests_preimages();
                    (self.state, self.support) = (State::Running(method), support);
                    Outcome::Unfinished
                })
            }
        }
    }

    fn outcome_of(&self, step: Step) -> Outcome {
        match step {
            Step::Unfinished => Outcome::Unfinished,
            Step::GaveUp => Outcome::Over,
            Step::Counted(count, mut guarantee, technique) => {
                if count.is_zero() {
                    guarantee = Guarantee::Exact;
                } else if self.overcounts {
                    guarantee = Guarantee::UpperBound;
                }
                Outcome::Found(Finding::new(guarantee, count, self.support, technique))
            }
        }
    }

    /// What it knows of the part's count.
    pub(super) fn bounds(&self) -> Known {
        let State::Running(method) = &self.state else { return Known::default() };
        match method.bounds() {
            Known { lower, upper, .. } if self.overcounts => {
                Known { lower: lower.min(Count::ONE), upper, estimate: None }
            }
            known => known,
        }
    }

    /// For a part whose count lies within `bounds`.
    pub(super) fn forecast(&self, bounds: &Interval) -> Forecast {
        match &self.state {
            State::Waiting(_) => Forecast::blind(claim::PLAIN),
            State::Deriving(..) if self.row().searches_support() => Forecast::blind(claim::SUPPORT),
            State::Deriving(..) => Forecast::blind(claim::LIKELY),
            State::Running(method) if !self.overcounts && method.is_hopeless(bounds) => {
                Forecast::blind(claim::LEAST)
            }
            State::Running(method) => method.forecast(self.spent),
        }
    }

    pub(super) fn take_form(&mut self) -> Option<(Form, Problem)> {
        if let State::Running(method) = &mut self.state { method.take_form() } else { None }
    }

    pub(super) fn rounds(&self) -> Option<(usize, usize)> {
        if let State::Running(method) = &self.state { method.rounds() } else { None }
    }
}
