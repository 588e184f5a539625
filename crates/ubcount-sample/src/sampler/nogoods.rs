//! Turns an assignment without a model into minimal nogoods: sets of values that no model has together.
//!
//! One pass assumes the assignment in a random order, and leaves out each value that fails, so it meets many
//! conflicts on one trail. Their cores are then shrunk by trying to drop each value. Most such tries have a model,
//! which would be dear to find, so a stock of earlier models answers them.

use rand::Rng;
use rand::seq::SliceRandom;
use ubcount_formula::{Budget, Formula, Lit, Var};
use ubcount_solver::{Backend, Outcome, Solver};

use crate::lanes::having;
use crate::proposal::buckets::Nogood;
use crate::tuning::sampler_nogoods::{CONFLICTS, LONGEST_SHRUNK, STOCK_WORDS};

pub(crate) struct Learner {
    pub(crate) solver: Box<dyn Solver>,
    support: Vec<Var>,
    /// By variable, its index in the support.
    indices: Vec<u32>,
    /// By index, its value in each model of the stock.
    stock: Vec<[u64; STOCK_WORDS]>,
    models: usize,
    /// The cores of the last pass that are still to be shrunk, the shortest last.
    cores: Vec<Vec<Lit>>,
}

impl Learner {
    pub(crate) fn new(formula: &Formula, support: &[Var], backend: Backend) -> Self {
        let mut solver = backend.solver(formula);
        solver.set_conflict_limit(Some(CONFLICTS));
        let mut indices = vec![0; formula.var_count()];
        support.iter().zip(0..).for_each(|(var, index)| indices[var.index()] = index);
        let stock = vec![[0; STOCK_WORDS]; support.len()];
        Self { solver, support: support.to_vec(), indices, stock, models: 0, cores: Vec::new() }
    }

    pub(crate) fn has_model(&self) -> bool {
        self.models > 0
    }

    /// Takes a nogood that an earlier learner has found.
    pub(crate) fn exclude(&mut self, nogood: &Nogood) {
        let opposite = |lit: &Lit| self.support[lit.var().index()].lit(!lit.is_positive());
        self.solver.add_clause(&nogood.iter().map(opposite).collect::<Vec<_>>());
    }

    pub(crate) fn has_cores(&self) -> bool {
        !self.cores.is_empty()
    }

    /// The values that are given, by index, in a random order.
    pub(crate) fn shuffled(&self, values: &[Option<bool>], rng: &mut impl Rng) -> Vec<Lit> {
        let lits = self.support.iter().zip(values).filter_map(|(var, &v)| Some(var.lit(v?)));
        let mut lits: Vec<Lit> = lits.collect();
        lits.shuffle(rng);
        lits
    }

    /// Whether `lits` extend to a model, which is then stocked.
    pub(crate) fn solve(&mut self, lits: &[Lit], budget: &mut Budget) -> Outcome {
        let outcome = self.solver.solve(lits, budget);
        if outcome == Outcome::Sat {
            let (word, bit) = (self.models / 64 % STOCK_WORDS, self.models % 64);
            for (var, values) in self.support.iter().zip(&mut self.stock) {
                let value = u64::from(self.solver.value(var.positive()));
                values[word] = values[word] & !(1 << bit) | value << bit;
            }
            self.models += 1;
            budget.spend(self.support.len() as u64 / 2);
        }
        outcome
    }

    /// Goes on with the pass over `refuted`, which was the last to be solved. Returns false if the
    /// formula has no model.
    pub(crate) fn collect_cores(&mut self, mut refuted: Vec<Lit>, budget: &mut Budget) -> bool {
        loop {
            let core = self.solver.core();
            let Some(&failed) = core.first() else { return false };
            budget.spend((4 * core.len() + refuted.len() / 8) as u64);
            refuted.retain(|&lit| lit != failed);
            self.cores.push(core);
            if budget.is_cancelled() || self.solve(&refuted, budget) != Outcome::Unsat {
                self.cores.sort_by_key(|core| std::cmp::Reverse(core.len()));
                return true;
            }
        }
    }

    /// Shrinks one core. The nogood is empty if the formula has no model.
    pub(crate) fn next_nogood(&mut self, budget: &mut Budget) -> Option<Nogood> {
        let (mut core, mut needed) = (self.cores.pop()?, 0);
        while needed < core.len() && needed <= LONGEST_SHRUNK {
            let lit = core.remove(needed);
            if !self.is_stocked(&core, budget) && self.solve(&core, budget) == Outcome::Unsat {
                let mut smaller = self.solver.core();
                smaller.sort_unstable();
                core.retain(|lit| smaller.binary_search(lit).is_ok());
            } else {
                core.insert(needed, lit);
                needed += 1;
            }
        }
        self.solver.add_clause(&core.iter().map(|&lit| !lit).collect::<Vec<_>>());
        self.cores.retain(|other| !core.iter().all(|lit| other.contains(lit)));
        let by_index = |lit: &Lit| {
            Var::from_index(self.indices[lit.var().index()] as usize).lit(lit.is_positive())
        };
        Some(core.iter().map(by_index).collect())
    }

    fn is_stocked(&self, lits: &[Lit], budget: &mut Budget) -> bool {
        let filled: [u64; STOCK_WORDS] = std::array::from_fn(|word| {
            u64::MAX.unbounded_shr((64 * word + 64).saturating_sub(self.models) as u32)
        });
        let matching = having(filled, lits, |var| &self.stock[self.indices[var] as usize]);
        budget.spend(4 + 2 * lits.len() as u64);
        matching != [0; STOCK_WORDS]
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;
    use ubcount_tests::{brute_force, random};

    use super::*;

    #[test]
    fn no_model_has_a_nogood_and_some_model_has_all_but_one_of_its_values() {
        let (rng, budget, mut learnt) = (&mut Pcg64::seed_from_u64(1), &mut Budget::unlimited(), 0);
        for formula in (0..200).map(|seed| random::formula(seed, 10)) {
            let support: Vec<Var> = formula.projection().iter().collect();
            let models: Vec<_> = brute_force::models(&formula).into_iter().collect();
            let is_possible = |lits: &[Lit]| {
                let bit = |lit: &Lit| support[lit.var().index()].index();
                let has =
                    |model| lits.iter().all(|l| (model >> bit(l) & 1 == 1) == l.is_positive());
                models.iter().copied().any(has)
            };
            let mut learner = Learner::new(&formula, &support, Backend::Native);
            for _ in 0..10 {
                let values: Vec<_> = support.iter().map(|_| Some(rng.random())).collect();
                let draw = learner.shuffled(&values, rng);
                if learner.solve(&draw, budget) == Outcome::Unsat
                    && !learner.collect_cores(draw, budget)
                {
                    assert!(models.is_empty());
                    break;
                }
                while let Some(nogood) = learner.next_nogood(budget) {
                    assert!(!is_possible(&nogood));
                    let without = |at: usize| [&nogood[..at], &nogood[at + 1..]].concat();
                    assert!((0..nogood.len()).all(|at| is_possible(&without(at))));
                    learnt += 1;
                }
            }
        }
        assert!(learnt > 200, "{learnt}");
    }
}
