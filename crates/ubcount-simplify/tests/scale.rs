//! Shapes on which a careless simplifier is quadratic or recurses deeply. Work is counted, not timed.

use ubcount_formula::{Budget, Formula, Subformula, Var, VarSet, Xor};
use ubcount_numbers::Count;
use ubcount_simplify::{normalize, recover_xors, reduce, split, strengthen};
use ubcount_tests::{cnf, lit, vars};

const N: i64 = 20_000;

/// Far below the N units a literal of a quadratic method.
const WORK_PER_LITERAL: u64 = 1_000;

fn formula_of(clauses: impl IntoIterator<Item = Vec<i64>>) -> Formula {
    let mut formula = Formula::default();
    clauses.into_iter().for_each(|clause| formula.add_clause(clause.into_iter().map(lit)));
    formula
}

fn run(step: fn(&Formula, &mut Budget) -> Subformula, formula: &Formula) -> Formula {
    let mut budget = Budget::unlimited();
    let result = step(formula, &mut budget).formula;
    assert!(budget.spent() < WORK_PER_LITERAL * formula.size() as u64, "{}", budget.spent());
    result
}

/// The count, which the step must have found outright.
fn solved(step: fn(&Formula, &mut Budget) -> Subformula, formula: &Formula) -> Count {
    let result = run(step, formula);
    assert_eq!((result.var_count(), result.clauses().len()), (0, 0));
    result.multiplier().clone()
}

#[test]
fn a_chain_of_units_empties_a_huge_clause() {
    let chain = (1..N).map(|n| vec![n, -(n + 1)]);
    let formula = formula_of(chain.chain([vec![-1], (1..=N + 1).collect()]));
    assert_eq!(solved(normalize, &formula), Count::ONE);
}

#[test]
fn a_long_cycle_is_one_variable() {
    let formula = formula_of((1..=N).map(|n| vec![-n, n % N + 1]));
    assert_eq!(solved(normalize, &formula), Count::from(2));
}

#[test]
fn two_copies_of_a_deep_circuit_merge() {
    // Numbered from the outputs down, against the order of visits. Each level has an input.
    let gate = |n: i64| {
        let input = 2 * N + n / 2;
        [vec![-n, input], vec![-n, -(n + 2)], vec![n, -input, n + 2]]
    };
    let same_input = [vec![N, -(N + 1)], vec![-N, N + 1]];
    let formula = formula_of((2..N).flat_map(gate).chain(same_input));
    assert_eq!(run(normalize, &formula).var_count(), N as usize - 1);
}

#[test]
fn a_huge_gate_that_nothing_reads_goes() {
    let base = (1..=N).map(|n| -n).chain([N + 1]).collect();
    let formula = formula_of((1..=N).map(|n| vec![n, -(N + 1)]).chain([base]));
    assert_eq!(run(strengthen, &formula).size(), formula.size());
    assert_eq!(solved(reduce, &formula.projected_on(vars(1..=N))), Count::power_of_two(N as usize));
}

#[test]
fn a_long_xor_chain_is_joined() {
    let mut formula = Formula::default();
    for n in 1..=N {
        formula.add_xor(Xor::new(vars([n, N + n, N + n + 1]).iter(), false));
    }
    formula.set_projection(vars((1..=N + 1).chain([2 * N + 1])));
    let sum = Xor::new(formula.projection().iter(), false);
    assert_eq!(recover_xors(&formula, &mut Budget::unlimited()).xors(), [sum]);
    assert_eq!(run(reduce, &formula).size(), N as usize + 2);
}

#[test]
fn many_xors_are_not_eliminated_as_one_matrix() {
    let mut formula = Formula::default();
    for n in 1..=2 * N {
        formula.add_xor(Xor::new(vars([1, 2 * n, 2 * n + 1]).iter(), true));
    }
    assert_eq!(run(strengthen, &formula).size(), formula.size());
}

#[test]
fn many_components_are_split() {
    let parts = split(&formula_of((1..=N).map(|n| vec![n, n + N])));
    assert_eq!(parts.len(), N as usize);
    assert_eq!(parts[6].origin.iter().copied().collect::<VarSet>(), vars([7, N + 7]));
}

#[test]
fn variables_that_do_not_occur_need_no_table() {
    let last = 50_000_000;
    let formula = cnf(Var::LIMIT, &[&[1, last], &[-1, -last]]).projected_on(vars([1, 2, last]));
    assert_eq!(solved(reduce, &formula), Count::from(4));
    assert_eq!(split(&formula).len(), 1);
}
