//! The searches on bit sets against plain backtracking, on formulas that take them thousands of steps.

use ubcount_exact::{Dense, Frontier};
use ubcount_formula::Budget;
use ubcount_tests::tangles::tangle;

#[test]
fn every_order_agrees_with_backtracking() {
    for seed in 0..150 {
        let (formula, count) = tangle(seed, seed % 5 == 0);
        // No order, the degrees, and a tree decomposition.
        for widest in [None, Some(0), Some(usize::MAX)] {
            let budget = &mut Budget::unlimited();
            let mut dense = Dense::new(&formula, false, 1 << (12 + seed % 10), budget).unwrap();
            widest.map(|widest| dense.follow_order(widest, budget));
            assert_eq!(dense.advance(budget).as_ref(), Some(&count), "seed {seed}, {widest:?}");
        }
    }
}

#[test]
fn a_frontier_agrees_with_backtracking_or_runs_out_of_memory() {
    let (mut counted, mut stopped) = (0, 0);
    for seed in 0..150 {
        let ((formula, count), budget) = (tangle(seed, seed % 5 == 0), &mut Budget::unlimited());
        let bytes = 1 << (12 + seed % 12);
        let Some(mut frontier) = Frontier::new(&formula, false, bytes, budget) else { continue };
        if let Some(found) = frontier.advance(budget) {
            assert_eq!(found, count, "seed {seed}");
            counted += 1;
        } else {
            assert!(frontier.is_out_of_memory());
            stopped += 1;
        }
    }
    assert!(counted >= 50 && stopped >= 3, "{counted}, {stopped}");
}
