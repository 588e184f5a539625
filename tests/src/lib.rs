//! What the tests of every crate share: oracles that use no solver, and seeded random formulas.

pub mod brute_force;
pub mod circuits;
pub mod closed_forms;
pub mod encodings;
pub mod knapsacks;
pub mod near_misses;
pub mod nnf;
pub mod puzzles;
pub mod random;
pub mod rare;
pub mod signs;
pub mod stated;
pub mod tangles;
pub mod theorems;
pub mod unions;

use proptest::test_runner::{Config, RngSeed};
use ubcount_formula::{Formula, Lit, Var, VarSet};

/// A proptest configuration that runs the same `cases` every time and writes no file.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The literal with a DIMACS number.
pub fn lit(number: i64) -> Lit {
    Lit::from_dimacs(number).expect("a DIMACS literal")
}

/// The variables with these DIMACS numbers.
pub fn vars(numbers: impl IntoIterator<Item = i64>) -> VarSet {
    numbers.into_iter().map(|number| Var::from_dimacs(number).expect("a DIMACS variable")).collect()
}

/// A formula from clauses in DIMACS numbers.
pub fn cnf(var_count: usize, clauses: &[&[i64]]) -> Formula {
    let mut formula = Formula::new(var_count);
    for clause in clauses {
        formula.add_clause(clause.iter().copied().map(lit));
    }
    formula
}
