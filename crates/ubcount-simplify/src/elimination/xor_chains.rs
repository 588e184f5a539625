//! XORs joined through *links*: variables outside the projection that occur in two XORs and
//! nowhere else.
//!
//! With XORs as nodes and links as edges, the links of a connected group can be chosen to satisfy
//! it exactly when the sum of its XORs holds: choose them along a spanning tree, leaves first. Each
//! link cancels in that sum, which therefore replaces the group.

use ubcount_formula::{Partition, Var, Xor};

/// Replaces each group of linked XORs by its sum. `is_private` tells whether a variable is neither
/// projected nor in a clause.
pub(crate) fn join_chains(xors: &[Xor], is_private: impl Fn(Var) -> bool) -> Vec<Xor> {
    let mut occurrences: Vec<(Var, usize)> = Vec::new();
    for (position, xor) in xors.iter().enumerate() {
        occurrences
            .extend(xor.vars().iter().filter(|&&var| is_private(var)).map(|&v| (v, position)));
    }
    occurrences.sort_unstable();
    let mut groups = Partition::new(xors.len());
    for same_var in occurrences.chunk_by(|a, b| a.0 == b.0) {
        if let [(_, first), (_, second)] = *same_var {
            groups.join(first, second);
        }
    }
    let mut members: Vec<_> =
        (0..xors.len()).map(|position| (groups.leader(position), position)).collect();
    members.sort_unstable();
    let sums =
        members.chunk_by(|a, b| a.0 == b.0).map(|group| sum(group.iter().map(|m| &xors[m.1])));
    sums.filter(|xor| xor.parity() || !xor.vars().is_empty()).collect()
}

/// The sum of some XORs, modulo 2.
pub(crate) fn sum<'a>(xors: impl Iterator<Item = &'a Xor> + Clone) -> Xor {
    let parity = xors.clone().fold(false, |parity, xor| parity ^ xor.parity());
    Xor::new(xors.flat_map(|xor| xor.vars().iter().copied()), parity)
}
