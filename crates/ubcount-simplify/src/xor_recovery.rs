//! XORs that are written as clauses.
//!
//! A clause over k distinct variables forbids one of their assignments. If the clauses over those
//! variables forbid all 2^(k−1) assignments of one parity, they say exactly that the sum has the other.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use ubcount_formula::{Budget, Formula, Lit, Var, Xor};

use crate::tuning::RECOVERED_XOR_LENGTHS;
use crate::xor_chains::join_chains;

/// Replaces each complete set of clauses for an XOR of three or more variables by that XOR, and
/// joins XORs through variables that are outside the projection and occur nowhere else.
///
/// The variables, the projection, the multiplier and the projected models stay the same. So do the
/// models, apart from the joining variables, which no longer occur.
pub fn recover_xors(formula: &Formula, budget: &mut Budget) -> Formula {
    let mut xors = formula.xors().to_vec();
    let mut is_replaced = vec![false; formula.clauses().len()];
    for group in candidates(formula, budget).chunk_by(|a, b| a.0 == b.0) {
        let first = formula.clause(group[0].1);
        if group.len() < 1 << (first.len() - 1) || budget.is_exhausted() {
            continue;
        }
        budget.spend((10 + 2 * group.len() * first.len()) as u64);
        let xor = Xor::odd(first.iter().copied());
        let row =
            |&(_, place): &(u64, usize)| Some((forbidden_row(formula.clause(place), &xor)?, place));
        let mut rows: Vec<(u32, usize)> = group.iter().filter_map(row).collect();
        rows.sort_unstable();
        let distinct = rows.chunk_by(|a, b| a.0 == b.0).count();
        if xor.vars().len() == first.len() && distinct == 1 << (first.len() - 1) {
            rows.iter().for_each(|&(_, place)| is_replaced[place] = true);
            xors.push(xor);
        }
    }

    let mut result = Formula::new(formula.var_count());
    for (clause, _) in formula.clauses().zip(is_replaced).filter(|(_, replaced)| !replaced) {
        result.add_clause(clause.iter().copied());
    }
    budget.spend(formula.size() as u64);
    if formula.has_projection() {
        let projection = formula.projection().into_owned();
        if !xors.is_empty() && !budget.is_exhausted() {
            let mut in_clauses: Vec<Var> = result.occurrences().collect();
            in_clauses.sort_unstable();
            let is_private =
                |var| !projection.contains(var) && in_clauses.binary_search(&var).is_err();
            xors = join_chains(&xors, is_private);
            budget.spend(2 * formula.size() as u64);
        }
        result.set_projection(projection);
    }
    xors.into_iter().for_each(|xor| result.add_xor(xor));
    result.set_multiplier(formula.multiplier().clone());
    result
}

/// The places of the clauses of a fitting length, ordered by a hash of their variables and parity.
fn candidates(formula: &Formula, budget: &mut Budget) -> Vec<(u64, usize)> {
    if budget.is_exhausted() {
        return Vec::new();
    }
    let key = |clause: &[Lit]| {
        // Hashing twice keeps the sum over a set from being linear in its variables.
        let hashes =
            clause.iter().map(|lit| FxBuildHasher.hash_one(FxBuildHasher.hash_one(lit.var())));
        hashes.fold(0, u64::wrapping_add) << 1 | (negations(clause) % 2) as u64
    };
    let fitting =
        formula.clauses().zip(0..).filter(|(c, _)| RECOVERED_XOR_LENGTHS.contains(&c.len()));
    let mut keyed: Vec<_> = fitting.map(|(clause, place)| (key(clause), place)).collect();
    keyed.sort_unstable();
    budget.spend(5 * keyed.len() as u64);
    keyed
}

fn negations(clause: &[Lit]) -> usize {
    clause.iter().filter(|lit| !lit.is_positive()).count()
}

/// The assignment that `clause` forbids, as bits, if it is one of the clauses of `xor`.
fn forbidden_row(clause: &[Lit], xor: &Xor) -> Option<u32> {
    let (mut seen, mut row) = (0u32, 0);
    for lit in clause {
        let place = xor.vars().binary_search(&lit.var()).ok()?;
        seen |= 1 << place;
        row |= u32::from(!lit.is_positive()) << place;
    }
    let has_each_once = [clause.len(), seen.count_ones() as usize] == [xor.vars().len(); 2];
    (has_each_once && (negations(clause) % 2 == 1) != xor.parity()).then_some(row)
}
