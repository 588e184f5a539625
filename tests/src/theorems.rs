//! The formulas of Theorems 1 and 2 of Yang, Chakraborty and Meel (arXiv 2110.09171).
//!
//! Each has `n` models over flags x₁ … xₙ₋₁ and ⌈log₂ n⌉ bits y. Model 0 sets no flag and model `i`
//! sets xᵢ alone. The seed shuffles the variable numbers.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Lit, Var, VarSet};

/// Theorem 1: φₙ, where y spells the model's number, projected on all flags. The count is `n`.
/// The only IS is the n − 1 flags, while the bits are a UBS and a GIS.
pub fn one_hot(n: usize, seed: u64) -> Formula {
    let layout = Layout::new(n, seed);
    layout.decoder().projected_on(layout.flags.iter().copied().collect())
}

/// Theorem 2: φₙ projected on Qₙ, the flags whose number is no power of two. The count is
/// |Qₙ| + 1 = n − ⌈log₂ n⌉. If `n` is a power of two, the only GIS is Qₙ.
pub fn one_hot_without_powers(n: usize, seed: u64) -> Formula {
    let layout = Layout::new(n, seed);
    layout.decoder().projected_on(layout.flags_without_powers())
}

/// Theorem 2: ψₙ, where y is always 0, projected on Qₙ. The count is |Qₙ| + 1 = n − ⌈log₂ n⌉, and
/// the smallest UBS is Qₙ. It has about n²/2 clauses.
pub fn at_most_one(n: usize, seed: u64) -> Formula {
    let layout = Layout::new(n, seed);
    let mut formula = Formula::new(layout.flags.len() + layout.bits.len());
    for (position, flag) in layout.flags.iter().enumerate() {
        for earlier in &layout.flags[..position] {
            formula.add_clause([earlier.negative(), flag.negative()]);
        }
    }
    layout.bits.iter().for_each(|bit| formula.add_clause([bit.negative()]));
    formula.set_projection(layout.flags_without_powers());
    formula
}

struct Layout {
    /// `flags[i - 1]` is xᵢ.
    flags: Vec<Var>,
    bits: Vec<Var>,
}

impl Layout {
    fn new(n: usize, seed: u64) -> Self {
        assert!(n > 1, "the theorems start at n = 2");
        let width = n.next_power_of_two().ilog2() as usize;
        let mut flags: Vec<Var> = (0..n - 1 + width).map(Var::from_index).collect();
        flags.shuffle(&mut Pcg64::seed_from_u64(seed));
        Self { bits: flags.split_off(n - 1), flags }
    }

    fn spelling(&self, number: usize) -> impl Iterator<Item = Lit> {
        self.bits
            .iter()
            .enumerate()
            .map(move |(position, bit)| bit.lit(number >> position & 1 == 1))
    }

    fn decoder(&self) -> Formula {
        let mut formula = Formula::new(self.flags.len() + self.bits.len());
        for number in 1..1 << self.bits.len() {
            let flag = self.flags.get(number - 1).map(|flag| flag.positive());
            formula.add_clause(self.spelling(number).map(|bit| !bit).chain(flag));
            if let Some(flag) = flag {
                self.spelling(number).for_each(|bit| formula.add_clause([!flag, bit]));
            }
        }
        formula
    }

    fn flags_without_powers(&self) -> VarSet {
        let numbered = (1usize..).zip(&self.flags);
        numbered.filter(|(number, _)| !number.is_power_of_two()).map(|(_, &flag)| flag).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::brute_force::{determines, distinct, models};

    /// Every subset of the variables that is a UBS, with whether it is a GIS too.
    fn upper_bound_supports(formula: &Formula) -> Vec<(VarSet, bool)> {
        let (models, projection) = (models(formula), formula.projection());
        (0..1u32 << formula.var_count())
            .map(|bits| formula.vars().filter(|var| bits >> var.index() & 1 == 1).collect())
            .filter(|set| determines(&models, set, &projection))
            .map(|set| (set.clone(), determines(&models, &projection, &set)))
            .collect()
    }

    #[test]
    fn counts_follow_the_closed_forms() {
        for (n, width) in [(2, 1), (3, 2), (8, 3), (11, 4)] {
            let counts = [one_hot, one_hot_without_powers, at_most_one].map(|family| {
                let formula = family(n as usize, n);
                let models = models(&formula);
                (models.len() as u64, distinct(&models, &formula.projection()))
            });
            assert_eq!(counts, [(n, n), (n, n - width), (n, n - width)]);
        }
    }

    #[test]
    fn theorem_1_holds() {
        let formula = one_hot(8, 1);
        let supports = upper_bound_supports(&formula);
        let smallest = supports.iter().min_by_key(|(set, _)| set.len()).unwrap();
        assert_eq!((smallest.0.len(), smallest.1), (3, true));
        let sets = supports.iter().map(|(set, _)| set);
        let inside = sets.filter(|set| set.difference(&formula.projection()).is_empty());
        assert_eq!(inside.map(VarSet::len).collect::<Vec<_>>(), [7]);
    }

    #[test]
    fn theorem_2_holds() {
        let phi = one_hot_without_powers(8, 2);
        let mut supports = upper_bound_supports(&phi);
        supports.retain(|&(_, is_gis)| is_gis);
        assert_eq!(supports, [(phi.projection().into_owned(), true)]);

        let psi = at_most_one(8, 3);
        let smallest = upper_bound_supports(&psi).into_iter().min_by_key(|(set, _)| set.len());
        assert_eq!(smallest.unwrap().0, *psi.projection());
    }
}
