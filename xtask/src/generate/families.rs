//! The generated families. Each has a few shapes, and a size means what that family says.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Lit, VarSet};
use ubcount_numbers::Count;
use ubcount_tests::theorems;

use super::circuit::Circuit;
use super::robustness::Query;
use crate::reference::Known;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Family {
    /// The formulas of Theorems 1 and 2; the size is n
    Theorems,
    /// Outputs of arithmetic circuits under random parities; the size is the word width
    Circuit,
    /// Activation patterns of binarized networks near one input; the size is the number of inputs
    Bnn,
    /// The existential variables of 2QBF synthesis problems; the size is the word width
    Qbf,
    /// Random logic with short wires, to scale the support search; the size is the number of gates
    Logic,
    /// Inputs near one input that change a binarized network's label; the size is the number of inputs
    Robustness,
}

/// A generated formula.
pub(super) struct Benchmark {
    pub(super) shape: String,
    pub(super) formula: Formula,
    /// Whether to write the projection as the existential block of a 2QBF.
    pub(super) is_qbf: bool,
    pub(super) count: Option<Known>,
}

type Operation = fn(&mut Circuit, &[Lit], &[Lit]) -> Vec<Lit>;

const OPERATIONS: [(&str, Operation); 3] =
    [("adder", Circuit::add), ("maximum", Circuit::maximum), ("multiplier", Circuit::multiply)];

impl Family {
    /// From trivial to where hashing over an IS needs more than a few seconds.
    pub(super) fn default_sizes(self) -> &'static [usize] {
        match self {
            Self::Theorems => &[16, 128, 1024],
            Self::Circuit | Self::Qbf => &[8, 16, 32],
            Self::Bnn => &[12, 18, 32],
            Self::Logic => &[100, 1000],
            Self::Robustness => &[16, 100],
        }
    }

    /// Beyond these, a formula takes gigabytes.
    pub(super) fn allowed_sizes(self) -> RangeInclusive<usize> {
        match self {
            Self::Theorems => 2..=4096,
            Self::Circuit | Self::Qbf | Self::Bnn => 2..=512,
            Self::Logic => 2..=10_000_000,
            Self::Robustness => 2..=4096,
        }
    }

    pub(super) fn benchmarks(self, size: usize, query: Query, seed: u64) -> Vec<Benchmark> {
        let rng = &mut Pcg64::seed_from_u64(seed);
        match self {
            Self::Theorems => theorem_formulas(size, seed).into(),
            Self::Circuit => {
                OPERATIONS.map(|operation| under_parities(operation, size, rng)).into()
            }
            Self::Qbf => OPERATIONS.map(|operation| synthesis(operation, size)).into(),
            Self::Bnn => {
                vec![network("one-layer", &[size], rng), network("two-layers", &[size; 2], rng)]
            }
            Self::Logic => vec![logic(size, rng)],
            Self::Robustness => vec![query.benchmark(size, rng)],
        }
    }
}

impl Benchmark {
    fn of_circuit(shape: &'static str, circuit: &Circuit, projection: VarSet) -> Self {
        let count = circuit.count(&projection).map(Known::Exact);
        Self {
            shape: shape.into(),
            formula: circuit.formula().projected_on(projection),
            is_qbf: false,
            count,
        }
    }
}

fn vars(lits: &[Lit]) -> VarSet {
    lits.iter().map(|lit| lit.var()).collect()
}

fn theorem_formulas(n: usize, seed: u64) -> [Benchmark; 3] {
    let formulas = [
        ("theorem1", theorems::one_hot(n, seed)),
        ("theorem2-phi", theorems::one_hot_without_powers(n, seed)),
        ("theorem2-psi", theorems::at_most_one(n, seed)),
    ];
    formulas.map(|(shape, formula)| {
        // A model sets one projected flag, or none.
        let count = Some(Known::Exact(Count::from(formula.projection().len() as u64 + 1)));
        Benchmark { shape: shape.into(), formula, is_qbf: false, count }
    })
}

