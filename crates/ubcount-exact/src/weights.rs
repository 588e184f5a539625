//! The weights that a position on bit sets has settled.

use ubcount_dpll::{Position, lits_of};
use ubcount_formula::{Budget, Leaves};
use ubcount_numbers::Algebra;

/// Multiplies `product` by the leaves of `vars`, the word at `index` of the variables that are
/// settled in `position`: those with a value, and open ones, which must be free. Returns the number
/// of free ones without leaves.
#[inline]
pub(crate) fn multiply_settled<N: Algebra>(
    leaves: &Leaves<N>,
    product: &mut N,
    (index, vars): (usize, u64),
    position: &Position,
    budget: &mut Budget,
) -> usize {
    let open = position.open(index);
    let mut free = (vars & open).count_ones() as usize;
    for lit in lits_of(index, if leaves.is_empty() { 0 } else { vars }) {
        let bit = |word: u64| word >> (lit.code() % 64) & 1 == 1;
        let value = (!bit(open)).then(|| bit(position.alive[index]));
        if let Some(weight) = leaves.get(lit.var(), value) {
            free -= usize::from(value.is_none());
            product.multiply(weight);
            budget.spend(1 + product.bits() as u64 / 128);
        }
    }
    free
}
