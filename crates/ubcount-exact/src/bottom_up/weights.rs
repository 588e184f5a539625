//! The weight of a term, as a function of the explicit variables: an algebraic decision diagram (Bahar et
//! al., ICCAD 1993) whose terminals are values of the algebra.

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use ubcount_circuit::diagram::{Diagram, FALSE, Node, NodeId, TRUE};
use ubcount_formula::{Budget, Var};
use ubcount_numbers::{Algebra, Count};

use crate::tuning::bottom_up::{DEEPEST, NODE_BYTES, NODE_WORK, VALUE_WORK};

/// The index of a node, or with the bit `VALUE` that of a terminal.
pub(super) type Weight = u32;
const VALUE: Weight = 1 << 31;
/// No assignment has the term.
pub(super) const ZERO: Weight = Weight::MAX;
pub(super) const ONE: Weight = VALUE;

/// What is done with two weights.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Multiply,
    Add,
    /// Adds the first where the variable at this level is false to the second where it is true.
    Sum(u32),
}

type Call = (Operation, [Weight; 2]);

pub(super) struct Weights<N> {
    nodes: IndexSet<Node, FxBuildHasher>,
    values: Vec<N>,
    /// The terminals by their identities, where there are explicit variables.
    known: Option<FxHashMap<Count, Weight>>,
    /// Recent results, each in the slot of its operation and operands. Their number is a power of two.
    recent: Vec<Option<(Call, Weight)>>,
    value_bytes: usize,
}

impl<N: Algebra> Weights<N> {
    pub(super) fn new(has_variables: bool) -> Self {
        let (nodes, known) = (IndexSet::default(), has_variables.then(FxHashMap::default));
        let mut weights =
            Self { nodes, values: Vec::new(), known, recent: vec![None; 256], value_bytes: 0 };
        weights.terminal(N::ONE);
        weights
    }

    /// About its memory.
    pub(super) fn bytes(&self) -> usize {
        NODE_BYTES * (self.nodes.len() + self.values.len())
            + self.value_bytes
            + size_of_val(&self.recent[..])
    }

    pub(super) fn terminal(&mut self, value: N) -> Weight {
        let fresh = VALUE | self.values.len() as Weight;
        let weight = self
            .known
            .as_mut()
            .and_then(|known| Some(*known.entry(value.identity()?).or_insert(fresh)));
        if weight.is_none_or(|weight| weight == fresh) {
            self.value_bytes += value.bits() / 4;
            self.values.push(value);
        }
        weight.unwrap_or(fresh)
    }

    /// Of a terminal other than [`ZERO`].
    pub(super) fn value(&self, weight: Weight) -> &N {
        &self.values[(weight ^ VALUE) as usize]
    }

    pub(super) fn node(&mut self, level: u32, children: [Weight; 2]) -> Weight {
        if children[0] == children[1] {
            return children[0];
        }
        self.nodes.insert_full(Node { level, children }).0 as Weight
    }

    /// A terminal lies below all levels.
    #[inline]
    fn open(&self, weight: Weight) -> Node {
        let terminal = Node { level: u32::MAX, children: [weight; 2] };
        self.nodes.get_index(weight as usize).copied().unwrap_or(terminal)
    }

    /// `None` if the budget ends, or a path has too many variables for the stack.
    pub(super) fn apply(
        &mut self,
        operation: Operation,
        operands: [Weight; 2],
        budget: &mut Budget,
    ) -> Option<Weight> {
        while self.recent.len() < self.nodes.len() {
            // Each result is then in both slots that it may belong to.
            self.recent.extend_from_within(..);
        }
        self.apply_at(0, operation, operands, budget)
    }

