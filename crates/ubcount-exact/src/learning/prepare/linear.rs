//! Removes the long XORs that Gaussian elimination solves. Search is exponential in their number.
//!
//! A variable is *private* if it has no weights and only such XORs have it. In reduced echelon form a private pivot
//! occurs nowhere but in its row. If it is existential, it can always satisfy the row. If it is
//! projected and the row has no existential variable, the other projected variables determine it. Either
//! way both go.

use ubcount_formula::{Formula, Var, VarSet, Xor};
use ubcount_gf2::{Echelon, Kernel};

use crate::tuning::learning_prepare_linear::{MOST_STEPS, SHORTEST};

/// A formula with the same count and fewer XORs, if any can go.
pub(crate) fn without_solved_xors(formula: &Formula) -> Option<Formula> {
    let is_mostly_xors = formula.clauses().len() <= formula.xors().len();
    let is_long = |xor: &&Xor| xor.vars().len() >= SHORTEST || is_mostly_xors;
    let (long, short): (Vec<&Xor>, Vec<&Xor>) = formula.xors().iter().partition(is_long);
    let vars: VarSet = long.iter().flat_map(|xor| xor.vars()).copied().collect();
    if long.len() < 2 || long.len().saturating_pow(2).saturating_mul(vars.len()) > MOST_STEPS {
        return None;
    }
    let mut rest = formula.without_constraints();
    formula.clauses().for_each(|clause| rest.add_clause(clause.iter().copied()));
    short.into_iter().for_each(|xor| rest.add_xor(xor.clone()));
    let mut is_shared = vec![false; formula.var_count()];
    let weighted = formula.whole_weights().map(|(var, _)| var);
    rest.occurrences().chain(weighted).for_each(|var| is_shared[var.index()] = true);

    // A row's pivot is its first column, so existential variables come first, and of each kind the
    // private.
    let projection = formula.projection();
    let mut columns: Vec<Var> = vars.iter().collect();
    columns.sort_by_cached_key(|&var| (projection.contains(var), is_shared[var.index()]));
    let mut column_of = vec![0; formula.var_count()];
    columns.iter().enumerate().for_each(|(column, var)| column_of[var.index()] = column);
    let mut system = Echelon::new(columns.len(), Kernel::detect());
    for xor in long {
        system.insert(xor.vars().iter().map(|var| column_of[var.index()]), xor.parity());
    }
    if !system.is_consistent() {
        rest.add_clause([]);
        return Some(rest);
    }

    let mut solved = Vec::new();
    for row in 0..system.rank() {
        let vars = || system.columns_of(row).map(|column| columns[column]);
        match vars().next() {
            Some(pivot) if !is_shared[pivot.index()] => solved.push(pivot),
            _ => rest.add_xor(Xor::new(vars(), system.parity_of(row))),
        }
    }
    let is_smaller = !solved.is_empty();
    rest.set_projection(projection.difference(&solved.into_iter().collect()));
    is_smaller.then_some(rest)
}