fn under_parities(
    (shape, operation): (&'static str, Operation),
    width: usize,
    rng: &mut Pcg64,
) -> Benchmark {
    let mut circuit = Circuit::default();
    let (a, b) = (circuit.inputs(width), circuit.inputs(width));
    let outputs = operation(&mut circuit, &a, &b);
    circuit.require_parities(&outputs, width.ilog2() as usize - 1, rng);
    Benchmark::of_circuit(shape, &circuit, vars(&outputs))
}

/// ∀a, b ∃ gates. The gates compute the operation, and its result is odd.
fn synthesis((shape, operation): (&'static str, Operation), width: usize) -> Benchmark {
    let mut circuit = Circuit::default();
    let inputs = circuit.inputs(2 * width);
    let outputs = operation(&mut circuit, &inputs[..width], &inputs[width..]);
    circuit.require(outputs[0]);
    let existential = circuit.formula().projection().difference(&vars(&inputs));
    Benchmark { is_qbf: true, ..Benchmark::of_circuit(shape, &circuit, existential) }
}

/// The last layer's patterns, over the inputs that differ from a random one in at most a third of
/// their bits. A layer is as wide as its input, and a neuron is a majority under random signs.
fn network(shape: &'static str, layers: &[usize], rng: &mut Pcg64) -> Benchmark {
    let mut signed =
        |lits: &[Lit]| -> Vec<Lit> { lits.iter().map(|&lit| lit ^ rng.random()).collect() };
    let mut circuit = Circuit::default();
    let mut layer = circuit.inputs(layers[0]);
    let is_far = circuit.at_least(&signed(&layer), layer.len() / 3 + 1);
    circuit.require(!is_far);
    for &width in layers {
        layer = (0..width)
            .map(|_| circuit.at_least(&signed(&layer), layer.len().div_ceil(2)))
            .collect();
    }
    Benchmark::of_circuit(shape, &circuit, vars(&layer))
}

/// Random gates, all of them projected, on inputs that are not: the inputs are a small, loose UBS.
pub(crate) fn projected_gates(inputs: usize, gates: usize, rng: &mut Pcg64) -> Formula {
    let mut circuit = Circuit::default();
    let mut wires = circuit.inputs(inputs);
    for _ in 0..gates {
        wires.push(circuit.random_gate(&wires, rng));
    }
    circuit.formula().projected_on(vars(&wires[inputs..]))
}

/// Gates read only recent wires and inputs arrive at a steady rate, so that a circuit ten times as
/// large is locally the same.
fn logic(gates: usize, rng: &mut Pcg64) -> Benchmark {
    const REACH: usize = 24;
    const GATES_PER_INPUT: usize = 8;
    const GATES_PER_OUTPUT: usize = 4;
    let mut circuit = Circuit::default();
    let (mut wires, mut outputs) = (circuit.inputs(4), Vec::new());
    for gate in 1..=gates {
        let wire = circuit.random_gate(&wires[wires.len().saturating_sub(REACH)..], rng);
        wires.push(wire);
        if gate % GATES_PER_OUTPUT == 0 {
            outputs.push(wire);
        }
        if gate % GATES_PER_INPUT == 0 {
            wires.extend(circuit.inputs(1));
        }
    }
    Benchmark::of_circuit("logic", &circuit, vars(&outputs))
}

#[cfg(test)]
mod tests {
    use ubcount_tests::brute_force;

    use super::*;

    #[test]
    fn stated_counts_are_those_of_the_clauses() {
        // No `Robustness` formula is small enough. Its module has a test of its own.
        for family in [Family::Theorems, Family::Circuit, Family::Bnn, Family::Qbf, Family::Logic] {
            let mut small: Vec<_> = (2..=12)
                .flat_map(|size| family.benchmarks(size, Query::default(), size as u64))
                .collect();
            small.retain(|benchmark| benchmark.formula.var_count() <= 20);
            assert!(small.len() >= 2);
            for Benchmark { shape, formula, count, .. } in small {
                assert_eq!(count, Some(Known::Exact(brute_force::count(&formula))), "{shape}");
            }
        }
    }
}
