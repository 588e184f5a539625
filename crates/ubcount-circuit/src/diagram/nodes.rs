//! Reduced ordered binary decision diagrams (Bryant, 1986) in one table, with counted work.
//!
//! The published crates cannot stop an operation by counted work, which a reproducible race needs.

use rustc_hash::FxHashMap;
use ubcount_formula::Budget;

/// A node's place in its table. Children come before their parents.
pub type NodeId = u32;

/// The constant false.
pub const FALSE: NodeId = 0;
/// The constant true.
pub const TRUE: NodeId = 1;

/// The work of one step of an operation: two look-ups in tables larger than the processor's cache.
pub(super) const STEP_WORK: u64 = 20;
/// The memory of a node, with its share of the tables.
pub(super) const NODE_BYTES: usize = 80;

/// A test of the variable at `level`. Level 0 is the top, and the constants lie below all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// The place of its variable in the order.
    pub level: u32,
    /// For the values false and true.
    pub children: [NodeId; 2],
}

enum Task {
    Split([NodeId; 3]),
    Join([NodeId; 3], u32),
}

pub(super) struct Nodes {
    pub(super) list: Vec<Node>,
    unique: FxHashMap<Node, NodeId>,
    /// Recent results, each in the slot of its operands. Their number is a power of two.
    recent: Vec<([NodeId; 3], NodeId)>,
    joins: usize,
    most_nodes: usize,
    tasks: Vec<Task>,
    results: Vec<NodeId>,
}

impl Nodes {
    pub(super) fn new(levels: usize, most_nodes: usize) -> Self {
        let constant = |id| Node { level: levels as u32, children: [id; 2] };
        Self {
            list: vec![constant(FALSE), constant(TRUE)],
            unique: FxHashMap::default(),
            recent: vec![Default::default(); 256],
            most_nodes: most_nodes.min(NodeId::MAX as usize / 2),
            joins: 0,
            tasks: Vec::new(),
            results: Vec::new(),
        }
    }

    pub(super) fn level(&self, id: NodeId) -> u32 {
        self.list[id as usize].level
    }

    pub(super) fn node(&mut self, level: u32, children: [NodeId; 2]) -> NodeId {
        if children[0] == children[1] {
            return children[0];
        }
        *self.unique.entry(Node { level, children }).or_insert_with_key(|&node| {
            self.list.push(node);
            self.list.len() as NodeId - 1
        })
    }

    fn slot(&self, [a, b, c]: [NodeId; 3]) -> usize {
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(MIXER) ^ u64::from(c);
        (mixed.wrapping_mul(MIXER) >> (64 - self.recent.len().ilog2())) as usize
    }

    /// If `test` then `high` else `low`. `None` if the budget or the room for nodes ends.
    pub(super) fn choice(
        &mut self,
        test: NodeId,
        high: NodeId,
        low: NodeId,
        budget: &mut Budget,
    ) -> Option<NodeId> {
        self.results.clear();
        self.tasks.clear();
        self.tasks.push(Task::Split([test, high, low]));
        while let Some(task) = self.tasks.pop() {
            let result = match task {
                Task::Split([TRUE, only, _] | [FALSE, _, only] | [only, TRUE, FALSE]) => only,
                Task::Split([_, high, low]) if high == low => high,
                Task::Split(operands) => match self.recent[self.slot(operands)] {
                    (known, result) if known == operands => result,
                    _ => {
                        budget.spend(STEP_WORK);
                        if budget.is_exhausted() || self.list.len() > self.most_nodes {
                            return None;
                        }
                        self.split(operands);
                        continue;
                    }
                },
                Task::Join(operands, level) => {
                    let children = [self.results.pop()?, self.results.pop()?];
                    let result = self.node(level, children);
                    self.joins += 1;
                    if self.joins > self.recent.len() && self.recent.len() < self.most_nodes / 2 {
                        self.grow_recent();
                    }
                    let slot = self.slot(operands);
                    self.recent[slot] = (operands, result);
                    result
                }
            };
            self.results.push(result);
        }
        self.results.pop()
    }

    fn grow_recent(&mut self) {
        let larger = vec![Default::default(); 2 * self.recent.len()];
        for entry in std::mem::replace(&mut self.recent, larger) {
            let slot = self.slot(entry.0);
            self.recent[slot] = entry;
        }
    }

    fn split(&mut self, operands: [NodeId; 3]) {
        let nodes = operands.map(|id| self.list[id as usize]);
        let level = nodes[0].level.min(nodes[1].level).min(nodes[2].level);
        self.tasks.push(Task::Join(operands, level));
        for value in 0..2 {
            let child = |at: usize| match nodes[at] {
                node if node.level == level => node.children[value],
                _ => operands[at],
            };
            self.tasks.push(Task::Split(std::array::from_fn(child)));
        }
    }

    /// For each node up to `root`, whether `root` reaches it.
    pub(super) fn reached_from(&self, root: NodeId) -> Vec<bool> {
        let mut is_reached = vec![false; root.max(TRUE) as usize + 1];
        [FALSE, TRUE, root].into_iter().for_each(|id| is_reached[id as usize] = true);
        for id in (0..is_reached.len()).rev() {
            for child in self.list[id].children {
                is_reached[child as usize] |= is_reached[id];
            }
        }
        is_reached
    }
}
