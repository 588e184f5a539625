//! A tree decomposition, rooted at its centre, and the depth of each variable in it.
//!
//! Assigning the variables of a bag separates its subtrees, so a search that takes shallow variables
//! first meets at most 2^width components for each bag (Korhonen and Järvisalo, CP 2021).

use super::min_fill::Elimination;

pub(super) struct Decomposition {
    /// The size of the largest bag.
    pub width: usize,
    /// The variables, each subtree's together and after those above it.
    pub order: Vec<u32>,
    /// For each place in `order`, the number of variables in the bags above the variable's first.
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
    fn new(Elimination { order, mut neighbours }: Elimination) -> Self {
        let mut times = vec![usize::MAX; neighbours.len()];
        order.iter().enumerate().for_each(|(time, &var)| times[var as usize] = time);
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

    /// The bag whose removal leaves no part with over half of the variables.
    fn centre(&self) -> usize {
        let mut below = self.weights.clone();
        for bag in (1..self.bags.len()).rev() {
            below[self.links[bag][0]] += below[bag];
        }
        (0..self.bags.len()).rev().find(|&bag| 2 * below[bag] > below[0]).unwrap_or(0)
    }
}

impl Decomposition {
    pub(super) fn new(elimination: Elimination) -> Self {
        let mut is_placed = vec![false; elimination.neighbours.len()];
        let tree = Tree::new(elimination);
        let width = tree.bags.iter().map(Vec::len).max().unwrap_or(0);
        let (mut order, mut depths) = (Vec::new(), Vec::new());
        let root = match super::knob("ROOT", 0.) as u32 {
            0 => tree.centre(),
            _ => (0..tree.bags.len()).max_by_key(|&b| tree.bags[b].len()).unwrap(),
        };
        let mut stack = vec![(root, usize::MAX, 0)];
        while let Some((bag, from, depth)) = stack.pop() {
            let placed = order.len();
            for &var in &tree.bags[bag] {
                if !std::mem::replace(&mut is_placed[var as usize], true) {
                    order.push(var);
                    depths.push(depth);
                }
            }
            let deeper = depth + (order.len() > placed) as u32;
            let children = tree.links[bag].iter().filter(|&&next| next != from);
            stack.extend(children.map(|&next| (next, bag, deeper)));
        }
        Self { width, order, depths }
    }
}
