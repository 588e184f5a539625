//! Looking for a symmetry by individualization and refinement (McKay and Piperno, 2014).
//!
//! Colours are hashes and the search never backtracks, so it may miss a symmetry. What it finds is
//! checked against every clause.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use ubcount_dpll::BitFormula;
use ubcount_formula::{Budget, Formula, Lit};
use ubcount_numbers::Count;

/// By literal: a number that no symmetry changes, if it keeps the literals that were singled out.
pub(super) type Colours = Vec<u64>;

pub(super) struct Graph<'a> {
    bitsets: &'a BitFormula,
    clauses: FxHashSet<Vec<Lit>>,
    /// By literal: whether it is projected, and its weight.
    kinds: Vec<(bool, Option<Count>)>,
    round_work: u64,
}

/// The finalizer of SplitMix64. Sums of its values tell multisets apart.
fn mixed(mut word: u64) -> u64 {
    word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ word >> 31
}

/// The literals by colour.
fn sorted(colours: &Colours) -> Vec<(u64, Lit)> {
    let mut lits: Vec<_> = colours.iter().copied().zip((0..).map(Lit::from_code)).collect();
    lits.sort_unstable();
    lits
}

impl<'a> Graph<'a> {
    /// `formula` has no unit clause, and `bitsets` is its bit formula.
    pub(super) fn new(formula: &Formula, bitsets: &'a BitFormula) -> Self {
        let table = formula.weight_table();
        let kind = |lit: Lit| {
            let pair = table.get(lit.var().index()).and_then(Option::as_ref);
            (
                bitsets.is_projected(lit),
                pair.map(|pair| pair[usize::from(lit.is_positive())].clone()),
            )
        };
        Self {
            bitsets,
            clauses: (0..bitsets.clause_count()).map(|at| bitsets.clause(at).collect()).collect(),
            kinds: (0..2 * bitsets.var_count).map(Lit::from_code).map(kind).collect(),
            round_work: (formula.size() / 4 + 4 * bitsets.var_count) as u64,
        }
    }

    pub(super) fn colours(&self, budget: &mut Budget) -> Colours {
        self.refined(self.kinds.iter().map(|kind| FxBuildHasher.hash_one(kind)).collect(), budget)
    }

    /// Adds its neighbours' colours to that of each literal, until that tells no more apart.
    fn refined(&self, mut colours: Colours, budget: &mut Budget) -> Colours {
        let mut classes = 0;
        loop {
            let sum = |lits: &mut dyn Iterator<Item = Lit>| {
                lits.fold(0u64, |sum, lit| sum.wrapping_add(colours[lit.code()]))
            };
            let own = |lit: Lit| {
                let pair = mixed(colours[lit.code()] ^ colours[(!lit).code()].rotate_left(21));
                let rivals = self.bitsets.rivals(lit);
                mixed(rivals.fold(pair, |sum, rival| sum.wrapping_add(colours[rival.code()])))
            };
            let mut next: Colours = (0..colours.len()).map(Lit::from_code).map(own).collect();
            for clause in &self.clauses {
                let colour = mixed(sum(&mut clause.iter().copied()));
                clause
                    .iter()
                    .for_each(|lit| next[lit.code()] = next[lit.code()].wrapping_add(colour));
            }
            colours = next.into_iter().map(mixed).collect();
            budget.spend(self.round_work);
            let count = colours.iter().collect::<FxHashSet<_>>().len();
            if count <= std::mem::replace(&mut classes, count) {
                return colours;
            }
        }
    }

    /// The images of all literals under a symmetry that takes `pair[0]` to `pair[1]`.
    pub(super) fn symmetry(
        &self,
        colours: &Colours,
        mut pair: [Lit; 2],
        budget: &mut Budget,
    ) -> Option<Vec<Lit>> {
        let mut sides = [colours.clone(), colours.clone()];
        while !budget.is_exhausted() {
            for (colours, lit) in sides.iter_mut().zip(pair) {
                colours[lit.code()] = mixed(!colours[lit.code()]);
                *colours = self.refined(std::mem::take(colours), budget);
            }
            let [left, right] = sides.each_ref().map(sorted);
            let matched: Vec<_> = left.into_iter().zip(right).collect();
            matched.iter().all(|(left, right)| left.0 == right.0).then_some(())?;
            let mut images = vec![pair[0]; matched.len()];
            matched.iter().for_each(|(left, right)| images[left.1.code()] = right.1);
            budget.spend(4 * self.round_work);
            if self.is_symmetry(&images) {
                return Some(images);
            }
            let class = matched.chunk_by(|a, b| a.0.0 == b.0.0).find(|class| class.len() > 1)?;
            pair = [class[0].0.1, class[0].1.1];
        }
        None
    }

    /// `images` is a permutation.
    fn is_symmetry(&self, images: &[Lit]) -> bool {
        let image = |lit: Lit| images[lit.code()];
        let keeps_lit = |lit: Lit| {
            image(!lit) == !image(lit)
                && self.kinds[lit.code()] == self.kinds[image(lit).code()]
                && self
                    .bitsets
                    .rivals(lit)
                    .all(|rival| self.bitsets.excludes(image(lit), image(rival)))
        };
        let keeps_clause = |clause: &Vec<Lit>| {
            let mut moved: Vec<Lit> = clause.iter().copied().map(image).collect();
            moved.sort_unstable();
            self.clauses.contains(&moved)
        };
        (0..images.len()).map(Lit::from_code).all(keeps_lit)
            && self.clauses.iter().all(keeps_clause)
    }
}
