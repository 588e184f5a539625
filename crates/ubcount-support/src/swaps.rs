//! Makes a support smaller by swaps, beyond minimality.
//!
//! Two models that differ on the projection have a *difference*: the candidates on which they disagree.
//! The upper bound supports are the sets that meet every difference. So a local search proposes a set,
//! one smaller than the best support, that meets the differences known so far. The solver either proves
//! it a support or gives a new difference (implicit hitting sets: Moreno-Centeno and Karp, 2013).
//!
//! Invariant: `best` is a support. Only the solver's refutations replace it, so neither the local search
//! nor a difference that is assumed for want of an answer bears on that.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;
use ubcount_formula::{Budget, Formula, Lit, Var, VarSet};
use ubcount_solver::{Outcome, Solver};

use crate::algorithm_1::Queries;
use crate::hitting_set::HittingSet;
use crate::two_copies::TwoCopies;

/// The most members of all differences, which take some 100 MB.
const MOST_MEMBERS: usize = 12_000_000;

pub(crate) struct Swaps {
    copies: TwoCopies,
    solver: Box<dyn Solver>,
    /// Each candidate, and the literal that makes the copies agree on it.
    candidates: Vec<(Var, Lit)>,
    /// The same by variable.
    selectors: Vec<Option<Lit>>,
    /// Makes the copies differ on the projection, where that does not follow from a candidate.
    projection_differs: Option<Lit>,
    proposal: HittingSet,
    pub(crate) best: Vec<Var>,
    /// Whether a difference has no candidate but this one.
    is_needed: Vec<bool>,
    rng: Pcg64Mcg,
}

impl Swaps {
    /// `support` lies in `candidates`, and with `kept` determines `targets`.
    pub(crate) fn new(
        formula: &Formula,
        (kept, candidates): (&VarSet, &VarSet),
        (support, targets): (&VarSet, &VarSet),
        queries: Queries,
    ) -> Self {
        let is_kept = kept.to_mask(formula.var_count());
        let mut copies = TwoCopies::new(formula, |var| is_kept[var.index()]);
        let mut selectors = vec![None; formula.var_count()];
        let with_selector =
            |var: Var| (var, *selectors[var.index()].insert(copies.selector(var, true)));
        let pairs = candidates.iter().map(with_selector).collect();
        let is_inside = candidates.difference(&formula.projection()).is_empty();
        let projection_differs =
            (!is_inside).then(|| copies.differing_somewhere(&targets.difference(kept)));
        let mut solver = queries.backend.solver(&std::mem::take(&mut copies.formula));
        solver.set_conflict_limit(Some(queries.conflicts));
        let best: Vec<Var> = support.iter().collect();
        let mut proposal = HittingSet::new(formula.var_count(), &best);
        proposal.drop_one(&mut Budget::unlimited());
        Self {
            copies,
            solver,
            candidates: pairs,
            selectors,
            projection_differs,
            proposal,
            best,
            is_needed: vec![false; formula.var_count()],
            // Preprocessing must not depend on the counters' seed.
            rng: Pcg64Mcg::seed_from_u64(0),
        }
    }

    /// Whether no further step can help.
    pub(crate) fn is_over(&self) -> bool {
        self.best.iter().all(|var| self.is_needed[var.index()]) || self.proposal.size > MOST_MEMBERS
    }

    /// Makes one swap, or puts one proposal to the solver.
    pub(crate) fn step(&mut self, budget: &mut Budget) {
        if !self.proposal.meets_all() {
            return self.proposal.swap(&mut self.rng, budget);
        }
        match self.difference(budget) {
            Some(difference) => {
                if let [only] = difference[..] {
                    self.is_needed[only.index()] = true;
                }
                self.proposal.add_missed(difference);
            }
            None => {
                self.best.clone_from(&self.proposal.chosen);
                self.proposal.drop_one(budget);
            }
        }
    }

    /// One that the proposal misses, unless that is a support. Such models differ on the best support.
    fn difference(&mut self, budget: &mut Budget) -> Option<Vec<Var>> {
        let agreeing = self.proposal.chosen.iter().filter_map(|var| self.selectors[var.index()]);
        let mut assumptions: Vec<Lit> =
            self.projection_differs.into_iter().chain(agreeing).collect();
        budget.spend(self.best.len() as u64);
        for &var in self.best.iter().filter(|&&var| !self.proposal.has(var)) {
            // Models that agree on as much as they can have a small difference, which says most.
            self.candidates.shuffle(&mut self.rng);
            self.solver.suggest(&self.candidates.iter().map(|pair| pair.1).collect::<Vec<_>>());
            budget.spend(4 * self.candidates.len() as u64);
            assumptions.extend(self.copies.differing(var));
            let outcome = self.solver.solve(&assumptions, budget);
            assumptions.truncate(assumptions.len() - 2);
            let value = |var: Var| self.solver.value(var.positive());
            match outcome {
                Outcome::Unsat => assumptions.extend(self.selectors[var.index()]),
                Outcome::Unknown => return Some(vec![var]),
                Outcome::Sat => {
                    let vars = self.candidates.iter().map(|pair| pair.0);
                    return Some(
                        vars.filter(|&var| value(var) != value(self.copies.twin(var))).collect(),
                    );
                }
            }
        }
        None
    }
}
