//! `Structure` against brute force, simulation, dynamic programming and closed forms.

use std::collections::{BTreeMap, HashSet};

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_exact::Structure;
use ubcount_formula::{Budget, Cancel, Formula, Lit, Var, VarSet, Xor};
use ubcount_numbers::{Count, Interval};
use ubcount_tests::{brute_force, random, seeded};

/// Counts in slices, and checks the bounds after the first few and then ever more rarely.
fn assert_counts(formula: &Formula, expected: &Count, (slice, memory): (u64, usize)) {
    let mut structure = Structure::new(formula).memory_limit(memory);
    for round in 0u64.. {
        if round < 8 || round.is_power_of_two() {
            let bounds = structure.bounds();
            let (lower, upper) = (bounds.lower(), bounds.upper());
            assert!(lower <= expected && expected <= upper, "{lower} ≤ {expected} ≤ {upper}");
        }
        if let Some(count) = structure.advance(&mut Budget::new(slice)) {
            assert_eq!(count, *expected);
            break;
        }
        assert!(!structure.is_out_of_memory());
    }
    assert_eq!(structure.bounds(), Interval::exactly(expected.clone()));
    assert_eq!(structure.advance(&mut Budget::new(0)).as_ref(), Some(expected));
}

const AMPLE: (u64, usize) = (1_000_000, 1 << 30);

/// A slice of work and a memory limit.
fn limits(least_memory: usize) -> impl Strategy<Value = (u64, usize)> {
    let slices = prop::sample::select(vec![1, 300, u64::MAX]);
    (slices, prop::sample::select(vec![least_memory, 8 * least_memory + 2000, 1 << 30]))
}

fn holds(lit: Lit, value: impl Fn(usize) -> bool) -> bool {
    value(lit.var().index()) == lit.is_positive()
}

fn add_and(formula: &mut Formula, inputs: &[Lit]) -> Lit {
    let output = formula.new_var().positive();
    inputs.iter().for_each(|&input| formula.add_clause([!output, input]));
    formula.add_clause(inputs.iter().map(|&input| !input).chain([output]));
    output
}

/// A circuit on 12 inputs with some very wide gates and one wide clause, and its count by
/// simulation.
fn wide_circuit(seed: u64) -> (Formula, Count) {
    const INPUTS: usize = 12;
    let rng = &mut Pcg64::seed_from_u64(seed);
    let mut formula = Formula::new(INPUTS);
    let mut rows: Vec<u128> = (0..1 << INPUTS).collect();
    let mut add_gate = |formula: &mut Formula, inputs: &[Lit], is_xor: bool| {
        let output = if is_xor { formula.new_var().positive() } else { add_and(formula, inputs) };
        if is_xor {
            formula.add_xor(Xor::odd(inputs.iter().copied().chain([!output])));
        }
        for row in &mut rows {
            let ones = inputs.iter().filter(|&&lit| holds(lit, |at| *row >> at & 1 == 1)).count();
            let value = if is_xor { ones % 2 == 1 } else { ones == inputs.len() };
            *row |= u128::from(value) << output.var().index();
        }
        output
    };
    let mut roots = Vec::new();
    for _ in 0..rng.random_range(1..=3) {
        let earlier: Vec<Var> = formula.vars().take(rng.random_range(8..=20)).collect();
        let mut operands = Vec::new();
        for _ in 0..rng.random_range(7..=30) {
            let inputs = random::lits(&earlier, [2, 3, 3, 3, 4, 9][rng.random_range(0..6)], rng);
            operands.push(!add_gate(&mut formula, &inputs, rng.random_bool(0.1)));
        }
        roots.push(add_gate(&mut formula, &operands, rng.random_bool(0.1)) ^ rng.random_bool(0.8));
    }
    roots.extend(random::lits(&formula.vars().collect::<Vec<_>>(), rng.random_range(0..3), rng));
    formula.add_clause(roots.iter().copied());
    rows.retain(|row| roots.iter().any(|&lit| holds(lit, |at| row >> at & 1 == 1)));
    let shares = [0.6, 0.9, 1.0];
    let (inputs, gates) = (shares[rng.random_range(0..3)], [0.1, 1.0][rng.random_range(0..2)]);
    let is_projected =
        |var: &Var| rng.random_bool(if var.index() < INPUTS { inputs } else { gates });
    let projection: VarSet = formula.vars().filter(is_projected).collect();
    let mask: u128 = projection.iter().map(|var| 1 << var.index()).sum();
    formula.set_projection(projection);
    let distinct: HashSet<u128> = rows.iter().map(|row| row & mask).collect();
    (formula, Count::from(distinct.len() as u64))
}

