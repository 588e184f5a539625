//! The order of a diagram's variables.

use std::cmp::Reverse;

use ubcount_formula::Var;

use crate::Circuit;

/// A depth-first walk that takes the deepest operand first (Malik et al., ICCAD 1988). It meets the
/// inputs of a counter or an adder in the order in which that reads them, which keeps the diagram
/// narrow and leaves few gates to depend on the last inputs.
pub(super) struct Walk<'a> {
    circuit: &'a Circuit,
    depths: &'a [u32],
    entered: Vec<bool>,
    /// The variables visited, each after its gate's inputs.
    finished: Vec<Var>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(circuit: &'a Circuit, depths: &'a [u32]) -> Self {
        Self { circuit, depths, entered: vec![false; depths.len()], finished: Vec::new() }
    }

    fn visit(&mut self, roots: impl Iterator<Item = Var>) {
        let deepest_last = |&(var, _): &(Var, bool)| (self.depths[var.index()], Reverse(var));
        let mut stack: Vec<(Var, bool)> = roots.map(|root| (root, false)).collect();
        stack.sort_unstable_by_key(deepest_last);
        while let Some((var, is_leaving)) = stack.pop() {
            if is_leaving {
                self.finished.push(var);
            } else if !std::mem::replace(&mut self.entered[var.index()], true) {
                stack.push((var, true));
                let (start, gate) = (stack.len(), self.circuit.gate(var));
                stack.extend(gate.iter().flat_map(|gate| gate.inputs()).map(|&var| (var, false)));
                stack[start..].sort_unstable_by_key(deepest_last);
            }
        }
    }

    /// Visits `roots` and returns what they depend on, also the inputs that earlier visits met.
    pub(super) fn visit_afresh(&mut self, roots: impl Iterator<Item = Var>) -> Vec<Var> {
        self.visit(roots);
        self.finished.iter().for_each(|var| self.entered[var.index()] = false);
        std::mem::take(&mut self.finished)
    }
}

/// For each variable, the most gates on a path to it from an input.
pub(super) fn depths(circuit: &Circuit) -> Vec<u32> {
    let mut depths = vec![0; circuit.residual().var_count()];
    for gate in circuit.gates() {
        let deepest = gate.inputs().iter().map(|input| depths[input.index()]).max();
        depths[gate.output().index()] = 1 + deepest.unwrap_or(0);
    }
    depths
}
