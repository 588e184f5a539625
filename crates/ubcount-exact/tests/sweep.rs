//! The sweep against brute force, closed forms and a network evaluated directly.

use std::collections::HashSet;

use proptest::prelude::*;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_circuit::{Circuit, Definitions};
use ubcount_exact::Sweep;
use ubcount_formula::{Budget, Cancel, Formula, Lit, Var, VarSet, Xor};
use ubcount_numbers::Count;
use ubcount_tests::{brute_force, random, seeded};

fn sweep(formula: &Formula) -> Option<Sweep> {
    let budget = &mut Budget::unlimited();
    Sweep::new(formula, &Circuit::new(formula, &Definitions::find(formula, budget)), budget)
}

fn count(formula: &Formula) -> Option<Count> {
    sweep(formula)?.advance(&mut Budget::unlimited())
}

/// A literal that is true if `threshold` of `lits` are, and with `both_ways` only then: a
/// sequential counter.
fn at_least(formula: &mut Formula, lits: &[Lit], threshold: usize, both_ways: bool) -> Lit {
    let truth = formula.new_var().positive();
    formula.add_clause([truth]);
    let mut counts = vec![!truth; threshold + 1];
    counts[0] = truth;
    for &lit in lits {
        for level in (1..=threshold).rev() {
            let (same, lower, next) = (counts[level], counts[level - 1], formula.new_var());
            formula.add_clause([!same, next.positive()]);
            formula.add_clause([!lower, !lit, next.positive()]);
            if both_ways {
                formula.add_clause([same, lit, next.negative()]);
                formula.add_clause([same, lower, next.negative()]);
            }
            counts[level] = next.positive();
        }
    }
    counts[threshold]
}

/// Threshold neurons over inputs of which at most `radius` are true.
struct Network {
    inputs: usize,
    radius: usize,
    /// For each neuron, the inputs that it negates. It fires if half of its literals hold.
    weights: Vec<u64>,
}

impl Network {
    fn new(inputs: usize, radius: usize, neurons: usize) -> Self {
        let rng = &mut Pcg64::seed_from_u64(1);
        let weights = (0..neurons).map(|_| rng.random::<u64>() >> (64 - inputs)).collect();
        Self { inputs, radius, weights }
    }

    fn formula(&self, both_ways: bool) -> Formula {
        let mut formula = Formula::new(self.inputs);
        let inputs: Vec<Lit> = formula.vars().map(Var::positive).collect();
        let too_far = at_least(&mut formula, &inputs, self.radius + 1, both_ways);
        formula.add_clause([!too_far]);
        let neurons = self.weights.iter().map(|weights| {
            let signed = inputs.iter().enumerate().map(|(i, &lit)| lit ^ (weights >> i & 1 == 1));
            at_least(&mut formula, &signed.collect::<Vec<_>>(), self.inputs / 2, true).var()
        });
        let projection = neurons.collect();
        formula.set_projection(projection);
        formula
    }

    fn count(&self) -> Count {
        let (mut patterns, mut pending) = (HashSet::new(), vec![0u64]);
        while let Some(point) = pending.pop() {
            let fires = |weights: &u64| (weights ^ point).count_ones() as usize >= self.inputs / 2;
            patterns.insert(self.weights.iter().map(fires).collect::<Vec<_>>());
            if (point.count_ones() as usize) < self.radius {
                let first = 64 - point.leading_zeros() as usize;
                pending.extend((first..self.inputs).map(|input| point | 1 << input));
            }
        }
        Count::from(patterns.len() as u64)
    }
}

