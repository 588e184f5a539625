//! The exact count of a decision diagram's paths.

use std::ops::Range;

use ubcount_circuit::diagram::{Diagram, Node, NodeId};
use ubcount_formula::{Budget, Formula, Leaves, Var, VarSet};
use ubcount_numbers::{Algebra, Models};

/// The assignments to `vars` that `diagram` allows, times the multiplier of `formula`. The diagram's
/// variables are among `vars`, and so are those with weights. `None` if `budget` is cancelled.
pub fn count_paths<N: Algebra>(
    diagram: &Diagram,
    formula: &Formula,
    leaves: &Leaves<N>,
    vars: &VarSet,
    budget: &mut Budget,
) -> Option<Models<N>> {
    let free_levels = FreeLevels::new(&diagram.order, leaves);
    // The count of a node from level `from` on, given its count from its own level.
    let lifted = |counts: &[Models<N>], id: NodeId, from: usize| {
        let mut models = counts[id as usize].clone();
        if !models.is_empty() {
            models.scale(&free_levels.product(from..diagram.nodes[id as usize].level as usize));
        }
        models
    };
    let mut counts = vec![Models::NONE, Models::ONE];
    for &Node { level, children } in &diagram.nodes[2..] {
        let (var, mut total) = (diagram.order[level as usize], Models::NONE);
        for (child, value) in children.into_iter().zip([false, true]) {
            let mut branch = lifted(&counts, child, level as usize + 1);
            leaves.get(var, Some(value)).into_iter().for_each(|weight| branch.scale(weight));
            total.add(&branch);
        }
        budget.spend(8 + total.bits() as u64 / 128);
        (!budget.is_cancelled()).then_some(())?;
        counts.push(total);
    }
    let mut models = lifted(&counts, diagram.root, 0);
    let free = vars.difference(&diagram.order.iter().copied().collect());
    models.scale(&leaves.cube([], free.iter()));
    models.scale(&N::leaf(formula.multiplier()));
    Some(models)
}

/// The weight of all assignments to a range of levels, which an edge skips. In the diagram of a long clause the
/// edges skip half of all levels on average, so a range must not cost a product for each.
struct FreeLevels<N> {
    /// A segment tree: its second half has the levels, and entry i is the product of 2i and 2i + 1. Empty without
    /// weights.
    tree: Vec<N>,
}

impl<N: Algebra> FreeLevels<N> {
    fn new(order: &[Var], leaves: &Leaves<N>) -> Self {
        let order = if leaves.is_empty() { &[] } else { order };
        let mut tree = vec![N::ONE; order.len()];
        tree.extend(order.iter().map(|&var| leaves.cube([], [var])));
        for index in (1..order.len()).rev() {
            tree[index] = N::product(tree[2 * index..][..2].iter().cloned());
        }
        Self { tree }
    }

    fn product(&self, levels: Range<usize>) -> N {
        if self.tree.is_empty() {
            return N::power_of_two(levels.len());
        }
        let [mut start, mut end] =
            [levels.start, levels.end].map(|level| level + self.tree.len() / 2);
        let mut product = N::ONE;
        while start < end {
            if start % 2 == 1 {
                product.multiply(&self.tree[start]);
            }
            if end % 2 == 1 {
                product.multiply(&self.tree[end - 1]);
            }
            (start, end) = (start.div_ceil(2), end / 2);
        }
        product
    }
}