/// Random clauses, each within a window of variables, near the point where they become
/// unsatisfiable. The count comes from a pass that keeps, for the prefixes, the sets of windows
/// that they allow.
fn band(seed: u64) -> (Formula, Count) {
    const WINDOW: usize = 11;
    let rng = &mut Pcg64::seed_from_u64(seed);
    let mut formula = Formula::new(rng.random_range(30..=70));
    let vars: Vec<Var> = formula.vars().collect();
    let (share, density) = ([0.8, 1.0][rng.random_range(0..2)], rng.random_range(4..=8));
    let projection: VarSet = formula.vars().filter(|_| rng.random_bool(share)).collect();
    let mut prefixes = BTreeMap::from([(vec![0u32], Count::ONE)]);
    for (last, &var) in vars.iter().enumerate() {
        let window = &vars[(last + 1).saturating_sub(WINDOW)..=last];
        let clauses: Vec<Vec<Lit>> = (0..rng.random_range(0..=density).min(last))
            .map(|_| random::lits(window, rng.random_range(3..=4), rng))
            .collect();
        clauses.iter().for_each(|clause| formula.add_clause(clause.iter().copied()));
        let is_allowed = |bits: &u32| {
            let value = |at| bits >> (last - at) & 1 == 1;
            clauses.iter().all(|clause| clause.iter().any(|&lit| holds(lit, value)))
        };
        let choices: &[&[u32]] = if projection.contains(var) { &[&[0], &[1]] } else { &[&[0, 1]] };
        for (windows, count) in std::mem::take(&mut prefixes) {
            for values in choices {
                let longer =
                    windows.iter().flat_map(|bits| values.iter().map(move |v| bits << 1 | v));
                let mut next: Vec<u32> =
                    longer.filter(is_allowed).map(|bits| bits % (1 << (WINDOW - 1))).collect();
                next.sort_unstable();
                next.dedup();
                if !next.is_empty() {
                    *prefixes.entry(next).or_default() += &count;
                }
            }
        }
    }
    formula.set_projection(projection);
    (formula, prefixes.values().fold(Count::ZERO, |sum, count| &sum + count))
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn small_formulas_agree_with_brute_force(
        mut formula in random::formulas(16), multiplier in 0..4u64, limits in limits(0),
    ) {
        formula.set_multiplier(Count::from(multiplier * multiplier));
        assert_counts(&formula, &brute_force::count(&formula), limits);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn long_xors_agree_with_brute_force(seed: u64) {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let mut formula = Formula::new(14);
        let vars: Vec<Var> = formula.vars().collect();
        for _ in 0..rng.random_range(2..12) {
            let parity = rng.random();
            formula.add_xor(Xor::new(formula.vars().filter(|_| rng.random_bool(0.7)), parity));
        }
        for _ in 0..rng.random_range(0..5) {
            formula.add_clause(random::lits(&vars, 3, rng));
        }
        formula.set_projection(formula.vars().filter(|_| rng.random_bool(0.7)).collect());
        assert_counts(&formula, &brute_force::count(&formula), AMPLE);
    }

    #[test]
    fn wide_circuits_agree_with_simulation(seed: u64, limits in limits(0)) {
        let (formula, count) = wide_circuit(seed);
        assert_counts(&formula, &count, limits);
    }

    #[test]
    fn bands_agree_with_dynamic_programming(seed: u64, limits in limits(40_000)) {
        let (formula, count) = band(seed);
        assert_counts(&formula, &count, limits);
    }
}

/// Enough variables to overflow the stack of a recursive search, or to stall a quadratic one.
const LARGE: usize = 100_000;

#[test]
fn a_long_chain_of_implications() {
    let mut formula = Formula::new(LARGE);
    for (from, to) in formula.vars().zip(formula.vars().skip(1)) {
        formula.add_clause([from.negative(), to.positive()]);
    }
    formula.set_projection(formula.vars().filter(|var| var.index() % 3 != 0).collect());
    assert_counts(&formula, &Count::from(formula.projection().len() as u64 + 1), AMPLE);
}

#[test]
fn a_long_clause_and_a_long_parity() {
    let mut formula = Formula::new(LARGE);
    formula.add_clause(formula.vars().map(Var::positive));
    formula.add_xor(Xor::new(formula.vars(), true));
    assert_counts(&formula, &Count::power_of_two(LARGE - 1), AMPLE);
}

#[test]
fn a_existential_hub() {
    // Each output is a conjunction of the hub and an input. They are all false, or equal the
    // inputs.
    let mut formula = Formula::new(LARGE / 10 + 1);
    let hub = Var::from_index(0);
    for input in formula.vars().skip(1) {
        add_and(&mut formula, &[hub.positive(), input.positive()]);
    }
    formula.set_projection(formula.vars().skip(1).collect());
    let with_hub = (0..=LARGE / 10).fold(Count::ZERO, |sum, bit| &sum + &Count::power_of_two(bit));
    assert_counts(&formula, &with_hub, AMPLE);
}

#[test]
fn a_dense_linear_system() {
    // The rows are sums of those of a triangular system, which determines the first 100 variables.
    let rng = &mut Pcg64::seed_from_u64(1);
    let mut formula = Formula::new(200);
    let mut sum = Xor::new([], false);
    for first in 0..100 {
        let later: Vec<Var> = formula.vars().skip(first + 1).filter(|_| rng.random()).collect();
        let vars = later.into_iter().chain([Var::from_index(first)]).chain(sum.vars().to_vec());
        sum = Xor::new(vars, rng.random());
        formula.add_xor(sum.clone());
    }
    formula.add_clause([197, 198, 199].map(|index| Var::from_index(index).positive()));
    for existential in [0, 40, 100, 150] {
        formula.set_projection(formula.vars().skip(existential).collect());
        assert_counts(&formula, &(Count::from(7) << (197 - existential.max(100))), AMPLE);
    }
}

/// Each pigeon sits in some hole, and no two in the same.
fn pigeons(pigeons: usize, holes: usize) -> Formula {
    let sits = |pigeon, hole| Var::from_index(pigeon * holes + hole).positive();
    let mut formula = Formula::new(pigeons * holes);
    for pigeon in 0..pigeons {
        formula.add_clause((0..holes).map(|hole| sits(pigeon, hole)));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole)))
        {
            formula.add_clause([!sits(pigeon, hole), !sits(other, hole)]);
        }
    }
    formula
}

#[test]
fn pigeons_fill_the_holes_in_every_order_or_not_at_all() {
    assert_counts(&pigeons(8, 8), &Count::from(40_320), AMPLE);
    assert_counts(&pigeons(8, 7), &Count::ZERO, AMPLE);
}

#[test]
fn a_search_keeps_to_its_budget_and_repeats_itself() {
    let mut formula = pigeons(14, 13);
    formula.set_projection(VarSet::first(100));
    let run = || {
        let mut structure = Structure::new(&formula);
        let slices = (0..60).map(|_| {
            let mut budget = Budget::new(100_000);
            assert_eq!(structure.advance(&mut budget), None);
            budget.spent()
        });
        slices.collect::<Vec<u64>>()
    };
    let slices = run();
    assert!(slices.iter().all(|spent| (100_000..200_000).contains(spent)), "{slices:?}");
    assert_eq!(run(), slices);

    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(
        Structure::new(&formula).advance(&mut Budget::unlimited().with_cancel(&cancel)),
        None
    );
}
