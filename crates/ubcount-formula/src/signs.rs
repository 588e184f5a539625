//! The negative and complex weights of a formula.
//!
//! Each is also kept as an ordinary weight, |re| + |im|. So whatever knows nothing of signs sees a
//! formula whose count bounds the magnitude of the true one.

use std::collections::BTreeMap;

use ubcount_numbers::Complex;

use crate::weight_store::Signs;
use crate::{Formula, Lit, Var};

impl Formula {
    /// Whether a negative or complex weight or factor was set. The count is then a [`Complex`].
    pub fn is_signed(&self) -> bool {
        self.signs().is_some()
    }

    /// Whether it is signed, and its count is meant as a complex number, even if that is real.
    pub fn is_complex(&self) -> bool {
        self.signs().is_some_and(|signs| signs.is_complex)
    }

    /// Makes it [complex](Self::is_complex), as a weight with an imaginary part does.
    pub fn make_complex(&mut self) {
        self.signs_mut().is_complex = true;
    }

    fn signs(&self) -> Option<&Signs> {
        self.weights.as_ref()?.signs.as_ref()
    }

    fn signs_mut(&mut self) -> &mut Signs {
        let none = || Signs { by_var: BTreeMap::new(), direction: Complex::ONE, is_complex: false };
        self.weights_mut().signs.get_or_insert_with(none)
    }

    /// Like [`set_weights`](Self::set_weights), for any complex numbers. For one that is no
    /// [`Fraction`](ubcount_numbers::Fraction), [`weight`](Self::weight) and the whole weights have |re| + |im|.
    pub fn set_complex_weights(&mut self, var: Var, if_true: &Complex, if_false: &Complex) {
        if let Some((high, low)) = if_true.to_fraction().zip(if_false.to_fraction()) {
            return self.set_weights(var, high, low);
        }
        self.set_weights(var, &if_true.size(), &if_false.size());
        self.signs_mut().is_complex |= !(if_true.is_real() && if_false.is_real());
        self.signs_mut().by_var.insert(var, [if_false.clone(), if_true.clone()]);
    }

    /// The weight of `lit`, with its sign.
    pub fn complex_weight(&self, lit: Lit) -> Complex {
        let pair = self.signs().and_then(|signs| signs.by_var.get(&lit.var()));
        pair.map_or_else(
            || self.weight(lit).into(),
            |pair| pair[usize::from(lit.is_positive())].clone(),
        )
    }

    /// Replaces the [`complex_factor`](Self::complex_factor), and makes the formula weighted.
    pub fn set_complex_factor(&mut self, factor: &Complex) {
        self.set_factor(&factor.size());
        if self.is_signed() || factor.to_fraction().is_none() {
            self.signs_mut().direction = factor.direction();
            self.signs_mut().is_complex |= !factor.is_real();
        }
    }

    /// The [`factor`](Self::factor), with its sign.
    pub fn complex_factor(&self) -> Complex {
        &Complex::from(self.factor()) * self.signs().map_or(&Complex::ONE, |signs| &signs.direction)
    }
}
