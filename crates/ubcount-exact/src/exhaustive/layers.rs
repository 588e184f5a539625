//! A decision diagram with a node in each layer on every path, whose paths are the input
//! assignments that the cheaper constraints allow.
//!
//! Leaving a constraint out is always safe, since the simulator checks them all.

use rustc_hash::FxHashMap;
use ubcount_circuit::Circuit;
use ubcount_circuit::diagram::{self, FALSE, Order, Selection};
use ubcount_formula::{Budget, Var};

pub(super) use crate::tuning::exhaustive_layers::MAX_FREE_INPUTS;
use crate::tuning::exhaustive_layers::{
    ASSIGNMENTS_PER_WORK, ATTEMPT_WORK, BYTES_PER_GATE, BYTES_PER_VAR, MAX_WIDTH, MIN_ATTEMPT_WORK,
    MOST_GATES,
};

/// For each value of a layer's input, the node of the next layer that it leads to, if any.
pub(super) type Edges = [Option<u32>; 2];

/// Every node lies on a path from the root, node 0 of layer 0, to the one node below the last layer.
#[derive(Debug)]
pub(super) struct Layers {
    order: Vec<Var>,
    /// One for each input.
    layers: Vec<Vec<Edges>>,
    has_path: bool,
}

impl Layers {
    /// Layers for the `input_count` inputs that the constraints and `observed` depend on.
    pub(super) fn new(
        circuit: &Circuit,
        observed: &[Var],
        input_count: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let assignments = 1u64.checked_shl(input_count as u32).unwrap_or(u64::MAX);
        let work = (assignments / ASSIGNMENTS_PER_WORK).clamp(MIN_ATTEMPT_WORK, ATTEMPT_WORK);
        let mut selection = Selection::new(circuit, |_| false, budget);
        if selection.drop_idle_groups(budget) && input_count > MAX_FREE_INPUTS + 7 {
            return None;
        }
        loop {
            if input_count - selection.inputs(std::iter::empty()).len() > MAX_FREE_INPUTS {
                return None;
            }
            let bytes = BYTES_PER_GATE * selection.size().min(MOST_GATES);
            let bytes = bytes.max(BYTES_PER_VAR * circuit.residual().var_count());
            let diagram =
                budget.limited(work, |budget| selection.compile(Order::Forward, bytes, budget));
            if let Some(mut layers) = diagram.and_then(Self::of) {
                let others = circuit.residual().occurrences().chain(observed.iter().copied());
                let inputs = selection.inputs(others.chain(circuit.doubt()));
                layers.append_free(&inputs[layers.order.len()..]);
                return Some(layers);
            }
            selection.shrink().then_some(())?;
        }
    }

    /// `None` if a layer is too wide.
    fn of(diagram::Diagram { order, nodes, root, .. }: diagram::Diagram) -> Option<Self> {
        let mut current = if root == FALSE { Vec::new() } else { vec![root] };
        let mut layers = Vec::new();
        for level in 0..order.len() as u32 {
            let (mut next, mut indices) = (Vec::new(), FxHashMap::default());
            let mut index_of = |id| {
                *indices.entry(id).or_insert_with(|| {
                    next.push(id);
                    next.len() as u32 - 1
                })
            };
            let edges = current.iter().map(|&id| {
                let node = nodes[id as usize];
                let children = if node.level == level { node.children } else { [id; 2] };
                children.map(|child| (child != FALSE).then(|| index_of(child)))
            });
            layers.push(edges.collect());
            current = Some(next).filter(|next| next.len() <= MAX_WIDTH)?;
        }
        Some(Self { order, layers, has_path: root != FALSE })
    }

    /// Adds layers for inputs that may take any value.
    fn append_free(&mut self, inputs: &[Var]) {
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
