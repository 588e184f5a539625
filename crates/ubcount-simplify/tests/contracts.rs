//! The promises of the public functions, against brute force.

use proptest::prelude::*;
use ubcount_formula::{Budget, Formula, Subformula, Var, VarSet};
use ubcount_numbers::Count;
use ubcount_simplify::{normalize, reduce, split, strengthen, trim};
use ubcount_tests::brute_force::{count, determines, models};
use ubcount_tests::random::formulas;
use ubcount_tests::seeded;

type Step = fn(&Formula, &mut Budget) -> Subformula;

const STEPS: [Step; 4] =
    [normalize, strengthen, |formula, budget| trim(formula, 4, budget), reduce];

fn limits() -> impl Strategy<Value = u64> {
    prop_oneof![Just(u64::MAX), 0..600u64, 0..6_000u64]
}

/// Drops the variables of `candidates`, starting at `offset`, that the rest can do without.
fn minimal_support(formula: &Formula, candidates: &VarSet, offset: usize) -> VarSet {
    let models = models(formula);
    let order = candidates.iter().cycle().skip(offset).take(candidates.len());
    order.fold(candidates.clone(), |support, var| {
        let smaller = support.difference(&VarSet::from_iter([var]));
        if determines(&models, &smaller, &formula.projection()) { smaller } else { support }
    })
}

/// The variables that the projection determines.
fn defined(formula: &Formula) -> VarSet {
    let (models, projection) = (models(formula), formula.projection());
    let is_defined = |&var: &_| determines(&models, &projection, &VarSet::from_iter([var]));
    formula.vars().filter(is_defined).collect()
}

/// Checks that a minimal support among `candidates` lifts to a minimal support, and returns that.
fn lifted_support(input: &Formula, sub: &Subformula, candidates: &VarSet, offset: usize) -> VarSet {
    let lifted = sub.lift(&minimal_support(&sub.formula, candidates, offset));
    assert!(determines(&models(input), &lifted, &input.projection()));
    assert_eq!(minimal_support(input, &lifted, 0), lifted);
    lifted
}

proptest! {
    #![proptest_config(seeded(3_000))]

    #[test]
    fn sequences_of_steps_keep_the_count(
        mut formula in formulas(12),
        steps in prop::collection::vec((0..STEPS.len(), limits()), 1..4),
    ) {
        formula.set_multiplier(Count::from(3));
        let expected = count(&formula);
        for (step, limit) in steps {
            let sub = STEPS[step](&formula, &mut Budget::new(limit));
            prop_assert_eq!(&count(&sub.formula), &expected);
            prop_assert!(sub.origin.is_sorted_by(|a, b| a < b));
            prop_assert_eq!(sub.formula.occurrences().collect::<VarSet>().len(), sub.origin.len());
            prop_assert_eq!(sub.formula.var_count(), sub.origin.len());
            formula = sub.formula;
        }
    }

    #[test]
    fn minimal_supports_lift(
        formula in formulas(9), step in 0..STEPS.len(), limit in limits(), offset in 0..9usize,
    ) {
        if count(&formula).is_zero() {
            return Ok(());
        }
        let sub = STEPS[step](&formula, &mut Budget::new(limit));
        let independent = lifted_support(&formula, &sub, &sub.formula.projection(), offset);
        prop_assert!(independent.difference(&formula.projection()).is_empty());
        if step < 2 {
            lifted_support(&formula, &sub, &sub.formula.vars().collect(), offset);
            let generalized = lifted_support(&formula, &sub, &defined(&sub.formula), offset);
            prop_assert!(generalized.difference(&defined(&formula)).is_empty());
        }
    }

    #[test]
    fn components_multiply(left in formulas(6), right in formulas(6)) {
        let mut formula = left.clone();
        let shift = |var: Var| Var::from_index(var.index() + 6);
        for clause in right.clauses() {
            formula.add_clause(clause.iter().map(|lit| shift(lit.var()).lit(lit.is_positive())));
        }
        right.xors().iter().for_each(|xor| formula.add_xor(xor.renamed(shift)));
        let occurring: VarSet = formula.occurrences().collect();
        let mut product = Count::power_of_two(formula.projection().difference(&occurring).len());
        let mut covered = Vec::new();
        for part in split(&formula) {
            prop_assert_eq!(split(&part.formula).len(), 1);
            prop_assert!(part.origin.iter().all(|var| var.index() < 6) || part.origin[0].index() >= 6);
            prop_assert!(part.free.is_empty());
            product *= &count(&part.formula);
            covered.extend(part.origin);
        }
        covered.sort();
        prop_assert_eq!(covered, occurring.iter().collect::<Vec<_>>());
        prop_assert_eq!(product, count(&formula));
    }
}

#[test]
fn trimming_drops_dead_ends_and_adds_no_whole_models() {
    let edges = [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2], [2, 4], [4, 5], [1, 6], [1, 7]];
    for target in [Some(2), None] {
        let formula = ubcount_tests::unions::cut(8, &edges, target);
        let trimmed = trim(&formula, 6, &mut Budget::unlimited()).formula;
        assert_eq!(count(&trimmed), count(&formula));
        assert!(models(&trimmed).len() <= models(&formula).len());
        assert_eq!(trimmed.var_count() < 9, target.is_some());
    }
}
