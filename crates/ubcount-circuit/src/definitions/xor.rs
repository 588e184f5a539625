//! Parities, equivalences included: given as such, or as all 2ⁿ⁻¹ clauses over n variables.

use ubcount_formula::{Budget, Formula, Lit, PackedLists, Var, Xor};

use crate::gate::{Function, Gates};

/// The parities of three or more variables that the clauses of `formula` spell out, and for each
/// clause whether it is part of one.
pub fn parities(formula: &Formula, budget: &mut Budget) -> (Vec<Xor>, Vec<bool>) {
    // A clause that cannot be part of one becomes empty, so that the others keep their positions.
    let (mut sorted, mut lits) = (Formula::default(), Vec::new());
    for clause in formula.clauses() {
        clause.clone_into(&mut lits);
        lits.sort_unstable();
        let fits = lits.len() > 2 && lits.is_sorted_by(|a, b| a.var() < b.var());
        sorted.add_clause(lits.iter().copied().filter(|_| fits));
    }
    budget.spend(formula.size() as u64);
    let mut found = Gates::default();
    let in_parity = find(&sorted, &sorted.clauses_by_literal(), &mut found, budget);
    (found.iter().map(|gate| gate.parity()).collect(), in_parity)
}

/// Adds the parities. Returns, for each clause, whether it is part of one.
pub(super) fn find(
    formula: &Formula,
    occurrences: &PackedLists,
    found: &mut Gates,
    budget: &mut Budget,
) -> Vec<bool> {
    for xor in formula.xors() {
        push(found, xor.vars().iter().copied(), xor.parity());
    }
    let mut in_parity = vec![false; formula.clauses().len()];
    let mut led = Vec::new();
    for var in formula.vars() {
        if budget.is_exhausted() {
            break;
        }
        // Each clause is looked at under its first variable.
        led.clear();
        for lit in [var.positive(), var.negative()] {
            let all = occurrences.of(lit.code()).map(|index| (formula.clause(index), index));
            let own = all.filter(|(clause, _)| clause[0] == lit);
            led.extend(own.map(|(clause, index)| (fingerprint(clause), index)));
        }
        budget.spend(2 * led.len() as u64);
        led.sort_unstable();
        for group in led.chunk_by_mut(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            let first = formula.clause(group[0].1);
            let needed = 1usize.checked_shl(first.len() as u32 - 1).unwrap_or(usize::MAX);
            let is_alike = |&(_, index): &(u64, usize)| {
                let clause = formula.clause(index);
                vars(clause).eq(vars(first)) && parity(clause) == parity(first)
            };
            if group.len() < needed || !group.iter().all(is_alike) {
                continue;
            }
            group.sort_unstable_by_key(|&(_, index)| formula.clause(index));
            if group.chunk_by(|a, b| formula.clause(a.1) == formula.clause(b.1)).count() == needed {
                push(found, vars(first), parity(first));
                group.iter().for_each(|&(_, index)| in_parity[index] = true);
            }
        }
    }
    in_parity
}

pub(super) fn push(found: &mut Gates, mut vars: impl Iterator<Item = Var>, parity: bool) {
    if let Some(first) = vars.next() {
        found.push(first.lit(!parity), Function::Xor, vars.map(Var::positive), true);
    }
}

fn vars(clause: &[Lit]) -> impl Iterator<Item = Var> + '_ {
    clause.iter().map(|lit| lit.var())
}

/// The parity of the only XOR over the clause's variables that implies it.
fn parity(clause: &[Lit]) -> bool {
    clause.iter().fold(true, |parity, lit| parity ^ !lit.is_positive())
}

/// Equal for the clauses of one XOR.
fn fingerprint(clause: &[Lit]) -> u64 {
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |hash: u64, var: Var| (hash.rotate_left(23) ^ var.index() as u64).wrapping_mul(MIXER);
    vars(clause).fold(1, mix) ^ u64::from(parity(clause))
}
