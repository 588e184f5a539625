//! Tells the inputs of a network of constraints from its outputs.
//!
//! The auxiliary variables fall into connected sets, one for each encoded constraint. An output
//! stands in the few constraints that define it, and an input in many. So the variable in the fewest
//! constraints is taken off, with those, until none is left; the inputs go last,
//! with no constraint left or only one among themselves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ubcount_formula::{Formula, PackedLists, Partition, Var};

/// Of `base`, the variables that are not auxiliary: the likely inputs, and the others from the first
/// layer on.
pub(super) fn sources_and_others(formula: &Formula, base: &[Var]) -> (Vec<Var>, Vec<Var>) {
    let mut positions = vec![None; formula.var_count()];
    base.iter().enumerate().for_each(|(position, var)| positions[var.index()] = Some(position));
    let indices = formula.clauses().map(|clause| clause.iter().map(|lit| lit.var().index()));
    let mut sets = Partition::new(formula.var_count());
    let mut members = Vec::new();
    for clause in indices {
        let mut auxiliaries = clause.clone().filter(|&index| positions[index].is_none());
        if let Some(first) = auxiliaries.next() {
            auxiliaries.for_each(|other| sets.join(first, other));
            members.extend(clause.filter_map(|index| Some((positions[index]?, first))));
        }
    }
    members.iter_mut().for_each(|(_, set)| *set = sets.leader(*set));
    members.sort_unstable();
    members.dedup();
    let constraints_of = PackedLists::new(base.len(), members.iter().copied());
    let positions_in = PackedLists::new(formula.var_count(), members.iter().map(|&(a, b)| (b, a)));

    // Of equal degrees, the one that has been so for longest goes first.
    let mut degrees: Vec<usize> = (0..base.len()).map(|at| constraints_of[at].len()).collect();
    let mut queue: BinaryHeap<_> = degrees
        .iter()
        .enumerate()
        .map(|(position, &degree)| Reverse((degree, 0, position)))
        .collect();
    let (mut is_off, mut order) = (vec![false; formula.var_count()], Vec::new());
    while let Some(Reverse((degree, _, position))) = queue.pop() {
        if degrees[position] != degree {
            continue;
        }
        let is_among_equals =
            |set: usize| is_off[set] || positions_in.of(set).all(|other| degrees[other] <= 1);
        order.push((
            base[position],
            degree <= 1 && constraints_of.of(position).all(is_among_equals),
        ));
        for set in constraints_of.of(position) {
            if !std::mem::replace(&mut is_off[set], true) {
                for other in positions_in.of(set).filter(|&other| other != position) {
                    degrees[other] -= 1;
                    queue.push(Reverse((degrees[other], order.len(), other)));
                }
            }
        }
    }
    let of_kind =
        |is_source| order.iter().rev().filter(|at| at.1 == is_source).map(|at| at.0).collect();
    (of_kind(true), of_kind(false))
}
