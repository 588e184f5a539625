//! Removes the values that some factor allows in no cell (generalised arc consistency).
//!
//! They are in no model, and each would lengthen every table that has its variable. Evidence leaves one
//! value, and its variable then leaves the graph. A factor may also cease to depend on a variable, which
//! removes edges.

use std::collections::VecDeque;

use ubcount_formula::{Budget, PackedLists};

use crate::network::{Factor, Network};
use crate::tuning::{CELLS_PER_WORK, PRUNING_VISITS};

/// Stops at the first variable that is left without a value.
pub(super) fn prune(network: &mut Network, budget: &mut Budget) {
    let Network { variables, factors, .. } = &*network;
    if variables.iter().any(|variable| variable.values.is_empty()) {
        return;
    }
    let scopes = factors.iter().map(|factor| factor.scope.iter().map(|&var| var as usize));
    let readers = scopes.collect::<PackedLists>().transposed(variables.len());
    // By factor: how often it may still be queued, and whether it is in the queue.
    let state =
        |one: &Factor| if one.content.can_forbid() { (PRUNING_VISITS, true) } else { (0, false) };
    let mut states = Vec::from_iter(factors.iter().map(state));
    let mut queue: VecDeque<usize> = (0..factors.len()).filter(|&index| states[index].1).collect();
    while let Some(index) = queue.pop_front() {
        states[index] = (states[index].0 - 1, false);
        for (var, values) in supported(network, &network.factors[index], budget) {
            let own = &mut network.variables[var as usize].values;
            if std::mem::replace(own, values).len() == own.len() {
                continue;
            } else if own.is_empty() {
                return;
            }
            for other in readers.of(var as usize).filter(|&other| other != index) {
                let (visits, is_waiting) = &mut states[other];
                if *visits > 0 && !std::mem::replace(is_waiting, true) {
                    queue.push_back(other);
                }
            }
        }
    }
}

/// Finds the idle variables of each factor.
pub(super) fn find_idle(network: &mut Network, budget: &mut Budget) {
    let sizes = network.sizes();
    for index in 0..if sizes.contains(&0) { 0 } else { network.factors.len() } {
        let factor = &network.factors[index];
        let (mut vars, mut stride) = (factor.vars(), 1);
        let cells = network.cells(factor, &vars, &[]);
        budget.spend((10 + cells.len() / CELLS_PER_WORK) as u64);
        vars.retain(|&var| {
            let step = stride;
            stride *= sizes[var as usize];
            let is_constant = |rows: &[usize]| {
                rows.iter().zip(&rows[step..]).all(|(&a, &b)| factor.content.is_equal_at(a, b))
            };
            cells.chunks_exact(stride).all(is_constant)
        });
        network.factors[index].idle = vars;
    }
}

/// Each variable of `factor`, with those of its values that some allowed cell has.
fn supported(network: &Network, factor: &Factor, budget: &mut Budget) -> Vec<(u32, Vec<usize>)> {
    let scope = factor.vars();
    let cells = network.cells(factor, &scope, &[]);
    budget.spend((20 + cells.len() / CELLS_PER_WORK) as u64);
    let mut allowed = Vec::from_iter(cells.into_iter().map(|cell| factor.content.allows(cell)));
    // The last variable cuts the table into blocks, whose union is a table over the others.
    let supports = scope.into_iter().rev().map(|var| {
        let values = &network.variables[var as usize].values;
        let (mut rest, mut kept) = (vec![false; allowed.len() / values.len()], Vec::new());
        for (block, &value) in allowed.chunks_exact(rest.len()).zip(values) {
            kept.extend(block.contains(&true).then_some(value));
            rest.iter_mut().zip(block).for_each(|(any, &one)| *any |= one);
        }
        allowed = rest;
        (var, kept)
    });
    supports.collect()
}
