//! The paper's Algorithm 1 (FindUBS), on one incremental two-copy formula.
//!
//! Invariant: J ∪ Q is a UBS of the projection, where J holds the variables that stay and Q those
//! not yet decided. A variable z leaves Q only when ξ, "two models agree on the rest of J ∪ Q and
//! differ on the projection", is refuted, so stopping at any time leaves a valid answer.
//!
//! Q is a stack of assumptions with z on top, so consecutive refutations share the whole trail
//! below it (as in Arjun: Soos and Meel, ICCAD 2022).

use ubcount_formula::{Budget, Formula, Lit, Var, VarSet};
use ubcount_solver::{Backend, Outcome, Solver};

use crate::two_copies::TwoCopies;

/// Every candidate first gets few conflicts, and those left undecided this many times more in each
/// pass. So hard candidates cannot use up the budget before the easy ones have had their turn.
const FIRST_PASS_CONFLICTS: u64 = 30;
const PASS_GROWTH: u64 = 10;
const BRIEF_CONFLICTS: u64 = 3000;

/// How the SAT calls of a search are made.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Queries {
    pub(crate) backend: Backend,
    pub(crate) conflicts: u64,
    /// The work on undecided questions, since a candidate last left, that ends the search.
    pub(crate) patience: u64,
}

/// A set of variables, and whether no question about it was left open.
pub(crate) struct Found {
    pub(crate) vars: VarSet,
    pub(crate) decided: bool,
}

impl Queries {
    /// For a search that has other questions to go on with.
    pub(crate) fn brief(self) -> Self {
        Self { conflicts: self.conflicts.min(BRIEF_CONFLICTS), ..self }
    }

    /// The conflict limits of the passes.
    pub(crate) fn passes(self) -> impl Iterator<Item = u64> {
        let first = FIRST_PASS_CONFLICTS.min(self.conflicts);
        std::iter::successors(Some(first), move |&last| {
            (last < self.conflicts).then(|| last.saturating_mul(PASS_GROWTH).min(self.conflicts))
        })
    }
}

/// Drops `candidates`, the last first, while they and `kept` remain a UBS of the formula's
/// projection. Returns the candidates that stay.
pub(crate) fn minimize(
    formula: &Formula,
    kept: &VarSet,
    candidates: &[Var],
    queries: Queries,
    budget: &mut Budget,
) -> Found {
    if candidates.is_empty() || budget.is_exhausted() {
        return Found {
            vars: candidates.iter().copied().collect(),
            decided: candidates.is_empty(),
        };
    }
    let mut search = Search::new(formula, kept, candidates, queries.backend);
    for conflicts in queries.passes() {
        search.solver.set_conflict_limit(Some(conflicts));
        let mut untried = search.q.len();
        while untried > 0 && search.wasted < queries.patience && !budget.is_exhausted() {
            untried = search.decide_top(untried, budget);
        }
        tracing::trace!(conflicts, j = search.j.len(), q = search.q.len(), work = budget.spent());
    }
    Found { decided: search.q.is_empty(), vars: search.j.into_iter().chain(search.q).collect() }
}

struct Search {
    copies: TwoCopies,
    solver: Box<dyn Solver>,
    projection: VarSet,
    /// Makes the copies differ somewhere on the projection.
    projection_differs: Lit,
    j: Vec<Var>,
    q: Vec<Var>,
    /// The equality selector of each variable in Q.
    selectors: Vec<Lit>,
    /// Selectors of dropped variables. Fixing one resets the trail, so they wait for a reset.
    retired: Vec<Lit>,
    wasted: u64,
}

impl Search {
    fn new(formula: &Formula, kept: &VarSet, candidates: &[Var], backend: Backend) -> Self {
        let is_kept = kept.to_mask(formula.var_count());
        let mut copies = TwoCopies::new(formula, |var| is_kept[var.index()]);
        let selectors = candidates.iter().map(|&var| copies.selector(var, true)).collect();
        let projection = formula.projection().into_owned();
        let is_inside = candidates.iter().all(|&var| projection.contains(var));
        let targets = if is_inside { VarSet::new() } else { projection.difference(kept) };
        let projection_differs = copies.differing_somewhere(&targets);
        let solver = backend.solver(&std::mem::take(&mut copies.formula));
        let (j, q, retired) = (Vec::new(), candidates.to_vec(), Vec::new());
        Self { copies, solver, projection, projection_differs, j, q, selectors, retired, wasted: 0 }
    }

    /// Asks ξ for the top of Q. The top `untried` of Q have not been asked in this pass; returns
    /// how many such are left.
    fn decide_top(&mut self, untried: usize, budget: &mut Budget) -> usize {
        let (Some(z), Some(selector)) = (self.q.pop(), self.selectors.pop()) else { return 0 };
        // J ∪ Q ∪ {z} is a UBS, so models that differ on the projection must differ on z.
        let differing = self.copies.differing(z);
        let is_projected = self.projection.contains(z);
        self.selectors.extend((!is_projected).then_some(self.projection_differs));
        self.selectors.extend(differing);
        let before = budget.spent();
        let outcome = self.solver.solve(&self.selectors, budget);
        self.selectors.truncate(self.q.len());
        match outcome {
            Outcome::Unsat => {
                self.retired.push(selector);
                self.wasted = 0;
                let core = if is_projected { differing.to_vec() } else { self.solver.core() };
                if !core.iter().any(|lit| differing.contains(lit)) {
                    return self.keep_only(core, untried - 1);
                }
            }
            Outcome::Sat => {
                self.j.push(z);
                self.solver.add_clause(&[selector]);
                self.retired.drain(..).for_each(|retired| self.solver.add_clause(&[!retired]));
            }
            Outcome::Unknown => {
                self.wasted += budget.spent() - before;
                self.q.insert(0, z);
                self.selectors.insert(0, selector);
            }
        }
        untried - 1
    }

    /// A refutation that does not mention z shows that J and the `core` alone are a UBS.
    fn keep_only(&mut self, mut core: Vec<Lit>, untried: usize) -> usize {
        core.sort_unstable();
        let stays = |selector: &Lit| core.binary_search(selector).is_ok();
        let left = self.selectors.iter().rev().take(untried).filter(|lit| stays(lit)).count();
        let mut verdicts = self.selectors.iter().map(stays);
        self.q.retain(|_| verdicts.next() == Some(true));
        self.retired.extend(self.selectors.extract_if(.., |selector| !stays(selector)));
        left
    }
}
