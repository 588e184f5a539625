//! The oracle that asks the SAT engine, and looks ahead by unit propagation.

use ubcount_cdcl::{Engine, Outcome};
use ubcount_formula::{Budget, Formula, Lit, Var};
use ubcount_numbers::Real;

use super::oracle::{Model, Oracle};
use crate::odds::Odds;
use crate::tuning::population_solving::{CONFLICTS_PER_MEMBER, MOST_CONFLICTS};

pub(super) struct Solving {
    engine: Engine,
    projection: Vec<Var>,
    /// By literal: its chance in a plain draw, or 1 if it is not projected.
    chances: Vec<Real>,
    assumptions: Vec<Lit>,
}

impl Solving {
    pub(super) fn new(formula: &Formula) -> Self {
        let projection: Vec<Var> = formula.projection().iter().collect();
        let chances = Odds::new(formula, &projection).by_literal(formula, &projection);
        let mut engine = Engine::from_formula(formula);
        engine.set_conflict_limit(Some(CONFLICTS_PER_MEMBER));
        Self { engine, projection, chances, assumptions: Vec::new() }
    }

    fn solve(&mut self, budget: &mut Budget) -> Option<Model> {
        (self.engine.solve(&self.assumptions, budget) == Outcome::Sat).then(|| {
            budget.spend(self.projection.len() as u64 / 4);
            let mut model = vec![false; self.projection.last().map_or(0, |var| var.index() + 1)];
            self.projection
                .iter()
                .for_each(|var| model[var.index()] = self.engine.value(var.positive()));
            model
        })
    }

    /// The chance of the projected literals that the assumptions imply beyond themselves, unless
    /// propagation refutes them.
    fn outlook(&mut self, of_assumptions: Real, budget: &mut Budget) -> Option<Real> {
        let implied = self.engine.propagate(&self.assumptions, budget)?;
        budget.spend(implied.len() as u64 / 4);
        Some(implied.iter().map(|lit| self.chances[lit.code()]).product::<Real>() / of_assumptions)
    }
}

impl Oracle for Solving {
    fn first(&mut self, budget: &mut Budget) -> Option<Model> {
        self.solve(budget)
    }

    fn children(
        &mut self,
        model: &Model,
        prefix: &[Var],
        var: Var,
        budget: &mut Budget,
    ) -> (Option<Model>, [Real; 2]) {
        self.assumptions.clear();
        self.assumptions.extend(prefix.iter().map(|var| var.lit(model[var.index()])));
        let of_prefix: Real = self.assumptions.iter().map(|lit| self.chances[lit.code()]).product();
        budget.spend(prefix.len() as u64 / 2);
        let own = var.lit(model[var.index()]);
        let outlooks = [own, !own].map(|lit| {
            self.assumptions.truncate(prefix.len());
            self.assumptions.push(lit);
            self.outlook(of_prefix * self.chances[lit.code()], budget)
        });
        let sibling = outlooks[1].and_then(|_| self.solve(budget));
        (sibling, outlooks.map(|outlook| outlook.unwrap_or(Real::ONE)))
    }

    fn prepare(&mut self, size: usize) {
        self.engine
            .set_conflict_limit(Some(MOST_CONFLICTS.min(CONFLICTS_PER_MEMBER * size as u64)));
    }
}
