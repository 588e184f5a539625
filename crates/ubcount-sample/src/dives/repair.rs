//! One model, of which more and more is settled, and local changes to the rest.
//!
//! Invariant: outside a repair `model` satisfies every clause, and no repair changes a settled variable.
//! The engine only says what to change. Each clause that a change could break is checked here.

use rand::{Rng, RngExt};
use ubcount_cdcl::{Engine, Outcome};
use ubcount_formula::{Budget, Formula, Lit, PackedLists, Var};

use crate::tuning::dives::CONFLICTS;

pub(super) struct Walker {
    formula: Formula,
    /// By literal.
    clauses_of: PackedLists,
    engine: Engine,
    model: Option<Vec<bool>>,
    /// The decisions, and during a repair its guesses.
    assumptions: Vec<Lit>,
    /// The number of literals that the decisions imply.
    implied: usize,
    /// By variable: the last repair that has fixed it, or [`SETTLED`].
    held_by: Vec<u64>,
    repairs: u64,
    /// The literals that the last repair has made true.
    changes: Vec<Lit>,
}

const SETTLED: u64 = u64::MAX;

impl Walker {
    pub(super) fn new(formula: &Formula) -> Self {
        let mut engine = Engine::from_formula(formula);
        engine.set_conflict_limit(Some(CONFLICTS));
        Self {
            formula: formula.clone(),
            clauses_of: formula.clauses_by_literal(),
            engine,
            model: None,
            assumptions: Vec::new(),
            implied: 0,
            held_by: vec![0; formula.var_count()],
            repairs: 0,
            changes: Vec::new(),
        }
    }

    /// Unsettles all. Returns whether there is a model yet.
    pub(super) fn start(&mut self, budget: &mut Budget) -> bool {
        if self.model.is_none() {
            if self.engine.solve(&[], budget) != Outcome::Sat {
                return false;
            }
            self.model =
                Some(self.formula.vars().map(|var| self.engine.value(var.positive())).collect());
        }
        budget.spend(self.held_by.len() as u64 / 4);
        self.held_by.fill(0);
        self.assumptions.clear();
        self.implied = 0;
        self.engine.fixed().iter().for_each(|lit| self.held_by[lit.var().index()] = SETTLED);
        true
    }

    /// The one that the model has.
    pub(super) fn lit(&self, var: Var) -> Lit {
        var.lit(self.model.as_ref().is_some_and(|model| model[var.index()]))
    }

    fn holds(&self, lit: Lit) -> bool {
        self.lit(lit.var()) == lit
    }

    fn set(&mut self, lit: Lit) {
        self.model.iter_mut().for_each(|model| model[lit.var().index()] = lit.is_positive());
    }

    pub(super) fn is_settled(&self, var: Var) -> bool {
        self.held_by[var.index()] == SETTLED
    }

    /// What `lit` adds to the decisions by propagation, unless that refutes it.
    pub(super) fn implied(&mut self, lit: Lit, budget: &mut Budget) -> Option<&[Lit]> {
        self.assumptions.push(lit);
        let trail = self.engine.propagate(&self.assumptions, budget);
        self.assumptions.pop();
        trail?.get(self.implied..)
    }

    pub(super) fn settle(&mut self, var: Var, budget: &mut Budget) {
        self.assumptions.push(self.lit(var));
        let trail = self.engine.propagate(&self.assumptions, budget).unwrap_or_default();
        trail.iter().skip(self.implied).for_each(|lit| self.held_by[lit.var().index()] = SETTLED);
        (self.held_by[var.index()], self.implied) = (SETTLED, trail.len());
    }

    /// Changes the model into one with `lit`, if that takes at most so many `guesses`.
    pub(super) fn repair(
        &mut self,
        lit: Lit,
        guesses: usize,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> bool {
        let decisions = self.assumptions.len();
        self.repairs += 1;
        self.changes.clear();
        let is_repaired = self.mend(lit, guesses, rng, budget).is_some() && self.holds(lit);
        self.assumptions.truncate(decisions);
        if !is_repaired {
            self.undo();
        }
        is_repaired
    }

    /// Takes back the last repair.
    pub(super) fn undo(&mut self) {
        while let Some(lit) = self.changes.pop() {
            self.set(!lit);
        }
    }

    fn mend(
        &mut self,
        mut guess: Lit,
        guesses: usize,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> Option<()> {
        let (mut seen, mut suspects) = (self.implied, Vec::new());
        for tried in 0..guesses {
            self.assumptions.push(guess);
            if self.engine.propagate(&self.assumptions, budget).is_none() {
                (tried > 0).then_some(())?;
                *self.assumptions.last_mut()? = !guess;
            }
            let news = self.engine.propagate(&self.assumptions, budget)?.get(seen..)?.to_vec();
            seen += news.len();
            for lit in news {
                (!self.is_settled(lit.var())).then_some(())?;
                self.held_by[lit.var().index()] = self.repairs;
                if !self.holds(lit) {
                    self.set(lit);
                    self.changes.push(lit);
                    suspects.extend_from_slice(&self.clauses_of[(!lit).code()]);
                }
            }
            let clause = |index: u32| self.formula.clause(index as usize);
            while suspects
                .pop_if(|&mut index| clause(index).iter().any(|&lit| self.holds(lit)))
                .is_some()
            {
                budget.spend(2);
            }
            let Some(&broken) = suspects.last() else { return Some(()) };
            // The literal that could break the fewest clauses, with some noise.
            let open =
                clause(broken).iter().filter(|lit| self.held_by[lit.var().index()] < self.repairs);
            guess = *open.min_by_key(|&&lit| {
                (1 + self.clauses_of[(!lit).code()].len()) * rng.random_range(2..6)
            })?;
            budget.spend(4 + 2 * clause(broken).len() as u64);
        }
        None
    }
}
