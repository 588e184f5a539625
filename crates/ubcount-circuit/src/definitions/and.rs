//! Conjunctions: o = a₁ ∧ … ∧ aₙ is the clause (o ∨ ¬a₁ ∨ … ∨ ¬aₙ) with each (¬o ∨ aᵢ).

use ubcount_formula::{Formula, Lit};

use crate::gate::{Function, Gates};
use crate::lists::Lists;

pub(super) struct Finder<'a> {
    formula: &'a Formula,
    occurrences: &'a Lists,
    /// For each literal, the last output that was seen to imply it.
    implied_by: Vec<Option<Lit>>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(formula: &'a Formula, occurrences: &'a Lists) -> Self {
        Self { formula, occurrences, implied_by: vec![None; 2 * formula.var_count()] }
    }

    /// Adds the conjunctions of two or more inputs that equal `output`. Returns the work done.
    pub(super) fn find(&mut self, output: Lit, found: &mut Gates) -> u64 {
        let clauses = |lit: Lit| self.occurrences.of(lit.code()).map(|i| self.formula.clause(i));
        let mut implied = 0;
        for clause in clauses(!output) {
            if let &[first, second] = clause {
                let other = if first == !output { second } else { first };
                self.implied_by[other.code()] = Some(output);
                implied += 1;
            }
        }
        if implied >= 2 {
            for clause in clauses(output).filter(|lits| (3..=implied + 1).contains(&lits.len())) {
                let inputs = clause.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
                if inputs.clone().all(|input| self.implied_by[input.code()] == Some(output)) {
                    found.push(output, Function::And, inputs, true);
                }
            }
        }
        clauses(output).len() as u64 / 2
    }
}
