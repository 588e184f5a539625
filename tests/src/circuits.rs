//! Circuits too large for brute force, whose counts come from evaluating them on every input.

use std::collections::HashSet;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Lit, Var, Xor};
use ubcount_numbers::Count;

use crate::random;

/// A circuit of up to 13 inputs and 40 to 300 gates, with a few constraints, and its count. It is
/// projected on its inputs, on some gates, or on both.
pub fn circuit(seed: u64) -> (Formula, Count) {
    let rng = &mut Pcg64::seed_from_u64(seed);
    let inputs = rng.random_range(8..=13);
    let mut formula = Formula::new(inputs);
    // By variable, its value on each input.
    let mut columns: Vec<Vec<bool>> =
        (0..inputs).map(|bit| (0..1 << inputs).map(|row| row >> bit & 1 == 1).collect()).collect();
    let holds = |columns: &[Vec<bool>], lit: Lit, row: usize| {
        columns[lit.var().index()][row] == lit.is_positive()
    };
    let (window, parities) = (rng.random_range(10..100), rng.random_range(0.05..0.5));
    for _ in 0..rng.random_range(40..=300) {
        let recent = formula.vars().rev().take(window);
        let near: Vec<Var> = recent.chain(formula.vars().take(inputs)).collect();
        let operands = random::lits(&near, rng.random_range(2..=3), rng);
        let (output, is_parity) = (formula.new_var().positive(), rng.random_bool(parities));
        if is_parity {
            Xor::odd(operands.iter().copied().chain([!output]))
                .clauses()
                .for_each(|c| formula.add_clause(c));
        } else {
            operands.iter().for_each(|&operand| formula.add_clause([!output, operand]));
            formula.add_clause(operands.iter().map(|&operand| !operand).chain([output]));
        }
        let value = |row| {
            let ones = operands.iter().filter(|&&lit| holds(&columns, lit, row)).count();
            if is_parity { ones % 2 == 1 } else { ones == operands.len() }
        };
        columns.push((0..1 << inputs).map(value).collect());
    }
    let (all, mut rows): (Vec<Var>, Vec<usize>) =
        (formula.vars().collect(), (0..1 << inputs).collect());
    for _ in 0..rng.random_range(0..6) {
        let clause = random::lits(&all, rng.random_range(2..=4), rng);
        rows.retain(|&row| clause.iter().any(|&lit| holds(&columns, lit, row)));
        formula.add_clause(clause);
    }
    let [of_inputs, of_gates] =
        [[1.0, 0.0], [1.0, 0.3], [0.0, 0.1], [0.0, 0.3], [0.5, 0.1]][rng.random_range(0..5)];
    let is_projected =
        |var: &Var| rng.random_bool(if var.index() < inputs { of_inputs } else { of_gates });
    let projection: Vec<Var> = formula.vars().filter(is_projected).collect();
    let image = |&row: &usize| {
        projection.iter().map(|var| columns[var.index()][row]).collect::<Vec<bool>>()
    };
    let count = rows.iter().map(image).collect::<HashSet<_>>().len();
    formula.set_projection(projection.into_iter().collect());
    (random::scrambled(&formula, rng), Count::from(count as u64))
}
