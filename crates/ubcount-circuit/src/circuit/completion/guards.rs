//! Finds the literals that switch a whole encoding off.
//!
//! To make a constraint conditional, many encoders add one literal to each of its clauses. That literal is
//! then in every clause of each auxiliary variable, and is its *guard*. Where a guard holds, the variable may
//! have any value. So it may be defined as if the guard were false, without waiting for the guard's own value.

use ubcount_formula::{Formula, Lit, PackedLists};

/// Two clauses of a variable often share a literal by chance. A guard has at least this many variables.
const FEWEST_GUARDED: u32 = 8;
/// An encoding's clauses are short. Trying every literal of a long one would take quadratic time.
const MOST_CANDIDATES: usize = 4;

/// For each variable, its guard if it has one. `clauses` has those of each literal.
pub(super) fn guards(formula: &Formula, clauses: &PackedLists) -> Vec<Option<Lit>> {
    let mut common: Vec<Vec<Lit>> = Vec::with_capacity(formula.var_count());
    let mut guarded = vec![0; 2 * formula.var_count()];
    for var in formula.vars() {
        let sides = [var.positive(), var.negative()].map(|lit| clauses.of(lit.code()));
        let own = sides.into_iter().flatten().map(|index| formula.clause(index));
        let shortest = own.clone().min_by_key(|clause| clause.len()).unwrap_or_default();
        let is_common = |lit: &Lit| own.clone().all(|clause| clause.binary_search(lit).is_ok());
        let others = shortest.iter().copied().filter(|lit| lit.var() != var).take(MOST_CANDIDATES);
        common.push(others.filter(is_common).collect());
        common[var.index()].iter().for_each(|lit| guarded[lit.code()] += 1);
    }
    let best = |lits: Vec<Lit>| lits.into_iter().max_by_key(|lit| guarded[lit.code()]);
    let is_guard = |lit: &Lit| guarded[lit.code()] >= FEWEST_GUARDED;
    common.into_iter().map(|lits| best(lits).filter(is_guard)).collect()
}
