//! Dense search against plain backtracking, on formulas that take it thousands of steps.

use ubcount_exact::Dense;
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
