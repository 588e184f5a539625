//! Draws from the paths of a decision diagram, such as the inputs within a Hamming radius.
//!
//! At each node a branch is taken in proportion to the weight of the paths below it, so the chances
//! along a path telescope.

use rand::Rng;
use ubcount_circuit::diagram::{Diagram, FALSE, NodeId};
use ubcount_formula::{Budget, Var, ones};
use ubcount_numbers::Real;

use crate::coin::pick;
use crate::odds::Odds;

pub(crate) struct Paths {
    /// For each node: its index in the support, its children, and the odds of going to them.
    nodes: Vec<(usize, [NodeId; 2], [Real; 2])>,
    root: NodeId,
    /// By index, for the variables that a path skips.
    chances: Vec<[Real; 2]>,
    pub(crate) fraction: Real,
}

impl Paths {
    /// `None` unless the diagram's variables are among those of `support`, which is ascending.
    pub(crate) fn new(diagram: &Diagram, support: &[Var], odds: &Odds) -> Option<Self> {
        let indices = diagram.order.iter().map(|var| support.binary_search(var).ok());
        let indices: Vec<usize> = indices.collect::<Option<_>>()?;
        let (mut below, mut nodes) =
            (vec![Real::ZERO, Real::ONE], vec![(0, [0; 2], [Real::ZERO; 2]); 2]);
        for node in &diagram.nodes[2..] {
            let index = indices[node.level as usize];
            let shares =
                [0, 1].map(|at| odds.chances[index][at] * below[node.children[at] as usize]);
            below.push(shares[0] + shares[1]);
            nodes.push((index, node.children, shares));
        }
        let fraction = below[diagram.root as usize];
        Some(Self { nodes, root: diagram.root, chances: odds.chances.clone(), fraction })
    }

    pub(crate) fn draw(
        &self,
        words: &mut [u64],
        mut lanes: u64,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> u64 {
        let mut steps = words.len() as u64;
        for (word, &chances) in words.iter_mut().zip(&self.chances) {
            *word = if chances[0] == chances[1] {
                rng.next_u64()
            } else {
                steps += u64::from(lanes.count_ones());
                ones(lanes).map(|lane| u64::from(pick(chances, rng)) << lane).sum()
            };
        }
        for lane in ones(lanes) {
            let mut id = self.root;
            while id >= 2 {
                let (index, children, shares) = self.nodes[id as usize];
                let value = pick(shares, rng);
                words[index] = words[index] & !(1 << lane) | u64::from(value) << lane;
                (id, steps) = (children[usize::from(value)], steps + 1);
            }
            lanes ^= u64::from(id == FALSE) << lane;
        }
        budget.spend(steps);
        lanes
    }
}
