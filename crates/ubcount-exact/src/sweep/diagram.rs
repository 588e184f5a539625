//! A layered decision diagram whose paths are the input assignments that some constraints allow.
//!
//! It is built from the top. After the first i inputs, all that matters for the remaining
//! constraints is the *cut*: the values known by then that a later gate or constraint reads.
//! Prefixes with equal cuts share a node. Then nodes with equal futures are merged from the bottom,
//! and those without a future are dropped.

use rustc_hash::FxHashMap;
use ubcount_circuit::{Circuit, Gate};
use ubcount_formula::{Budget, Var};

use super::constraints::Constraint;

/// The work of looking up one cut, apart from its length.
const LOOKUP_WORK: usize = 6;

/// The most nodes in a layer. Constraints without a narrow form double it with each input, so they
/// are given up early.
const MAX_WIDTH: usize = 2048;

/// For each value of a layer's input, the node of the next layer that it leads to, if any.
pub(super) type Edges = [Option<u32>; 2];

/// Every node lies on a path from the root, node 0 of layer 0, to the one node below the last layer.
#[derive(Debug)]
pub(super) struct Diagram {
    order: Vec<Var>,
    /// One for each input.
    layers: Vec<Vec<Edges>>,
    has_path: bool,
}

/// What becomes known with one input, or at the start.
#[derive(Default)]
struct Step<'a> {
    input: Option<Var>,
    gates: Vec<Gate<'a>>,
    constraints: Vec<Constraint<'a>>,
}

impl Diagram {
    /// `cone` is all that `constraints` depend on, in topological order; its inputs give the layers.
    /// Returns `None` if the budget ends or a layer is too wide.
    pub(super) fn new(
        circuit: &Circuit,
        cone: &[Var],
        constraints: &[Constraint<'_>],
        budget: &mut Budget,
    ) -> Option<Self> {
        let (steps, last_reads) = steps(circuit, cone, constraints);
        let mut values = vec![false; last_reads.len()];
        let (mut cut, mut states): (Vec<Var>, Vec<Vec<bool>>) = (Vec::new(), vec![Vec::new()]);
        let (mut layers, mut state) = (Vec::new(), Vec::new());
        for (index, step) in steps.iter().enumerate() {
            let new = step.input.into_iter().chain(step.gates.iter().map(Gate::output));
            let is_read_later = |var: &Var| last_reads[var.index()] > index;
            let next_cut: Vec<Var> = cut.iter().copied().chain(new).filter(is_read_later).collect();
            let work = 2 * (step.gates.len() + step.constraints.len()) + LOOKUP_WORK;
            let mut nodes = FxHashMap::<Vec<bool>, u32>::default();
            let mut layer = Vec::with_capacity(states.len());
            for known in &states {
                if budget.is_exhausted() || nodes.len() > MAX_WIDTH {
                    return None;
                }
                budget.spend(2 * (work + next_cut.len() / 4) as u64);
                cut.iter().zip(known).for_each(|(var, &value)| values[var.index()] = value);
                layer.push([false, true].map(|value| {
                    step.apply(value, &mut values).then(|| {
                        state.clear();
                        state.extend(next_cut.iter().map(|var| values[var.index()]));
                        let count = nodes.len() as u32;
                        let known = nodes.get(&state).copied();
                        known.unwrap_or_else(|| *nodes.entry(state.clone()).or_insert(count))
                    })
                }));
            }
            layers.push(layer);
            states = vec![Vec::new(); nodes.len()];
            nodes.into_iter().for_each(|(state, node)| states[node as usize] = state);
            cut = next_cut;
        }
        reduce(&mut layers);
        let has_path = !layers.remove(0).is_empty();
        Some(Self { order: steps.iter().filter_map(|step| step.input).collect(), layers, has_path })
    }

    /// Adds layers for inputs that may take any value.
    pub(super) fn append_free(&mut self, inputs: &[Var]) {
        self.order.extend(inputs);
        self.layers.resize(self.order.len(), vec![[Some(0); 2]; usize::from(self.has_path)]);
    }

    /// The input of each layer.
    pub(super) fn order(&self) -> &[Var] {
        &self.order
    }

    pub(super) fn layers(&self) -> &[Vec<Edges>] {
        &self.layers
    }

    /// The number of paths, or `u64::MAX` if there are more.
    pub(super) fn paths(&self) -> u64 {
        self.sums(1, |_| 0)[0].first().copied().unwrap_or(0)
    }

    /// For each node, the last one included, a saturating sum over the tree of paths below it:
    /// `leaf` for each path, and `fork(layer)` for each choice between two edges.
    pub(super) fn sums(&self, leaf: u64, fork: impl Fn(usize) -> u64) -> Vec<Vec<u64>> {
        let mut sums = vec![Vec::new(); self.layers.len()];
        sums.push(vec![leaf; usize::from(self.has_path)]);
        for (index, layer) in self.layers.iter().enumerate().rev() {
            let sum = |edges: &Edges| {
                let own = if edges.contains(&None) { 0 } else { fork(index) };
                let below = edges.iter().flatten().map(|&node| sums[index + 1][node as usize]);
                below.fold(own, u64::saturating_add)
            };
            sums[index] = layer.iter().map(sum).collect();
        }
        sums
    }
}

impl Step<'_> {
    /// Sets the input and evaluates the gates. Returns whether the constraints hold.
    fn apply(&self, value: bool, values: &mut [bool]) -> bool {
        if let Some(input) = self.input {
            values[input.index()] = value;
        }
        for gate in &self.gates {
            values[gate.output().index()] = gate.evaluate(|var| values[var.index()]);
        }
        self.constraints.iter().all(|constraint| constraint.holds(|var| values[var.index()]))
    }
}

/// The steps, of which the first has no input, and for each variable the last step that reads it.
fn steps<'a>(
    circuit: &'a Circuit,
    cone: &[Var],
    constraints: &[Constraint<'a>],
) -> (Vec<Step<'a>>, Vec<usize>) {
    let mut steps = vec![Step::default()];
    let mut known_at = vec![0; circuit.residual().var_count()];
    let mut last_reads = known_at.clone();
    let mut read = |vars: &[Var], known_at: &[usize]| {
        let step = vars.iter().map(|var| known_at[var.index()]).max().unwrap_or(0);
        vars.iter().for_each(|var| last_reads[var.index()] = last_reads[var.index()].max(step));
        step
    };
    for &var in cone {
        if let Some(gate) = circuit.gate(var) {
            known_at[var.index()] = read(gate.inputs(), &known_at);
            steps[known_at[var.index()]].gates.push(gate);
        } else {
            known_at[var.index()] = steps.len();
            steps.push(Step { input: Some(var), ..Step::default() });
        }
    }
    for &constraint in constraints {
        let vars: Vec<Var> = constraint.vars().collect();
        steps[read(&vars, &known_at)].constraints.push(constraint);
    }
    (steps, last_reads)
}

fn reduce(layers: &mut [Vec<Edges>]) {
    // The last cut is empty, so at most one node lies below the last layer.
    let mut renamed = vec![Some(0)];
    for layer in layers.iter_mut().rev() {
        let old_layer = std::mem::take(layer);
        let mut nodes = FxHashMap::<Edges, u32>::default();
        let merge = |old: Edges| {
            let edges = old.map(|edge| renamed[edge? as usize]);
            (edges != [None; 2]).then(|| {
                *nodes.entry(edges).or_insert_with(|| {
                    layer.push(edges);
                    layer.len() as u32 - 1
                })
            })
        };
        renamed = old_layer.into_iter().map(merge).collect();
    }
}
