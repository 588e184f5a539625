//! Finds the wide conjunctions and parities that a network spells as trees of small gates.

use arrayvec::ArrayVec;
use ubcount_formula::Var;

use super::network::{Network, Node, Operator};
use super::residual::ones;
use super::table::{ARITY, Table, cofactor};

/// A node whose function is `operator` over `operands`, or the negation of that.
pub(super) struct Flat {
    pub output: Option<Var>,
    pub operator: Operator,
    pub is_negated: bool,
    pub operands: Vec<Table>,
    /// The node itself, then the gates below it that nothing else reads. There is at least one.
    pub nodes: Vec<usize>,
}

impl Network {
    /// The largest trees of nodes with one operator. No node is in two.
    pub(super) fn flats(&mut self) -> Vec<Flat> {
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

/// The most functions of disjoint variables from which `operator` makes `function`.
pub(super) fn parts(function: Table, operator: Operator) -> ArrayVec<Table, ARITY> {
    let Table { scope, mut word } = function;
    let without = |word: u64, places: u32| {
        ones(places).fold(word, |word, place| match operator {
            Operator::Xor => cofactor(word, place, false),
            _ => cofactor(word, place, false) | cofactor(word, place, true),
        })
    };
    let mut parts = ArrayVec::new();
    let mut left = (1u32 << scope.len()) - 1;
    // A set is tried after its subsets, and the last variable always stays in the rest.
    for places in 1..1u32 << scope.len().saturating_sub(1) {
        if places & !left != 0 {
            continue;
        }
        let (part, mut rest) = (without(word, left & !places), without(word, places));
        let whole = match operator {
            Operator::Xor => {
                rest ^= without(word, left);
                part ^ rest
            }
            _ => part & rest,
        };
        if whole == word {
            parts.push(Table::new(scope.clone(), part));
            (word, left) = (rest, left & !places);
        }
    }
    parts.push(Table::new(scope, word));
    parts
}
