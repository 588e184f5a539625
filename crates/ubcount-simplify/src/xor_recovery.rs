//! XORs in place of the clauses that spell them out, joined where an encoder cut them.

use ubcount_circuit::recovery::parities;
use ubcount_formula::{Budget, Formula};

use crate::elimination::xor_chains::join_chains;

/// Replaces each complete set of clauses for an XOR of three or more variables by that XOR, and
/// joins XORs through variables that are outside the projection and occur nowhere else.
///
/// The variables, the projection, the multiplier and the projected models stay the same. So do the
/// models, apart from the joining variables, which no longer occur.
pub fn recover_xors(formula: &Formula, budget: &mut Budget) -> Formula {
    let (found, is_replaced) = parities(formula, budget);
    let mut xors = [formula.xors(), &found].concat();
    let mut result = formula.without_constraints();
    for (clause, _) in formula.clauses().zip(is_replaced).filter(|(_, replaced)| !replaced) {
        result.add_clause(clause.iter().copied());
    }
    budget.spend(formula.size() as u64);
    if formula.has_projection() && !xors.is_empty() && !budget.is_exhausted() {
        let mut is_shared = formula.projection().to_mask(formula.var_count());
        result.occurrences().for_each(|var| is_shared[var.index()] = true);
        xors = join_chains(&xors, |var| !is_shared[var.index()]);
        budget.spend(2 * formula.size() as u64);
    }
    xors.into_iter().for_each(|xor| result.add_xor(xor));
    result
}
