//! Finds the wide conjunctions and parities that a network spells as trees of small gates.

use ubcount_formula::Var;

use crate::learning::network::{Network, Node};
use crate::learning::truth_table::{Operator, Table, parts};

/// A node whose function is `operator` over `operands`, or the negation of that.
pub(crate) struct Flat {
    pub output: Option<Var>,
    pub operator: Operator,
    pub is_negated: bool,
    pub operands: Vec<Table>,
    /// The node itself, then the gates below it that nothing else reads. There is at least one.
    pub nodes: Vec<usize>,
}

impl Network {
    /// The largest trees of nodes with one operator. No node is in two.
    pub(crate) fn flats(&mut self) -> Vec<Flat> {
        let mut flats = Vec::new();
        let mut is_inner = vec![false; self.nodes.len()];
        for index in self.top_down() {
            if !is_inner[index]
                && let Some(flat) = self.flatten(index)
            {
                flat.nodes.iter().for_each(|&index| is_inner[index] = true);
                flats.push(flat);
            }
        }
        flats
    }

    fn flatten(&mut self, root: usize) -> Option<Flat> {
        self.work += 30;
        let Node { output, function } = self.node(root).clone();
        let shapes = [(Operator::And, false), (Operator::And, true), (Operator::Xor, false)];
        let (operator, is_negated, mut open) =
            shapes.into_iter().find_map(|(operator, negate)| {
                let parts = parts(function.clone().negated_if(negate), operator);
                (parts.len() > 1).then(|| (operator, negate, parts.to_vec()))
            })?;
        let (mut operands, mut nodes) = (Vec::new(), vec![root]);
        while let Some(operand) = open.pop() {
            self.work += 10;
            if let [var] = operand.scope[..]
                && let Some(gate) = self.wires[var.index()].gate
                && self.reader_count(var) == 1
                && !self.is_pinned(var)
                && let function = self.node(gate).function.clone()
                && let parts = parts(function.negated_if(operand.word & 1 == 1), operator)
                && parts.len() > 1
            {
                nodes.push(gate);
                open.extend(parts);
            } else {
                operands.push(operand);
            }
        }
        (nodes.len() > 1).then_some(Flat { output, operator, is_negated, operands, nodes })
    }
}
