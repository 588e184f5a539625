//! The numbers that a search adds and multiplies: whole ones, or rounded ones where weights would
//! make those long.

use ubcount_dpll::parts::{Position, lits_of};
use ubcount_formula::{Budget, Count, Real};

/// A rounded count is within this factor of the true one. Each term of its sum passes through fewer
/// than 2^36 roundings, and none is subtracted: 8 for each of 2^30 variables, or in a frontier search one
/// for each branch of 2^22 residuals on each of 2^12 variables.
pub const ROUNDING_FACTOR: f64 = 1.0 + 1e-5;

pub(crate) trait Number: Clone + Send + 'static {
    const ZERO: Self;
    const ONE: Self;

    fn of(count: &Count) -> Self;
    fn to_count(&self) -> Count;
    fn is_zero(&self) -> bool;
    fn add(&mut self, other: &Self);
    fn multiply(&mut self, other: &Self);
    fn power_of_two(exponent: usize) -> Self;
    /// The bits that it takes, to charge work and memory.
    fn bits(&self) -> usize;
}

impl Number for Count {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn of(count: &Count) -> Self {
        count.clone()
    }

    fn to_count(&self) -> Count {
        self.clone()
    }

    fn is_zero(&self) -> bool {
        self.is_zero()
    }

    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn multiply(&mut self, other: &Self) {
        *self *= other;
    }

    fn power_of_two(exponent: usize) -> Self {
        Self::ONE << exponent
    }

    fn bits(&self) -> usize {
        self.bits()
    }
}

impl Number for Real {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn of(count: &Count) -> Self {
        count.into()
    }

    fn to_count(&self) -> Count {
        self.round()
    }

    fn is_zero(&self) -> bool {
        Real::is_zero(*self)
    }

    fn add(&mut self, other: &Self) {
        *self += *other;
    }

    fn multiply(&mut self, other: &Self) {
        *self *= *other;
    }

    fn power_of_two(exponent: usize) -> Self {
        Self::ONE.shifted(exponent as i64)
    }

    fn bits(&self) -> usize {
        0
    }
}

/// For each variable that has weights: those of false and of true, and their sum.
#[derive(Clone)]
pub(crate) struct Weights<N>(Vec<Option<Box<[N; 3]>>>);

impl<N: Number> Weights<N> {
    pub(crate) fn new(table: &[Option<[Count; 2]>]) -> Self {
        let convert = |[low, high]: &[Count; 2]| Box::new([low, high, &(low + high)].map(N::of));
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
