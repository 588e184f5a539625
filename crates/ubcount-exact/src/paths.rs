//! The exact count of a decision diagram's paths.

use ubcount_circuit::diagram::{Diagram, Node, NodeId};
use ubcount_formula::{Budget, Count, Formula, Var, VarSet};

/// The whole weight of the assignments to `vars` that `diagram` allows, times the multiplier of
/// `formula`. The diagram's variables are among `vars`, and so are those with weights.
pub fn count_paths(
    diagram: &Diagram,
    formula: &Formula,
    vars: &VarSet,
    budget: &mut Budget,
) -> Count {
    let table = formula.weight_table();
    let plain = [Count::ONE, Count::ONE];
    let weights = |var: Var| table.get(var.index()).and_then(Option::as_ref).unwrap_or(&plain);
    let sum = |var| &weights(var)[0] + &weights(var)[1];
    // The count of a node from level `from` on, given its count from its own level.
    let lifted = |counts: &[Count], id: NodeId, from: usize| {
        let skipped = &diagram.order[from..diagram.nodes[id as usize].level as usize];
        match &counts[id as usize] {
            count if table.is_empty() || count.is_zero() => count.clone() << skipped.len(),
            count => count * &Count::product(skipped.iter().map(|&var| sum(var))),
        }
    };
    let mut counts = vec![Count::ZERO, Count::ONE];
    for &Node { level, children } in &diagram.nodes[2..] {
        let weights = weights(diagram.order[level as usize]);
        let [low, high] =
            [0, 1].map(|at| &lifted(&counts, children[at], level as usize + 1) * &weights[at]);
        budget.spend(8 + low.bits() as u64 / 128);
        counts.push(&low + &high);
    }
    let free = vars.difference(&diagram.order.iter().copied().collect());
    let factors = [lifted(&counts, diagram.root, 0), formula.multiplier().clone()];
    Count::product(free.iter().map(sum).chain(factors))
}
