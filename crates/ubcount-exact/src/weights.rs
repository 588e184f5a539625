//! The weights of a formula in an algebra.

use ubcount_dpll::{Position, lits_of};
use ubcount_formula::{Algebra, Budget, Count};

/// For each variable that has weights: those of false and of true, and their sum.
#[derive(Clone)]
pub(crate) struct Weights<N>(Vec<Option<Box<[N; 3]>>>);

impl<N: Algebra> Weights<N> {
    pub(crate) fn new(table: &[Option<[Count; 2]>]) -> Self {
        let convert = |[low, high]: &[Count; 2]| Box::new([low, high, &(low + high)].map(N::leaf));
        Self(table.iter().map(|pair| pair.as_ref().map(convert)).collect())
    }

    /// Whether no variable has weights.
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Multiplies `product` by the weights of `vars`, the word at `place` of the variables that are
    /// settled in `position`: those with a value, and open ones, which must be free. Returns the number
    /// of free ones without weights.
    #[inline]
    pub(crate) fn multiply_settled(
        &self,
        product: &mut N,
        (place, vars): (usize, u64),
        position: &Position,
        budget: &mut Budget,
    ) -> usize {
        let open = position.open(place);
        let mut free = (vars & open).count_ones() as usize;
        for lit in lits_of(place, if self.is_empty() { 0 } else { vars }) {
            let bit = |word: u64| word >> (lit.code() % 64) & 1 == 1;
            let value = (!bit(open)).then(|| bit(position.alive[place]));
            if let Some(weight) = self.of(lit.var().index(), value) {
                free -= usize::from(value.is_none());
                product.multiply(weight);
                budget.spend(1 + product.bits() as u64 / 128);
            }
        }
        free
    }

    /// The weight of a variable with a `value`, or the sum for one that is free.
    pub(crate) fn of(&self, var: usize, value: Option<bool>) -> Option<&N> {
        Some(&self.0.get(var)?.as_ref()?[value.map_or(2, usize::from)])
    }
}
