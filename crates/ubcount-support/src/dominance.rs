//! Clauses that keep the least preimage of each projection, and exclude others.
//!
//! Over an upper bound support U, models are ordered lexicographically. A *collision* is two models
//! with one projection, and each yields a clause (see `witness`). They come first from random draws,
//! which find the common ones, and then from a SAT call for any that is left. If there is none, the
//! count over U is the projected count.

mod witness;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use ubcount_cdcl::{Engine, Outcome};
use ubcount_formula::{Budget, Formula, Lit, Var, VarSet};

use self::witness::Witnesses;
use crate::two_copies::TwoCopies;

/// Draws end after this many in a row that teach nothing.
const QUIET_DRAWS: usize = 100;
/// The conflicts for a draw or for a lesser model near it, and for the proof about one variable.
const NEAR_CONFLICTS: u64 = 100;
const PROOF_CONFLICTS: u64 = 10_000;
/// A longer clause excludes too little to be worth its weight in every later method.
const LONGEST_CLAUSE: usize = 30;

/// A formula with the projected models of another, and fewer preimages of each.
pub struct Dominated {
    /// The other formula with further clauses.
    pub formula: Formula,
    /// Whether each projection has only one preimage left.
    pub is_collision_free: bool,
}

impl Dominated {
    /// Learns clauses for `support`, an upper bound support, until none is needed or `budget` ends.
    pub fn new(formula: &Formula, support: &VarSet, budget: &mut Budget) -> Self {
        budget.spend(10 * formula.size() as u64);
        let mut learner = Learner {
            projection: formula.projection().iter().collect(),
            support: support.iter().collect(),
            tester: Engine::from_formula(formula),
            witnesses: Witnesses::new(formula),
            strengthened: formula.clone(),
        };
        learner.tester.set_conflict_limit(Some(NEAR_CONFLICTS));
        let is_quiet =
            budget.limited(budget.remaining() / 3 * 2, |budget| learner.learn_from_draws(budget));
        let is_collision_free = is_quiet && learner.prove(budget);
        let clauses = learner.strengthened.clauses().len() - formula.clauses().len();
        tracing::info!(
            size = support.len(),
            clauses,
            is_quiet,
            is_collision_free,
            work = budget.spent(),
            "dominance"
        );
        Self { formula: learner.strengthened, is_collision_free }
    }
}

struct Learner<'a> {
    projection: Vec<Var>,
    support: Vec<Var>,
    /// Holds the formula as given: a lesser model need not satisfy the new clauses.
    tester: Engine,
    witnesses: Witnesses<'a>,
    strengthened: Formula,
}

impl Learner<'_> {
    /// Returns whether draws have stopped teaching.
    fn learn_from_draws(&mut self, budget: &mut Budget) -> bool {
        // Preprocessing must not depend on the counters' seed.
        let rng = &mut Pcg64Mcg::seed_from_u64(0);
        let mut drawer = Engine::from_formula(&self.strengthened);
        let mut quiet = 0;
        while quiet < QUIET_DRAWS && !budget.is_exhausted() {
            drawer.restart();
            for &var in &self.support {
                drawer.set_phase(var.lit(rng.random()));
                (0..rng.random_range(1..4)).for_each(|_| drawer.prefer(var));
            }
            budget.spend((4 * self.support.len() + self.strengthened.var_count() / 2) as u64);
            match drawer.solve(&[], budget) {
                Outcome::Sat => {}
                outcome => return outcome == Outcome::Unsat,
            }
            let model: Vec<bool> =
                self.strengthened.vars().map(|v| drawer.value(v.positive())).collect();
            let clauses = self.learn(&model, budget);
            quiet = if clauses.is_empty() { quiet + 1 } else { 0 };
            drawer.restart();
            clauses.iter().for_each(|clause| drawer.add_clause(clause));
        }
        quiet == QUIET_DRAWS
    }

    /// Adds and returns a clause for each variable of the support at which a lesser model near
    /// `model` first differs.
    fn learn(&mut self, model: &[bool], budget: &mut Budget) -> Vec<Vec<Lit>> {
        let lit = |var: Var| var.lit(model[var.index()]);
        let mut assumptions: Vec<Lit> = self.projection.iter().map(|&var| lit(var)).collect();
        let mut clauses = Vec::new();
        for &var in &self.support {
            assumptions.push(var.negative());
            if model[var.index()] && self.tester.propagate(&assumptions, budget).is_some() {
                self.strengthened.vars().for_each(|var| self.tester.set_phase(lit(var)));
                budget.spend(model.len() as u64 / 8);
                if self.tester.solve(&assumptions, budget) == Outcome::Sat {
                    let lesser = |var: Var| self.tester.value(var.positive());
                    let clause = self.witnesses.clause(var, model, lesser, budget);
                    clauses.extend((clause.len() <= LONGEST_CLAUSE).then_some(clause));
                }
            }
            assumptions.pop();
            assumptions.push(lit(var));
        }
        clauses.iter().for_each(|clause| self.strengthened.add_clause(clause.iter().copied()));
        clauses
    }

    /// Shows, variable by variable, that the projection determines the support.
    fn prove(&mut self, budget: &mut Budget) -> bool {
        let projection = self.strengthened.projection();
        let copies = TwoCopies::new(&self.strengthened, |var| projection.contains(var));
        let hidden: Vec<Var> =
            self.support.iter().copied().filter(|&var| !projection.contains(var)).collect();
        let mut prover = Engine::from_formula(&copies.formula);
        prover.set_conflict_limit(Some(PROOF_CONFLICTS));
        for var in hidden {
            loop {
                match prover.solve(&copies.differing(var), budget) {
                    Outcome::Unsat => break,
                    Outcome::Sat if !budget.is_exhausted() => {}
                    _ => return false,
                }
                let model: Vec<bool> =
                    self.strengthened.vars().map(|v| prover.value(v.positive())).collect();
                budget.spend(model.len() as u64 / 2);
                let clauses = self.learn(&model, budget);
                if clauses.is_empty() {
                    return false;
                }
                for clause in clauses {
                    prover.add_clause(&clause);
                    let twins =
                        clause.iter().map(|lit| copies.twin(lit.var()).lit(lit.is_positive()));
                    prover.add_clause(&twins.collect::<Vec<_>>());
                }
            }
            prover.add_clause(&copies.differing(var));
            prover.add_clause(&copies.differing(var).map(|lit| !lit));
        }
        true
    }
}
