//! Resolving away the existential variables that only binary clauses have.
//!
//! Encoders use them to say "at most one" in few clauses, by a ladder or a binary code. The resolvents say it
//! in pairs, which shows the domains and has all their symmetries. Resolution keeps the projected models.

use std::collections::BTreeSet;

use ubcount_formula::{Budget, Formula, Lit};

use crate::tuning::{MOST_CODED_VARS, MOST_PAIRS};

/// `None` if there is no such variable, or the pairs are too many.
pub(super) fn bypassed(formula: &Formula, budget: &mut Budget) -> Option<Formula> {
    (formula.xors().is_empty() && formula.var_count() <= 2 * MOST_CODED_VARS).then_some(())?;
    let mut stays = formula.projection().to_mask(formula.var_count());
    let is_pair = |clause: &&[Lit]| matches!(clause, [a, b] if a.var() != b.var());
    let others = formula.clauses().filter(|clause| !is_pair(clause));
    others.clone().flatten().for_each(|lit| stays[lit.var().index()] = true);
    stays.contains(&false).then_some(())?;

    // By literal: those that share a binary clause with it. A unit clause is a pair of equals.
    let mut partners = vec![BTreeSet::new(); 2 * formula.var_count()];
    let join = |partners: &mut [BTreeSet<Lit>], a: Lit, b: Lit| {
        usize::from(a != !b && partners[a.code()].insert(b) | partners[b.code()].insert(a))
    };
    let mut pairs: usize =
        formula.clauses().filter(is_pair).map(|pair| join(&mut partners, pair[0], pair[1])).sum();
    let mut result = formula.without_constraints();
    for var in formula.vars().filter(|var| !stays[var.index()]) {
        let lits = [var.positive(), var.negative()];
        let [if_false, if_true] = lits.map(|lit| std::mem::take(&mut partners[lit.code()]));
        // A forced variable is left to propagation.
        (!if_false.contains(&lits[0]) && !if_true.contains(&lits[1])).then_some(())?;
        for other in if_false.iter().chain(&if_true) {
            lits.iter().for_each(|lit| _ = partners[other.code()].remove(lit));
        }
        budget.spend(8 * ((1 + if_false.len()) * (1 + if_true.len())) as u64);
        (pairs <= MOST_PAIRS && !budget.is_exhausted()).then_some(())?;
        for &a in &if_false {
            pairs += if_true.iter().map(|&b| join(&mut partners, a, b)).sum::<usize>();
        }
    }
    others.for_each(|clause| result.add_clause(clause.iter().copied()));
    for (a, partners) in (0..).map(Lit::from_code).zip(&partners) {
        partners.range(a..).for_each(|&b| result.add_clause([a, b]));
    }
    Some(result)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;
    use ubcount_tests::{brute_force, random};

    use super::*;

    #[test]
    fn chains_and_cycles_of_hidden_variables_keep_the_count() {
        let rng = &mut Pcg64::seed_from_u64(1);
        let changed = (0..2000).filter(|round| {
            let mut formula = Formula::new(9);
            let vars: Vec<_> = formula.vars().collect();
            for _ in 0..rng.random_range(3..14) {
                formula.add_clause(random::lits(
                    &vars,
                    if rng.random_ratio(1, 8) { 3 } else { 2 },
                    rng,
                ));
            }
            formula.set_projection(vars[..4].iter().copied().collect());
            let Some(result) = bypassed(&formula, &mut Budget::unlimited()) else { return false };
            assert_eq!(brute_force::count(&result), brute_force::count(&formula), "round {round}");
            true
        });
        assert!(changed.count() > 1000);
    }
}
