//! Formulas too large for brute force, whose counts have closed forms.

use ubcount_formula::{Count, Formula, Tolerance, Var};

/// Strings of `length` bits with no two adjacent ones: a Fibonacci number.
pub fn no_adjacent_ones(length: usize) -> (Formula, Count) {
    let mut formula = Formula::new(length);
    for place in 1..length {
        formula.add_clause([place - 1, place].map(|index| Var::from_index(index).negative()));
    }
    let step = |(shorter, longer): (Count, Count), _| (longer.clone(), &shorter + &longer);
    (formula, (0..length).fold((Count::ONE, Count::ONE), step).1)
}

/// `clauses` clauses of `width` variables of their own: (2^width − 1)^clauses models.
pub fn disjoint_clauses(clauses: usize, width: usize) -> (Formula, Count) {
    let mut formula = Formula::default();
    let mut count = Count::ONE;
    for _ in 0..clauses {
        let clause: Vec<_> = (0..width).map(|_| formula.new_var().positive()).collect();
        formula.add_clause(clause);
        count *= &Count::from((1 << width) - 1);
    }
    (formula, count)
}

/// Whether `estimate` is within a factor 1+ε of `truth`.
pub fn is_within(estimate: &Count, truth: &Count, tolerance: Tolerance) -> bool {
    match (estimate.log2(), truth.log2()) {
        (Some(a), Some(b)) => (a - b).abs() <= (1.0 + tolerance.epsilon()).log2() + 1e-9,
        (a, b) => a == b,
    }
}
