//! From a collision to a dominance clause (compare propagation redundancy: Heule, Kiesl and Biere,
//! CADE 2017).
//!
//! Two models have one projection and first differ on the support at x, where the lesser is false.
//! Let M be the variables on which they differ that constraints connect to x. For each clause that
//! touches M and that the lesser's values on M do not satisfy, take a true literal outside M; of an
//! XOR, take all. In any model with those literals and x, giving M the lesser's values makes a lesser
//! model with the same projection. So no least preimage has them all.

use ubcount_formula::{Budget, Formula, Lit, PackedLists, Var};

pub(super) struct Witnesses<'a> {
    formula: &'a Formula,
    /// For each variable, its clauses, and its XORs, which are numbered after them.
    constraints_of: PackedLists,
    /// Whether a variable is in M or in the clause; all false between calls.
    is_taken: Vec<bool>,
}

impl<'a> Witnesses<'a> {
    pub(super) fn new(formula: &'a Formula) -> Self {
        let is_taken = vec![false; formula.var_count()];
        Self { formula, constraints_of: formula.constraints_by_variable(), is_taken }
    }

    /// The clause that `model` violates, given a `lesser` one that first differs at `first`.
    pub(super) fn clause(
        &mut self,
        first: Var,
        model: &[bool],
        lesser: impl Fn(Var) -> bool,
        budget: &mut Budget,
    ) -> Vec<Lit> {
        let differs = |var: Var| lesser(var) != model[var.index()];
        let (mut flipped, mut touched) = (vec![first], Vec::new());
        self.is_taken[first.index()] = true;
        let mut next = 0;
        while let Some(&var) = flipped.get(next) {
            next += 1;
            touched.extend_from_slice(&self.constraints_of[var.index()]);
            for other in self.constraints_of[var.index()]
                .iter()
                .flat_map(|&index| self.formula.scope(index as usize))
            {
                if differs(other) && !std::mem::replace(&mut self.is_taken[other.index()], true) {
                    flipped.push(other);
                }
            }
        }
        budget.spend(4 * touched.len() as u64);

        let mut clause = vec![first.negative()];
        let mut choices: Vec<Vec<Var>> = Vec::new();
        for &index in &touched {
            if index as usize >= self.formula.clauses().len() {
                choices.extend(
                    self.formula
                        .scope(index as usize)
                        .filter(|&var| !differs(var))
                        .map(|var| vec![var]),
                );
                continue;
            }
            let holding = self
                .formula
                .clause(index as usize)
                .iter()
                .filter(|lit| lesser(lit.var()) == lit.is_positive());
            if !holding.clone().any(|lit| differs(lit.var())) {
                choices.push(holding.map(|lit| lit.var()).collect());
            }
        }
        // Those with no choice go first, as they may serve the others too.
        choices.sort_by_key(Vec::len);
        for vars in choices {
            if !vars.iter().any(|var| self.is_taken[var.index()]) {
                let busiest =
                    vars.into_iter().max_by_key(|var| self.constraints_of[var.index()].len());
                let var = busiest.expect("the lesser model satisfies each clause");
                self.is_taken[var.index()] = true;
                clause.push(var.lit(!model[var.index()]));
            }
        }
        flipped
            .into_iter()
            .chain(clause.iter().map(|lit| lit.var()))
            .for_each(|var| self.is_taken[var.index()] = false);
        clause
    }
}