    fn apply_at(
        &mut self,
        depth: usize,
        operation: Operation,
        mut operands: [Weight; 2],
        budget: &mut Budget,
    ) -> Option<Weight> {
        let mut is_past_sum = true;
        if let Operation::Sum(summed) = operation {
            for (value, operand) in operands.iter_mut().enumerate() {
                let Node { level, children } = self.open(*operand);
                *operand = if level == summed { children[value] } else { *operand };
                is_past_sum &= level >= summed;
            }
        }
        match (operation, operands) {
            (Operation::Multiply, [ZERO, _] | [_, ZERO]) => return Some(ZERO),
            (Operation::Multiply, [ONE, other] | [other, ONE]) => return Some(other),
            (_, [ZERO, other] | [other, ZERO]) if is_past_sum => return Some(other),
            _ => {}
        }
        let nodes = operands.map(|operand| self.open(operand));
        let level = nodes[0].level.min(nodes[1].level);
        if level == u32::MAX {
            let (mut value, other) = (self.value(operands[0]).clone(), self.value(operands[1]));
            if operation == Operation::Multiply {
                value.multiply(other)
            } else {
                value.add(other)
            }
            budget.spend(VALUE_WORK + value.bits() as u64 / 32);
            return Some(self.terminal(value));
        }
        let slot = FxBuildHasher.hash_one((operation, operands)) as usize & (self.recent.len() - 1);
        if let Some((_, known)) = self.recent[slot].filter(|entry| entry.0 == (operation, operands))
        {
            return Some(known);
        }
        budget.spend(NODE_WORK);
        (budget.remaining() > 0 && depth < DEEPEST).then_some(())?;
        let mut children = [ZERO; 2];
        for (value, child) in children.iter_mut().enumerate() {
            let below = |side: usize| {
                if nodes[side].level == level {
                    nodes[side].children[value]
                } else {
                    operands[side]
                }
            };
            *child = self.apply_at(depth + 1, operation, [below(0), below(1)], budget)?;
        }
        let result = self.node(level, children);
        self.recent[slot] = Some(((operation, operands), result));
        Some(result)
    }

    /// For each node and each terminal, whether one of `roots` reaches it.
    fn reached_from(&self, roots: impl Iterator<Item = Weight>) -> [Vec<bool>; 2] {
        let mut reached = [vec![false; self.nodes.len()], vec![false; self.values.len()]];
        let mark = |reached: &mut [Vec<bool>; 2], weight: Weight| {
            if weight != ZERO {
                reached[(weight / VALUE) as usize][(weight % VALUE) as usize] = true;
            }
        };
        roots.for_each(|root| mark(&mut reached, root));
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if reached[0][index] {
                node.children.into_iter().for_each(|child| mark(&mut reached, child));
            }
        }
        reached
    }

    /// Drops all that none of `roots` reaches, and renumbers the rest.
    pub(super) fn retain(&mut self, roots: Vec<&mut Weight>, budget: &mut Budget) {
        let [has_node, has_value] = self.reached_from(roots.iter().map(|root| **root));
        let old = std::mem::replace(self, Self::new(self.known.is_some()));
        let values = old.values.into_iter().zip(has_value).skip(1);
        let values =
            values.map(|(value, is_kept)| if is_kept { self.terminal(value) } else { ZERO });
        let mut images = [Vec::new(), [ONE].into_iter().chain(values).collect()];
        let image = |images: &[Vec<Weight>; 2], weight: Weight| {
            images[(weight / VALUE) as usize]
                .get((weight % VALUE) as usize)
                .copied()
                .unwrap_or(ZERO)
        };
        for (Node { level, children }, is_kept) in old.nodes.into_iter().zip(has_node) {
            let kept =
                is_kept.then(|| self.node(level, children.map(|child| image(&images, child))));
            images[0].push(kept.unwrap_or(ZERO));
        }
        roots.into_iter().for_each(|root| *root = image(&images, *root));
        budget.spend(
            (images[0].len() + images[1].len() + 4 * (self.nodes.len() + self.values.len())) as u64,
        );
    }

    /// Where `root` is not zero, given the variable of each level.
    pub(super) fn into_diagram(
        mut self,
        mut root: Weight,
        order: Vec<Var>,
        budget: &mut Budget,
    ) -> Diagram {
        self.retain(vec![&mut root], budget);
        let id = |weight: Weight| match weight {
            ZERO => FALSE,
            VALUE.. => TRUE,
            index => 2 + index as NodeId,
        };
        let constants =
            [FALSE, TRUE].map(|id| Node { level: order.len() as u32, children: [id; 2] });
        let nodes = self.nodes.iter().map(|node| Node { children: node.children.map(id), ..*node });
        Diagram { nodes: constants.into_iter().chain(nodes).collect(), order, root: id(root) }
    }
}