fn shuffled(formula: &Formula) -> Formula {
    let mut names: Vec<Var> = formula.vars().collect();
    names.shuffle(&mut Pcg64::seed_from_u64(2));
    let mut copy = Formula::new(names.len());
    for clause in formula.clauses() {
        copy.add_clause(clause.iter().map(|lit| names[lit.var().index()].lit(lit.is_positive())));
    }
    copy.set_projection(formula.projection().iter().map(|var| names[var.index()]).collect());
    copy
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn counts_match_brute_force(mut formula in random::formulas(15)) {
        formula.set_multiplier(Count::from(3));
        prop_assert_eq!(count(&formula), Some(brute_force::count(&formula)));
    }

    #[test]
    fn budgets_may_end_anywhere(
        formula in random::formulas(15),
        [finding, planning] in [0..400u64, 0..3000u64],
        slice in 1..200u64,
    ) {
        let truth = brute_force::count(&formula);
        let definitions = Definitions::find(&formula, &mut Budget::new(finding));
        let circuit = Circuit::new(&formula, &definitions);
        if let Some(mut sweep) = Sweep::new(&formula, &circuit, &mut Budget::new(planning)) {
            let mut bound = sweep.lower_bound();
            while sweep.advance(&mut Budget::new(slice)).is_none() {
                prop_assert!(bound <= sweep.lower_bound() && sweep.lower_bound() <= truth);
                bound = sweep.lower_bound();
            }
            prop_assert_eq!(sweep.advance(&mut Budget::new(0)), Some(truth));
        }
    }
}

#[test]
fn only_a_hamming_ball_is_swept_however_it_is_encoded_and_numbered() {
    for network in [Network::new(60, 3, 12), Network::new(24, 5, 70), Network::new(14, 14, 9)] {
        for formula in [true, false].map(|both_ways| network.formula(both_ways)) {
            for formula in [shuffled(&formula), formula] {
                let mut sweep = sweep(&formula).expect("a small ball");
                assert_eq!(sweep.advance(&mut Budget::new(20_000_000)), Some(network.count()));
            }
        }
    }
}

#[test]
fn a_wide_constraint_does_not_hide_a_narrow_one() {
    let network = Network::new(60, 2, 12);
    let mut formula = network.formula(true);
    formula.add_xor(Xor::new(formula.projection().iter(), true));
    let odd = count(&formula).expect("a small ball");
    let mut formula = network.formula(true);
    formula.add_xor(Xor::new(formula.projection().iter(), false));
    assert_eq!(&odd + &count(&formula).expect("a small ball"), network.count());
}

#[test]
fn projected_inputs_are_counted_without_being_stored() {
    let mut formula = Network::new(64, 3, 0).formula(false);
    formula.set_projection(VarSet::first(64));
    let mut sweep = sweep(&formula).expect("a small ball").memory_limit(0);
    let ball = 1 + 64 + 64 * 63 / 2 + 64 * 63 * 62 / 6;
    assert_eq!(sweep.advance(&mut Budget::unlimited()), Some(Count::from(ball)));
}

#[test]
fn too_many_assignments_are_refused() {
    assert!(sweep(&Network::new(60, 25, 2).formula(true)).is_none());
}

#[test]
fn the_result_and_the_work_are_the_same_on_any_number_of_threads() {
    let formula = Network::new(20, 20, 30).formula(true);
    let history = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (mut sweep, mut history) = (sweep(&formula).unwrap(), Vec::new());
        loop {
            let mut budget = Budget::new(250_000);
            let result = pool.install(|| sweep.advance(&mut budget));
            history.push((budget.spent(), sweep.lower_bound(), sweep.estimated_work()));
            if result.is_some() {
                return history;
            }
        }
    };
    let alone = history(1);
    assert!(alone.len() > 1);
    assert_eq!(alone, history(3));
}

#[test]
fn a_limit_stops_the_sweep_with_a_lower_bound() {
    let network = Network::new(16, 16, 30);
    let mut sweep = sweep(&network.formula(true)).unwrap().memory_limit(20_000);
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(sweep.advance(&mut Budget::unlimited().with_cancel(&cancel)), None);
    while !sweep.is_abandoned() {
        assert_eq!(sweep.advance(&mut Budget::new(1000)), None);
    }
    assert_eq!((sweep.advance(&mut Budget::unlimited()), sweep.estimated_work()), (None, u64::MAX));
    assert!(Count::ZERO < sweep.lower_bound() && sweep.lower_bound() < network.count());
}
