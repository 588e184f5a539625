//! Clauses that follow from the pigeonhole principle, which resolution is slow to find.
//!
//! A *hole* is a set of literals that exclude each other. Let k clauses share no literal, and have all
//! of theirs in k holes. They need k true literals, and the holes have room for no more. So each clause
//! and each hole has exactly one, and it is common to both. With more clauses there is no model.

use ubcount_dpll::BitFormula;
use ubcount_formula::{Budget, Formula, Lit, ones_at};

/// `formula` with such clauses, if there are any. It has the same models. The pigeons are the clauses that are
/// not domains yet, or else domains, as in a permutation whose encoder did not say that each value is used.
pub(super) fn tightened(
    formula: &Formula,
    bitsets: &BitFormula,
    budget: &mut Budget,
) -> Option<Formula> {
    [false, true]
        .into_iter()
        .find_map(|of_domains| with_pigeons(formula, bitsets, of_domains, budget))
}

fn with_pigeons(
    formula: &Formula,
    bitsets: &BitFormula,
    of_domains: bool,
    budget: &mut Budget,
) -> Option<Formula> {
    let mut is_settled: Vec<bool> =
        (0..bitsets.clause_count()).map(|c| bitsets.is_choice(c) != of_domains).collect();
    // A domain is a hole itself, which would say nothing new. So the holes must run across it.
    let mut owners = vec![None; 2 * bitsets.var_count];
    for domain in (0..is_settled.len()).filter(|&clause| of_domains && !is_settled[clause]) {
        if bitsets.clause(domain).all(|lit| owners[lit.code()].is_none()) {
            bitsets.clause(domain).for_each(|lit| owners[lit.code()] = Some(domain));
        }
    }
    let (holes, homes) = holes(bitsets, &owners, budget);
    let mut result = None;
    // By literal: whether it is in the holes at hand and in none of the clauses taken.
    let mut is_spare = vec![false; homes.len()];
    for first in 0..bitsets.clause_count() {
        let home = |lit: Lit| homes[lit.code()];
        if is_settled[first] || bitsets.clause(first).any(|lit| holes[home(lit)].len() == 1) {
            continue;
        } else if budget.is_exhausted() {
            break;
        }
        let mut own: Vec<usize> = bitsets.clause(first).map(home).collect();
        own.sort_unstable();
        own.dedup();
        let room = own.iter().flat_map(|&hole| &holes[hole]);
        room.clone().for_each(|lit| is_spare[lit.code()] = true);
        let near = room.clone().flat_map(|lit| bitsets.clauses_with.of(lit.code()));
        let mut taken = Vec::new();
        for clause in [first].into_iter().chain(near.flat_map(|&(at, word)| ones_at(at, word))) {
            budget.spend(1);
            if bitsets.clause(clause).all(|lit| is_spare[lit.code()]) {
                bitsets.clause(clause).for_each(|lit| is_spare[lit.code()] = false);
                taken.push(clause);
            }
        }
        if taken.len() >= own.len() {
            let result: &mut Formula = result.get_or_insert_with(|| formula.clone());
            if taken.len() > own.len() {
                result.add_clause([]);
            }
            for &clause in &taken {
                is_settled[clause] = true;
                for lit in bitsets.clause(clause) {
                    let earlier = bitsets.clause(clause).take_while(|&other| other != lit);
                    earlier.for_each(|other| result.add_clause([!other, !lit]));
                }
            }
            own.iter().for_each(|&hole| result.add_clause(holes[hole].iter().copied()));
            room.clone()
                .filter(|lit| is_spare[lit.code()])
                .for_each(|&lit| result.add_clause([!lit]));
        }
        room.for_each(|lit| is_spare[lit.code()] = false);
    }
    result
}

/// A partition of the literals into holes, made greedily, and the hole of each literal. No two in a hole have
/// one owner.
fn holes(
    bitsets: &BitFormula,
    owners: &[Option<usize>],
    budget: &mut Budget,
) -> (Vec<Vec<Lit>>, Vec<usize>) {
    let (mut holes, mut homes) = (Vec::new(), vec![usize::MAX; 2 * bitsets.var_count]);
    for first in (0..homes.len()).map(Lit::from_code) {
        if homes[first.code()] != usize::MAX {
            continue;
        }
        let mut hole = vec![first];
        for rival in bitsets.rivals(first).filter(|rival| homes[rival.code()] == usize::MAX) {
            budget.spend(2);
            let owner = owners[rival.code()];
            let is_apart = |member: Lit| owner.is_none() || owners[member.code()] != owner;
            if hole.iter().all(|&member| is_apart(member) && bitsets.excludes(member, rival)) {
                hole.push(rival);
            }
        }
        hole.iter().for_each(|lit| homes[lit.code()] = holes.len());
        holes.push(hole);
    }
    (holes, homes)
}
