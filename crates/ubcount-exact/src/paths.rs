//! The exact count of a decision diagram's paths.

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
    let set_free = |models: &mut Models<N>, vars: &[Var]| match leaves.is_empty() {
        true => models.scale(&N::power_of_two(vars.len())),
        false => models.scale(&leaves.cube([], vars.iter().copied())),
    };
    // The count of a node from level `from` on, given its count from its own level.
    let lifted = |counts: &[Models<N>], id: NodeId, from: usize| {
        let mut models = counts[id as usize].clone();
        if !models.is_empty() {
            set_free(&mut models, &diagram.order[from..diagram.nodes[id as usize].level as usize]);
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
    set_free(&mut models, &free.iter().collect::<Vec<_>>());
    models.scale(&N::leaf(formula.multiplier()));
    Some(models)
}
