//! No simplification changes the count of a formula that falls just short of its condition.

use ubcount_formula::Budget;
use ubcount_simplify::{normalize, recover_domains, recover_xors, reduce, strengthen};
use ubcount_tests::{brute_force, near_misses};

#[test]
fn no_simplification_changes_their_counts() {
    let mut with_choices = 0;
    for (name, formula) in near_misses::all() {
        let budget = &mut Budget::unlimited();
        let steps = [normalize, strengthen, reduce].map(|step| step(&formula, budget).formula);
        let choices = recover_domains(&formula, budget).map(|(formula, _)| formula);
        with_choices += usize::from(choices.is_some());
        for changed in steps.into_iter().chain(choices).chain([recover_xors(&formula, budget)]) {
            assert_eq!(brute_force::count(&changed), brute_force::count(&formula), "{name}");
        }
    }
    assert!(with_choices >= 5, "{with_choices}");
}
