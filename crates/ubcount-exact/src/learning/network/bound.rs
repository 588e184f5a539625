//! An upper bound on the count of a network, from its wiring alone.
//!
//! Given the counted inputs, the pinned gates on a connected set of existential variables take no more
//! values than they have, and no more than the existential inputs of the set have.

use ubcount_numbers::Count;

use super::Network;

impl Network {
    /// The count is at most this.
    pub(crate) fn count_bound(&mut self) -> Count {
        // A pinned gate has no weights, so each of its values weighs 1.
        let (mut bits, mut counted) = (0, Vec::new());
        let mut is_seen = vec![false; self.wires.len()];
        let mut is_visited = vec![false; self.nodes.len()];
        for start in self.vars() {
            let wire = &self.wires[start.index()];
            let is_counted = !wire.is_existential && !wire.is_gone && wire.gate.is_none();
            counted.extend(is_counted.then_some(start));
            if !wire.is_existential || std::mem::replace(&mut is_seen[start.index()], true) {
                continue;
            }
            let (mut inputs, mut pinned, mut open) = (0, 0, vec![start]);
            while let Some(var) = open.pop() {
                let gate = self.wires[var.index()].gate;
                inputs += usize::from(gate.is_none());
                for index in self.readers(var).to_vec().into_iter().chain(gate) {
                    if !std::mem::replace(&mut is_visited[index], true) {
                        let node = self.node(index);
                        pinned +=
                            usize::from(node.output.is_some_and(|at| !self.is_existential(at)));
                        let existential =
                            node.scope().into_iter().filter(|&at| self.is_existential(at));
                        open.extend(
                            existential
                                .filter(|at| !std::mem::replace(&mut is_seen[at.index()], true)),
                        );
                    }
                }
            }
            bits += inputs.min(pinned);
        }
        self.work += 3 * self.wires.len() as u64;
        self.weights.cube(self.fixed.iter().copied(), counted) << bits
    }
}
