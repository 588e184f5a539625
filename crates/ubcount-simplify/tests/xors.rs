//! XOR recovery, against brute force.

use std::collections::BTreeSet;

use proptest::prelude::*;
use ubcount_formula::{Budget, Formula, Lit, Xor};
use ubcount_numbers::Count;
use ubcount_simplify::recover_xors;
use ubcount_tests::brute_force::{mask, models};
use ubcount_tests::random::formulas;
use ubcount_tests::{lit, seeded, vars};

fn projected_models(formula: &Formula) -> BTreeSet<u32> {
    let projection = mask(formula.projection().iter());
    models(formula).iter().map(|bits| bits & projection).collect()
}

/// 1 + 2 + 3 + 4 + 5 = 1, cut at the variables 6 and 7.
fn chain() -> Vec<Vec<Lit>> {
    let pieces = [([1, 2, 6], true), ([3, 6, 7], true), ([4, 5, 7], true)];
    let xors = pieces.map(|(members, parity)| Xor::new(vars(members).iter(), parity));
    xors.iter().flat_map(Xor::clauses).collect()
}

fn recovered(clauses: Vec<Vec<Lit>>) -> Formula {
    let mut formula = Formula::new(7);
    clauses.into_iter().for_each(|clause| formula.add_clause(clause));
    formula.set_projection(vars(1..=5));
    recover_xors(&formula, &mut Budget::unlimited())
}

#[test]
fn a_chain_becomes_one_xor() {
    let formula = recovered(chain());
    assert_eq!(formula.xors(), [Xor::new(vars(1..=5).iter(), true)]);
    assert_eq!(formula.clauses().len(), 0);
}

#[test]
fn a_link_that_a_clause_reads_stays() {
    let mut clauses = chain();
    clauses.push(vec![lit(1), lit(7)]);
    assert_eq!(recovered(clauses).xors().len(), 2);
}

#[test]
fn a_repeated_clause_does_not_stand_in_for_a_missing_one() {
    let mut clauses = chain();
    clauses[0] = clauses[1].clone();
    assert_eq!(recovered(clauses).clauses().len(), 4);
}

proptest! {
    #![proptest_config(seeded(5_000))]

    #[test]
    fn recovery_keeps_the_projected_models(
        mut formula in formulas(10),
        extra in prop::collection::vec((prop::collection::btree_set(1..=13i64, 3..5), any::<bool>()), 0..6),
        limit in prop_oneof![Just(u64::MAX), 0..1_000u64],
    ) {
        for (members, parity) in extra {
            let xor = Xor::new(vars(members).iter(), parity);
            xor.clauses().for_each(|clause| formula.add_clause(clause));
        }
        formula.set_multiplier(Count::from(3));
        let result = recover_xors(&formula, &mut Budget::new(limit));
        prop_assert_eq!(projected_models(&result), projected_models(&formula));
        prop_assert_eq!(result.projection(), formula.projection());
        prop_assert_eq!(result.multiplier(), formula.multiplier());
        prop_assert_eq!(result.var_count(), formula.var_count());
    }
}
