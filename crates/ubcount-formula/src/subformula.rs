//! Dense renumbering, and the reconstruction of models in the old numbers.

use std::collections::BTreeMap;

use ubcount_numbers::Count;

use crate::{Formula, Reconstruction, Step, Var, VarSet, ones_at};

/// A formula derived from a parent, in which every variable occurs in some constraint.
///
/// Renumbering keeps the order of the variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subformula {
    /// The renumbered formula. Its multiplier includes a factor for each variable in `free`: 2, or
    /// the sum of its whole weights.
    pub formula: Formula,
    /// For each variable of `formula`, its number in the parent. Ascending.
    pub origin: Vec<Var>,
    /// The projected variables that no constraint mentions, in the parent's numbers.
    pub free: VarSet,
    /// From the projected models of `formula` to those of the parent.
    pub back: Reconstruction,
}

impl Subformula {
    /// What is left of a parent after some `steps`, and after dropping the `free` variables, of which
    /// some had whole `weights`.
    pub fn new(
        formula: Formula,
        origin: Vec<Var>,
        (free, weights): (VarSet, BTreeMap<Var, [Count; 2]>),
        mut steps: Reconstruction,
    ) -> Self {
        if !free.is_empty() {
            steps.push(Step::Free(free.clone(), weights));
        }
        steps.push(Step::Renumbered(origin.clone()));
        Self { formula, origin, free, back: steps }
    }

    /// Drops the variables of `parent` that occur in no constraint. The count stays the same.
    pub fn compact(parent: &Formula) -> Self {
        let occurring = RankedBits::new(parent);
        let origin = occurring.vars();
        let mut formula = Formula::new(origin.len());
        parent.constraints().for_each(|one| formula.add_renamed(one, |var| occurring.rank(var)));
        let projection = parent.projection();
        let projected = formula.vars().filter(|var| projection.contains(origin[var.index()]));
        formula.set_projection(projected.collect());
        let free = projection.difference(&origin.iter().copied().collect());
        let (mut sums, mut weights) = (Vec::new(), BTreeMap::new());
        for (var, [low, high]) in parent.whole_weights() {
            if free.contains(var) {
                sums.push(low + high);
                weights.insert(var, [low.clone(), high.clone()]);
            } else {
                formula.set_whole_weights(occurring.rank(var), [low.clone(), high.clone()]);
            }
        }
        let plain = free.len() - sums.len();
        formula.set_multiplier((parent.multiplier() * &Count::product(sums)) << plain);
        formula.inherit_denominator(parent);
        Self::new(formula, origin, (free, weights), Reconstruction::default())
    }

    /// The variable of [`formula`](Self::formula) that stands for a variable of the parent.
    pub fn image(&self, parent_var: Var) -> Option<Var> {
        self.origin.binary_search(&parent_var).ok().map(Var::from_index)
    }

    /// The [`image`](Self::image) of each of `parent_vars` that has one.
    pub fn images(&self, parent_vars: &VarSet) -> VarSet {
        self.formula.vars().filter(|var| parent_vars.contains(self.origin[var.index()])).collect()
    }

    /// `vars` in the parent's numbers.
    pub fn origins(&self, vars: &VarSet) -> VarSet {
        vars.iter().filter_map(|var| self.origin.get(var.index()).copied()).collect()
    }

    /// The [`origins`](Self::origins) of `vars` with the free variables: turns a support of
    /// [`formula`](Self::formula) into one of the parent.
    pub fn lift(&self, vars: &VarSet) -> VarSet {
        self.origins(vars).union(&self.free)
    }

    /// Chains two steps: `child` derives from [`formula`](Self::formula), the result from the parent.
    pub fn then(&self, child: Self) -> Self {
        let origin = child.origin.iter().map(|var| self.origin[var.index()]).collect();
        let (free, back) = (self.lift(&child.free), self.back.then(&child.back));
        Self { formula: child.formula, origin, free, back }
    }
}

/// The occurring variables as bits with running totals: 1.5 bits for each declared variable.
struct RankedBits {
    words: Vec<u64>,
    ones_before: Vec<u32>,
}

impl RankedBits {
    fn new(formula: &Formula) -> Self {
        let span = formula.occurrences().max().map_or(0, |last| last.index() + 1);
        let mut words = vec![0u64; span.div_ceil(64)];
        for var in formula.occurrences() {
            words[var.index() / 64] |= 1 << (var.index() % 64);
        }
        let mut total = 0;
        let ones_before = words.iter().map(|word| {
            total += word.count_ones();
            total - word.count_ones()
        });
        Self { ones_before: ones_before.collect(), words }
    }

    fn vars(&self) -> Vec<Var> {
        let members = self.words.iter().enumerate().flat_map(|(index, &word)| ones_at(index, word));
        members.map(Var::from_index).collect()
    }

    fn rank(&self, var: Var) -> Var {
        let below = self.words[var.index() / 64] & ((1 << (var.index() % 64)) - 1);
        Var::from_index((self.ones_before[var.index() / 64] + below.count_ones()) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn free_projected_variables_become_a_factor() {
        let [a, b, c, d] = [3, 64, 200, 900].map(Var::from_index);
        let mut parent = Formula::new(1000);
        parent.add_clause([c.negative(), a.positive()]);
        parent.set_projection(VarSet::from_iter([b, c, d]));
        let sub = Subformula::compact(&parent);
        assert_eq!(sub.origin, [a, c]);
        assert_eq!(
            sub.formula.clause(0).iter().map(|l| l.to_dimacs()).collect::<Vec<_>>(),
            [-2, 1]
        );
        assert_eq!(sub.formula.multiplier(), &Count::from(4));
        assert_eq!(sub.lift(&sub.formula.projection()), *parent.projection());
    }
}
