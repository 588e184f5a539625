//! A tree decomposition, rooted at its centre, and the depth of each variable in it.
//!
//! Assigning the variables of a bag separates its subtrees, so a search that takes shallow
//! variables first meets at most 2^width components for each bag (Korhonen and Järvisalo, CP 2021).

use crate::Elimination;
use crate::tuning::LONGEST_WALK;

/// The order in which a search should take the variables.
pub struct TreeDecomposition {
    /// The size of the largest bag.
    pub width: usize,
    /// The variables, each subtree's together and after those above it.
    pub order: Vec<u32>,
    /// For each index in `order`, the number of bags above the first that has the variable.
    pub depths: Vec<u32>,
}

/// Bags and the edges between them. Bag 0 holds the variables that were not eliminated.
struct Tree {
    bags: Vec<Vec<u32>>,
    links: Vec<Vec<usize>>,
    /// For each bag, the variables that occur in none nearer to bag 0.
    weights: Vec<usize>,
}

impl Tree {
    fn new(elimination: Elimination) -> Self {
        let times = elimination.times();
        let Elimination { order, mut neighbours } = elimination;
        let core: Vec<u32> =
            (0..times.len() as u32).filter(|&var| times[var as usize] == usize::MAX).collect();
        let mut tree =
            Self { weights: vec![core.len()], bags: vec![core], links: vec![Vec::new()] };
        let mut homes = vec![0; times.len()];
        for &var in order.iter().rev() {
            let above = std::mem::take(&mut neighbours[var as usize]);
            let next = above.iter().min_by_key(|&&other| times[other as usize]);
            let mut home = next.map_or(0, |&next| homes[next as usize]);
            if above.len() < tree.bags[home].len() || home == 0 {
                tree.links[home].push(tree.bags.len());
                tree.links.push(vec![home]);
                home = tree.bags.len();
                tree.bags.push(above);
                tree.weights.push(0);
            }
            tree.bags[home].push(var);
            tree.weights[home] += 1;
            homes[var as usize] = home;
        }
        tree
    }

    /// Of the bags that `start` reaches without passing one that `is_done`: the one that leaves no
    /// part with over half of their weight, and that weight.
    fn centre(&self, start: usize, is_done: &[bool]) -> (usize, usize) {
        // Each bag with the index of its parent, and the weight below it.
        let mut reached = vec![(start, 0, self.weights[start])];
        let mut next = 0;
        while let Some(&(bag, parent, _)) = reached.get(next) {
            let above = reached[parent].0;
            let children = self.links[bag].iter().filter(|&&to| to != above && !is_done[to]);
            reached.extend(children.map(|&child| (child, next, self.weights[child])));
            next += 1;
        }
        for index in (1..reached.len()).rev() {
            let (_, parent, below) = reached[index];
            reached[parent].2 += below;
        }
        let total = reached[0].2;
        let heavy = reached.iter().rev().find(|&&(_, _, below)| 2 * below > total);
        (heavy.map_or(start, |&(bag, ..)| bag), total)
    }
}

impl TreeDecomposition {
    /// The variables that `elimination` left form one bag.
    pub fn new(elimination: Elimination) -> Self {
        let mut is_placed = vec![false; elimination.neighbours.len()];
        let tree = Tree::new(elimination);
        let width = tree.bags.iter().map(Vec::len).max().unwrap_or(0);
        let (mut order, mut depths) = (Vec::new(), Vec::new());
        let mut is_done = vec![false; tree.bags.len()];
        let mut stack = vec![(0, 0, true)];
        while let Some((mut bag, depth, mut may_jump)) = stack.pop() {
            if may_jump {
                let (centre, weight) = tree.centre(bag, &is_done);
                may_jump =
                    depth == 0 || (weight / LONGEST_WALK) >> tree.bags[centre].len().min(30) > 0;
                bag = if may_jump { centre } else { bag };
            }
            is_done[bag] = true;
            for &var in &tree.bags[bag] {
                if !std::mem::replace(&mut is_placed[var as usize], true) {
                    order.push(var);
                    depths.push(depth);
                }
            }
            let children = tree.links[bag].iter().filter(|&&next| !is_done[next]);
            stack.extend(children.map(|&next| (next, depth + 1, may_jump)));
        }
        Self { width, order, depths }
    }
}
