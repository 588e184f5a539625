//! Local rewriting of a network into fewer tables. Every rule keeps the count.

use ubcount_formula::{Budget, Lit, Var};

use crate::learning::network::{GATE_INPUTS, Network, Node};
use crate::learning::truth_table::{
    ARITY, Scope, Table, cofactor, column, constant, rows, scope_of,
};

impl Network {
    /// Rewrites until no rule applies, or the budget ends. Returns whether no rule applies.
    /// A gate is inlined only if it has at most `fan_out` readers.
    pub(crate) fn rewrite(&mut self, fan_out: usize, budget: &mut Budget) -> bool {
        while !budget.is_exhausted() {
            let Some(var) = self.dequeue() else { return true };
            self.rewrite_at(var, fan_out);
            budget.spend(5 + std::mem::take(&mut self.work));
        }
        false
    }

    fn rewrite_at(&mut self, var: Var, fan_out: usize) {
        let readers = self.readers(var).to_vec();
        self.work += readers.len() as u64;
        if let Some(lit) = readers.iter().find_map(|&index| forced(self.node(index), var)) {
            return self.fix(lit, &readers);
        }
        if self.is_existential(var) && self.is_determined(var, &readers) {
            self.wires[var.index()].is_existential = false;
            readers
                .iter()
                .flat_map(|&index| self.node(index).scope())
                .collect::<Vec<Var>>()
                .into_iter()
                .for_each(|at| self.enqueue(at));
        }
        let wire = &self.wires[var.index()];
        let is_replaced = match wire.gate {
            Some(_) if self.is_pinned(var) => false,
            Some(gate) if readers.len() > fan_out && self.node(gate).function.scope.len() > 1 => {
                false
            }
            Some(gate) => self.inline(var, gate, &readers),
            None => {
                wire.is_existential && self.quantify(var, &readers) || self.absorb(var, &readers)
            }
        };
        if !is_replaced && !self.is_hub(var) {
            self.merge_constraints(&readers);
        }
    }

    /// Whether one node determines `var` from variables that are not existential. It can then be
    /// counted.
    fn is_determined(&self, var: Var, readers: &[usize]) -> bool {
        readers.iter().chain(&self.wires[var.index()].gate).any(|&index| {
            let node = self.node(index);
            node.scope().iter().all(|&at| at == var || !self.is_existential(at)) && {
                let Table { scope, word } = node.relation();
                scope.iter().position(|&at| at == var).is_some_and(|slot| {
                    cofactor(word, slot, false) & cofactor(word, slot, true) == 0
                })
            }
        })
    }

    fn fix(&mut self, lit: Lit, readers: &[usize]) {
        if let Some(gate) = self.wires[lit.var().index()].gate {
            let function = self.remove(gate).function;
            self.add(None, function.negated_if(!lit.is_positive()));
        }
        for &index in readers {
            let Node { output, function } = self.remove(index);
            self.add(output, function.given(lit));
        }
        self.wires[lit.var().index()].is_gone = true;
        self.fixed.extend(self.has_weights(lit.var()).then_some(lit));
    }

    /// Replaces a gate's output by its function, if all readers have room for that.
    fn inline(&mut self, var: Var, gate: usize, readers: &[usize]) -> bool {
        let definition = &self.node(gate).function;
        let replaced = readers.iter().map(|&index| {
            let Node { output, function } = self.node(index);
            let room = if output.is_some() { GATE_INPUTS } else { ARITY };
            function.substitute(var, definition).filter(|table| table.scope.len() <= room)
        });
        let Some(replaced) = replaced.collect::<Option<Vec<Table>>>() else { return false };
        self.remove(gate);
        for (&index, function) in readers.iter().zip(replaced) {
            let output = self.remove(index).output;
            self.add(output, function);
        }
        self.wires[var.index()].is_gone = true;
        true
    }

    /// Eliminates an existential input that no existential gate reads, if one table holds the result.
    fn quantify(&mut self, var: Var, readers: &[usize]) -> bool {
        let nodes = || readers.iter().map(|&index| self.node(index));
        if readers.is_empty()
            || nodes().any(|node| node.output.is_some_and(|at| self.is_existential(at)))
        {
            return false;
        }
        let Some(scope) = scope_of(nodes().flat_map(Node::scope).filter(|&other| other != var))
        else {
            return false;
        };
        let word = nodes().map(Node::relation).fold([!0; 2], |[low, high], relation| {
            let side = |value| {
                relation.evaluate(|at| if at == var { constant(value) } else { column(&scope, at) })
            };
            [low & side(false), high & side(true)]
        });
        let word = word[0] | word[1];
        readers.iter().for_each(|&index| drop(self.remove(index)));
        self.add(None, Table::new(scope, word));
        true
    }

    /// Removes the only reader of an input, if that is the input's parity with something else: by
    /// its choice the reader takes either value, in one way. A gate's output becomes an input.
    fn absorb(&mut self, var: Var, readers: &[usize]) -> bool {
        let &[index] = readers else { return false };
        let Node { output, function } = self.node(index);
        let flips =
            |slot| cofactor(function.word, slot, false) == !cofactor(function.word, slot, true);
        let is_existential = self.is_existential(var);
        if !function.scope.iter().position(|&at| at == var).is_some_and(flips)
            || self.has_weights(var)
            || !is_existential
                && (self.reads_existential(function)
                    || output.is_some_and(|at| self.is_existential(at)))
        {
            return false;
        }
        self.remove(index);
        self.wires[var.index()].is_gone = true;
        true
    }

    /// Joins each constraint to another that has all its variables.
    fn merge_constraints(&mut self, readers: &[usize]) {
        let scope = |network: &Self, index: usize| -> Option<Scope> {
            let node = network.nodes[index].as_ref().filter(|node| node.output.is_none())?;
            Some(node.function.scope.clone())
        };
        for &large in readers {
            let Some(outer) = scope(self, large) else { continue };
            self.work += readers.len() as u64;
            let mut word = None;
            for &small in readers.iter().filter(|&&small| small != large) {
                if scope(self, small).is_some_and(|inner| inner.iter().all(|v| outer.contains(v))) {
                    word = Some(word.unwrap_or(!0) & self.remove(small).function.over(&outer));
                }
            }
            if let Some(word) = word {
                let word = word & self.remove(large).function.word;
                self.add(None, Table::new(outer, word));
            }
        }
    }
}

/// The value of `var` that a node requires, if it is a constraint that does.
fn forced(Node { output, function }: &Node, var: Var) -> Option<Lit> {
    let slot = function.scope.iter().position(|&at| at == var).filter(|_| output.is_none())?;
    let value = [false, true].into_iter().find(|&value| function.word & rows(slot, !value) == 0)?;
    Some(var.lit(value))
}
