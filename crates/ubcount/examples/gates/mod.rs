//! Tseitin's encoding of the gates that the examples are built from.

// Each example uses some of them.
#![allow(dead_code)]

use ubcount::{Formula, Lit, Xor};

pub(crate) fn inputs(formula: &mut Formula, count: usize) -> Vec<Lit> {
    (0..count).map(|_| formula.new_var().positive()).collect()
}

pub(crate) fn constant(formula: &mut Formula, value: bool) -> Lit {
    let var = formula.new_var();
    formula.add_clause([var.lit(value)]);
    var.positive()
}

pub(crate) fn and(formula: &mut Formula, a: Lit, b: Lit) -> Lit {
    let output = formula.new_var().positive();
    formula.add_clause([!output, a]);
    formula.add_clause([!output, b]);
    formula.add_clause([output, !a, !b]);
    output
}

pub(crate) fn or(formula: &mut Formula, a: Lit, b: Lit) -> Lit {
    !and(formula, !a, !b)
}

pub(crate) fn xor(formula: &mut Formula, a: Lit, b: Lit) -> Lit {
    let output = formula.new_var().positive();
    formula.add_xor(Xor::odd([!output, a, b]));
    output
}

/// Whether at least `threshold` of the literals hold, by a sequential counter.
pub(crate) fn at_least(formula: &mut Formula, threshold: usize, lits: &[Lit]) -> Lit {
    let mut reached = vec![constant(formula, false); threshold + 1];
    reached[0] = constant(formula, true);
    for &lit in lits {
        for level in (1..=threshold).rev() {
            let steps_up = and(formula, reached[level - 1], lit);
            reached[level] = or(formula, reached[level], steps_up);
        }
    }
    reached[threshold]
}
