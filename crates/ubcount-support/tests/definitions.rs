//! Each kind of support against its definition, by brute force, and the paper's theorems.

use proptest::prelude::*;
use ubcount_formula::{Budget, Formula, Subformula, VarSet};
use ubcount_support::{Backend, Finder, Gates, SupportKind, Verdict, check};
use ubcount_tests::brute_force::{self, determines, distinct};
use ubcount_tests::{random, seeded};

const KINDS: [SupportKind; 4] =
    [SupportKind::Is, SupportKind::Ubs, SupportKind::Gis, SupportKind::Lbs];

fn is_support(models: &[u32], kind: SupportKind, set: &VarSet, projection: &VarSet) -> bool {
    let (upper, lower) = (determines(models, set, projection), determines(models, projection, set));
    match kind {
        SupportKind::Is => upper && set.difference(projection).is_empty(),
        SupportKind::Ubs => upper,
        SupportKind::Gis => upper && lower,
        _ => lower,
    }
}

fn backends() -> impl Strategy<Value = Backend> {
    prop::sample::select(vec![Backend::Auto, Backend::Cadical, Backend::Native])
}

fn budgets() -> impl Strategy<Value = u64> {
    prop_oneof![Just(u64::MAX), 0..3000u64, 0..30_000u64]
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn supports_meet_their_definitions(formula in random::formulas(12), backend in backends(), work in budgets()) {
        let (models, projection) = (brute_force::models(&formula), formula.projection());
        let [is, ubs, gis, lbs] = KINDS.map(|kind| {
            let support = Finder::new(kind).backend(backend).find(&formula, &mut Budget::new(work));
            let set = &support.variables;
            assert!(is_support(&models, kind, set, &projection), "{support:?}");
            assert!(support.minimal || work < u64::MAX, "{support:?}");
            for var in formula.vars().filter(|_| support.minimal) {
                let alone = VarSet::from_iter([var]);
                if kind == SupportKind::Lbs {
                    let belongs = !projection.contains(var) && determines(&models, &projection, &alone);
                    assert_eq!(set.contains(var), belongs, "{support:?}");
                } else if set.contains(var) {
                    assert!(!determines(&models, &set.difference(&alone), &projection), "{support:?}");
                }
            }
            distinct(&models, set)
        });
        let count = distinct(&models, &projection);
        prop_assert!(lbs <= count && is == count && gis == count && count <= ubs);
    }

    #[test]
    fn a_restricted_formula_has_the_count_of_its_support(formula in random::formulas(12), work in budgets()) {
        let formula: Formula = Subformula::compact(&formula).formula;
        let models = brute_force::models(&formula);
        let budget = &mut Budget::unlimited();
        let gates = Gates::new(&formula, budget);
        for kind in KINDS {
            let restricted = Finder::new(kind).restrict(&formula, &gates, &mut Budget::new(work), budget);
            let support = restricted.lift(&restricted.formula.projection());
            prop_assert!(is_support(&models, kind, &support, &formula.projection()));
            let count = formula.multiplier() * &distinct(&models, &support).into();
            prop_assert_eq!(brute_force::count(&restricted.formula), count);
        }
    }

    #[test]
    fn checks_agree_with_the_definitions(formula in random::formulas(10), bits: u32, backend in backends()) {
        let (models, projection) = (brute_force::models(&formula), formula.projection());
        let set: VarSet = formula.vars().filter(|var| bits >> (2 * var.index()) & 3 != 0).collect();
        for kind in KINDS {
            let verdict = check(&formula, kind, &set, backend, &mut Budget::unlimited());
            prop_assert_eq!(verdict == Verdict::Holds, is_support(&models, kind, &set, &projection));
            prop_assert_ne!(&verdict, &Verdict::Undecided);
            if let Verdict::Refuted(witnesses) = verdict {
                let pair = witnesses.map(|model| brute_force::mask(model.iter()));
                prop_assert!(pair.iter().all(|model| models.contains(model)));
                prop_assert!(!is_support(&pair, kind, &set, &projection));
            }
        }
    }
}

#[test]
fn a_variable_with_weights_does_not_hide_its_equivalent_from_a_support() {
    use ubcount_formula::Var;
    use ubcount_numbers::Count;
    let mut formula = Formula::new(5);
    let clauses: [&[i32]; 7] =
        [&[-4, 1], &[-2, -5], &[1, 2], &[-1, -5], &[4, -3], &[-4, 5, 3], &[-5, -3]];
    for clause in clauses {
        let lit = |&n: &i32| Var::from_index(n.unsigned_abs() as usize - 1).lit(n > 0);
        formula.add_clause(clause.iter().map(lit));
    }
    for index in [2, 4] {
        formula.set_whole_weights(Var::from_index(index), [2, 3].map(Count::from));
    }
    let support = Finder::new(SupportKind::Is).find(&formula, &mut Budget::unlimited());
    assert!(determines(&brute_force::models(&formula), &support.variables, &formula.projection()));
    assert_eq!(support.variables.len(), 3);
}
