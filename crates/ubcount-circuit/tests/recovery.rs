//! The gates and inputs of known encodings are found, however the formula is numbered and ordered.

mod encoder;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;
use ubcount_circuit::{Circuit, Definitions, Simulator};
use ubcount_formula::{Budget, Formula, Lit, Var, VarSet, Xor};
use ubcount_tests::{cnf, lit, vars};

fn circuit(formula: &Formula) -> Circuit {
    Circuit::new(formula, &Definitions::find(formula, &mut Budget::unlimited()))
}

/// The DIMACS numbers of the variables that follow from `added`.
fn closure(formula: &Formula, added: &[i64]) -> Vec<i32> {
    let definitions = Definitions::find(formula, &mut Budget::unlimited());
    let mut closure = definitions.closure();
    added.iter().for_each(|&number| closure.add(lit(number).var()));
    formula.vars().filter(|&var| closure.contains(var)).map(Var::to_dimacs).collect()
}

/// A copy with other numbers, signs and clause order, and the new name of each variable.
fn shuffled(formula: &Formula, seed: u64) -> (Formula, Vec<Var>) {
    let rng = &mut Pcg64::seed_from_u64(seed);
    let (mut names, mut clauses): (Vec<Var>, Vec<&[Lit]>) =
        (formula.vars().collect(), formula.clauses().collect());
    names.shuffle(rng);
    clauses.shuffle(rng);
    let mut copy = Formula::new(names.len());
    let rename = |lit: &Lit| {
        let name = names[lit.var().index()];
        name.lit(lit.is_positive()) ^ name.index().is_multiple_of(3)
    };
    clauses.into_iter().for_each(|clause| copy.add_clause(clause.iter().map(rename)));
    copy.set_projection(formula.projection().iter().map(|var| names[var.index()]).collect());
    (copy, names)
}

#[test]
fn every_function_of_three_inputs_is_a_total_gate() {
    for table in 0..256 {
        let mut formula = Formula::new(4);
        for row in 0..8 {
            let differs = (0..3).map(|input| Var::from_index(input).lit(row >> input & 1 == 0));
            formula.add_clause(differs.chain([Var::from_index(3).lit(table >> row & 1 == 1)]));
        }
        let circuit = circuit(&formula);
        let is_constant = table == 0 || table == 255;
        assert_eq!(circuit.inputs().len() == 3, !is_constant, "{table}");
        assert_eq!(circuit.residual().clauses().len() == 0, !is_constant, "{table}");
        assert!(circuit.gates().all(|gate| gate.is_total()), "{table}");
    }
}

#[test]
fn a_gate_that_rejects_some_inputs_is_partial() {
    // 1 ∧ 3 ∧ ¬2 forces 4 both ways.
    let formula = cnf(4, &[&[-1, 4], &[-2, 4], &[1, 2, 3, -4], &[1, -3, -4], &[-1, -3, 2, -4]]);
    let circuit = circuit(&formula);
    assert!(circuit.gate(lit(4).var()).is_some_and(|gate| !gate.is_total()));
    assert_ne!(circuit.residual().clauses().len(), 0);
}

#[test]
fn a_parity_defines_each_of_its_variables() {
    let mut formula = cnf(7, &[&[5, 6], &[-5, -6], &[7]]);
    formula.add_xor(Xor::odd([1, 2, 3, 7].map(lit)));
    Xor::odd([3, 4, 5].map(lit)).clauses().for_each(|clause| formula.add_clause(clause));
    assert_eq!(closure(&formula, &[]), [7]);
    assert_eq!(closure(&formula, &[6, 4]), [3, 4, 5, 6, 7]);
    assert_eq!(closure(&formula, &[1, 2]), [1, 2, 3, 7]);
    assert_eq!(closure(&formula, &[1, 2, 4]), [1, 2, 3, 4, 5, 6, 7]);
}

#[test]
fn a_wide_conjunction_defines_only_its_output() {
    let mut formula = Formula::new(101);
    formula.add_clause((1..=100).map(|input| lit(-input)).chain([lit(101)]));
    (1..=100).for_each(|input| formula.add_clause([lit(input), lit(-101)]));
    assert_eq!(closure(&formula, &Vec::from_iter(1..=100)).len(), 101);
    assert_eq!(closure(&formula, &Vec::from_iter(2..=101)).len(), 100);
}

#[test]
fn the_inputs_of_a_multiplier_are_its_factors() {
    for seed in 0..8 {
        let (formula, names) = shuffled(&encoder::multiplier(12), seed);
        let circuit = circuit(&formula);
        let inputs = VarSet::from_iter(circuit.inputs().iter().copied());
        assert_eq!(inputs, names[..24].iter().copied().collect(), "{seed}");
    }
}

#[test]
fn a_simulated_multiplier_multiplies() {
    let (formula, a, b) = (encoder::multiplier(32), 0x9E37_79B9u32, 0x7F4A_7C15u32);
    let outputs: Vec<Var> = formula.projection().iter().collect();
    let mut simulator = Simulator::new(&formula, &circuit(&formula), &outputs);
    let factors = u64::from(b) << 32 | u64::from(a);
    (0..64).for_each(|bit| simulator.set(Var::from_index(bit), [factors >> bit & 1; 8]));
    assert_eq!(simulator.run(&mut Budget::unlimited()), [u64::MAX; 8]);
    let product = outputs.iter().rev().fold(0, |high, &bit| high << 1 | simulator.get(bit)[7]);
    assert_eq!(product, u64::from(a.wrapping_mul(b)));
}

#[test]
fn pruning_leaves_the_cone_of_the_projection() {
    let mut formula = encoder::multiplier(12);
    let lowest = formula.projection().iter().next().unwrap();
    formula.set_projection(VarSet::from_iter([lowest]));
    let circuit = circuit(&formula);
    assert_eq!(VarSet::from_iter(circuit.cone(&[lowest])), vars([1, 13]));
    assert!(circuit.pruned(&formula).clauses().len() < 20);
}

#[test]
fn depth_takes_no_stack() {
    let mut formula = Formula::new(2);
    for _ in 0..100_000 {
        let last = formula.var_count() as i64;
        let (a, b, output) = (lit(last - 1), lit(-last), lit(last + 1));
        [vec![!output, a], vec![!output, b], vec![output, !a, !b]]
            .into_iter()
            .for_each(|clause| formula.add_clause(clause));
    }
    formula.add_clause([lit(100_001), lit(100_002)]);
    let circuit = circuit(&formula);
    let mut simulator = Simulator::new(&formula, &circuit, &[]);
    assert_eq!(simulator.inputs(), [0, 1].map(Var::from_index));
    simulator.set(Var::from_index(0), [0b1010; 8]);
    simulator.set(Var::from_index(1), [0b1100; 8]);
    assert_eq!(simulator.run(&mut Budget::unlimited()), [0b1110; 8]);
}
