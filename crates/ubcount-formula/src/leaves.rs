//! The weights of a formula in an algebra.

use std::sync::Arc;

use ubcount_numbers::Algebra;

use crate::{Formula, Lit, Var};

/// What an exact method multiplies for each literal. A variable without leaves has 1 and 1.
///
/// They go with a formula in which each of their variables is projected and has whole weights. Those
/// keep the variable apart from the ones that can be counted without a look at their values.
#[derive(Clone, Debug)]
pub struct Leaves<N>(Arc<[Option<Box<[N; 3]>>]>);

impl<N> Default for Leaves<N> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<N: Algebra> Leaves<N> {
    /// From the leaves of the values false and true of some variables.
    pub fn new(pairs: impl IntoIterator<Item = (Var, [N; 2])>) -> Self {
        let mut table = Vec::new();
        for (var, [low, high]) in pairs {
            let mut sum = low.clone();
            sum.add(&high);
            table.resize(table.len().max(var.index() + 1), None);
            table[var.index()] = Some(Box::new([low, high, sum]));
        }
        Self(table.into())
    }

    /// The whole weights of `formula`.
    pub fn of(formula: &Formula) -> Self {
        Self::new(formula.whole_weights().map(|(var, pair)| (var, pair.each_ref().map(N::leaf))))
    }

    /// Whether no variable has leaves.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The leaf of a variable with a `value`, or the sum of both for one that is free.
    #[inline]
    pub fn get(&self, var: Var, value: Option<bool>) -> Option<&N> {
        Some(&self.0.get(var.index())?.as_ref()?[value.map_or(2, usize::from)])
    }

    /// The leaves of the values false and true.
    pub fn pair(&self, var: Var) -> Option<[N; 2]> {
        Some([self.get(var, Some(false))?.clone(), self.get(var, Some(true))?.clone()])
    }

    /// The same variables with other leaves.
    pub fn map<M: Algebra>(&self, convert: impl Fn(&N) -> M) -> Leaves<M> {
        let vars = (0..self.0.len()).map(Var::from_index);
        Leaves::new(vars.filter_map(|var| Some((var, self.pair(var)?.each_ref().map(&convert)))))
    }

    /// Every leaf.
    pub fn iter(&self) -> impl Iterator<Item = &N> {
        self.0.iter().flatten().flat_map(|leaves| &leaves[..2])
    }

    /// The value of all assignments that make the `fixed` literals true, over those and the `free` variables.
    pub fn cube(
        &self,
        fixed: impl IntoIterator<Item = Lit>,
        free: impl IntoIterator<Item = Var>,
    ) -> N {
        let of_lit = |lit: Lit| self.get(lit.var(), Some(lit.is_positive())).cloned();
        let (mut factors, mut plain) = (Vec::from_iter(fixed.into_iter().filter_map(of_lit)), 0);
        for var in free {
            self.get(var, None).map_or_else(|| plain += 1, |sum| factors.push(sum.clone()));
        }
        factors.extend((plain > 0).then(|| N::power_of_two(plain)));
        N::product(factors)
    }

    /// The leaves of the variables in `origin`, numbered by their indices there.
    pub fn renumbered(&self, origin: &[Var]) -> Self {
        let leaves = |var: &Var| self.0.get(var.index()).cloned().flatten();
        Self(origin.iter().take_while(|_| !self.is_empty()).map(leaves).collect())
    }
}
