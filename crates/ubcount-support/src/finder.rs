//! The search for each kind of support: gates first, then simulation, then SAT calls.

use ubcount_formula::{Budget, Formula, Subformula, Var, VarSet};
use ubcount_simplify::{normalize, reduce};
use ubcount_solver::{Backend, Outcome};

use crate::algorithm_1::{Found, Queries, minimize};
use crate::defined::defined;
use crate::gates::Gates;
use crate::{Support, SupportKind, flips};

/// The paper's limit for each candidate.
const DEFAULT_CONFLICTS: u64 = 100_000;
/// The model that starts a simulation is worth this many conflicts.
const MODEL_CONFLICTS: u64 = 1000;

/// Settings for a support search. The search is deterministic.
#[derive(Clone, Copy, Debug)]
pub struct Finder {
    pub(crate) kind: SupportKind,
    pub(crate) queries: Queries,
}

impl Finder {
    /// A search for a support of `kind`, at 100,000 conflicts a candidate.
    pub fn new(kind: SupportKind) -> Self {
        Self {
            kind,
            queries: Queries {
                backend: Backend::default(),
                conflicts: DEFAULT_CONFLICTS,
                patience: u64::MAX,
            },
        }
    }

    /// Sets the SAT back end.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.queries.backend = backend;
        self
    }

    /// Sets the conflicts after which a candidate is left undecided.
    pub fn conflicts(mut self, conflicts: u64) -> Self {
        self.queries.conflicts = conflicts;
        self
    }

    /// Ends the search once undecided candidates have taken this much work since one was dropped.
    pub fn patience(mut self, work: u64) -> Self {
        self.queries.patience = work;
        self
    }

    /// Finds a support of the formula's projection. An IS or UBS is the least of several orders and of
    /// swaps. If the budget ends, the support is valid but may not be minimal.
    pub fn find(&self, formula: &Formula, budget: &mut Budget) -> Support {
        // Weights do not change what is a support, but would keep their variables in it.
        if formula.is_weighted() {
            let mut plain = formula.clone();
            plain.clear_weights();
            return self.find(&plain, budget);
        }
        if !formula.is_clausal() {
            return self.find_without_auxiliaries(formula, budget);
        }
        let found = if self.kind == SupportKind::Lbs {
            self.lower_bound(formula, budget)
        } else {
            let normal = normalize(formula, budget);
            let gates = Gates::new(&normal.formula, budget);
            // A search that is cut off loses what its solver has learnt, so the first gets most.
            let (formula, most) = (&normal.formula, budget.remaining() / 3 * 2);
            let first = match self.kind {
                SupportKind::Is => {
                    budget.limited(most, |b| self.independent(formula, &gates, None, b).0)
                }
                SupportKind::Ubs => {
                    budget.limited(most, |b| self.beyond_projection(formula, &gates, b))
                }
                _ => self.beyond_projection(formula, &gates, budget),
            };
            let found =
                self.improve(formula, &gates, self.or_listed(formula, first, budget), budget);
            let lifted = Found { vars: normal.lift(&found.vars), ..found };
            self.settle_unsatisfiable(&normal.formula, lifted, VarSet::new(), budget)
        };
        Support { kind: self.kind, variables: found.vars, minimal: found.decided }
    }

    /// The variables that lowering adds mean nothing to the caller, so no support may have them.
    fn find_without_auxiliaries(&self, formula: &Formula, budget: &mut Budget) -> Support {
        let lowered = &formula.lowered();
        let found = self.find(lowered, budget);
        let auxiliary = found.variables.difference(&VarSet::first(formula.var_count()));
        if auxiliary.is_empty() || self.kind == SupportKind::Lbs {
            return Support { variables: found.variables.difference(&auxiliary), ..found };
        }
        // A minimal independent support is also a minimal one of the wider kinds.
        let independent = Self { kind: SupportKind::Is, ..*self }.find(lowered, budget);
        Support { kind: self.kind, ..independent }
    }

    /// For counting: a formula projected on a support of `formula`, whose gates are `gates`, with
    /// the variables outside the support eliminated where that pays. Its count is the count over
    /// the support, which is the [`lift`](Subformula::lift) of its projection. Variables with weights
    /// stay in the projection.
    ///
    /// The search gets at most `search` of work and cancellation, and the rest draws on `budget`.
    pub fn restrict(
        &self,
        formula: &Formula,
        gates: &Gates,
        search: &mut Budget,
        budget: &mut Budget,
    ) -> Subformula {
        let (support, reduced) = match self.kind {
            SupportKind::Is => {
                let (found, reduced) = self.independent(formula, gates, None, search);
                (found.vars, reduced)
            }
            SupportKind::Lbs => (self.lower_bound(formula, search).vars, None),
            _ => (self.beyond_projection(formula, gates, search).vars, None),
        };
        let onto = |formula: &Formula, support: VarSet, budget: &mut Budget| {
            reduce(&formula.narrowed_to(&support), budget)
        };
        match reduced {
            Some(reduced) if reduced.images(&support) == *reduced.formula.projection() => reduced,
            Some(reduced) => reduced.then(onto(&reduced.formula, reduced.images(&support), budget)),
            None => onto(formula, support, budget),
        }
    }

    /// An upper bound support among the inputs of the circuit. Such a support tends to be dense,
    /// and its assignments can be simulated.
    pub fn inputs(&self, formula: &Formula, gates: &Gates, budget: &mut Budget) -> VarSet {
        self.among_inputs(formula, gates, budget).vars
    }

    /// A support within `order`, which is one, that drops its last variables first.
    pub(crate) fn in_order(
        &self,
        formula: &Formula,
        gates: &Gates,
        order: Vec<Var>,
        budget: &mut Budget,
    ) -> Found {
        match self.kind {
            SupportKind::Is => self.independent(formula, gates, Some(order), budget).0,
            _ => self.shrink(formula, gates, gates.undefined([], order), budget),
        }
    }

    /// An IS, and the reduced formula on which it was searched, if one was needed. The candidates are
    /// those of `order`, or else the projection in the order of the gates.
    fn independent(
        &self,
        formula: &Formula,
        gates: &Gates,
        order: Option<Vec<Var>>,
        budget: &mut Budget,
    ) -> (Found, Option<Subformula>) {
        let order = order.unwrap_or_else(|| gates.in_order(&formula.projection()));
        let candidates = gates.undefined([], order);
        let narrowed = formula.narrowed_to(&candidates.iter().copied().collect());
        let necessary = self.necessary(&narrowed, gates, &candidates, budget);
        tracing::debug!(candidates = candidates.len(), necessary = necessary.len(), "IS by gates");
        if necessary.len() == candidates.len() {
            return (Found { vars: necessary, decided: true }, None);
        }
        // Eliminating variables outside the candidates keeps the models on them.
        let reduced = reduce(&narrowed, budget);
        // A variable with weights stays, and may have given its name to an equivalent candidate.
        let weighted = reduced.formula.whole_weights().map(|(var, _)| var).collect();
        let kept = reduced.images(&necessary).union(&weighted);
        let projection = reduced.formula.projection();
        let open = candidates.iter().filter_map(|&var| reduced.image(var));
        let open: Vec<Var> =
            open.filter(|&var| projection.contains(var) && !kept.contains(var)).collect();
        let found = minimize(&reduced.formula, &kept, &open, self.queries, budget);
        (Found { vars: reduced.lift(&found.vars.union(&kept)), ..found }, Some(reduced))
    }

    /// A UBS or GIS.
    fn beyond_projection(&self, formula: &Formula, gates: &Gates, budget: &mut Budget) -> Found {
        let projection = formula.projection();
        let others = VarSet::first(formula.var_count()).difference(&projection);
        let half = budget.remaining() / 2;
        if self.kind == SupportKind::Gis {
            let sets = (&*projection, &others);
            let lbs =
                budget.limited(half, |b| defined(formula, gates, sets, false, self.queries, b));
            return self.projection_first(formula, gates, &lbs.vars, budget);
        }
        let inputs = self.among_inputs(formula, gates, budget);
        if others.is_empty() || inputs.vars.iter().all(|var| others.contains(var)) {
            return inputs;
        }
        // Gates can point the wrong way, which hides a small support outside the projection.
        let allowance =
            half.min(budget.spent().saturating_add(40 * formula.size() as u64 + 1_000_000));
        let other =
            budget.limited(allowance, |b| self.projection_first(formula, gates, &others, b));
        if other.decided && other.vars.len() < inputs.vars.len() { other } else { inputs }
    }

    fn among_inputs(&self, formula: &Formula, gates: &Gates, budget: &mut Budget) -> Found {
        let projection = formula.projection();
        let mut inputs: Vec<Var> = gates.upper_bound_support(&projection).iter().collect();
        inputs.sort_by_key(|&var| projection.contains(var));
        self.shrink(formula, gates, gates.undefined([], inputs), budget)
    }

    /// The paper's order: the projected variables are tested while all of `others` are present.
    fn projection_first(
        &self,
        formula: &Formula,
        gates: &Gates,
        others: &VarSet,
        budget: &mut Budget,
    ) -> Found {
        let projected = gates.undefined(others.iter(), gates.in_order(&formula.projection()));
        let half = budget.remaining() / 2;
        let needed =
            budget.limited(half, |b| minimize(formula, others, &projected, self.queries, b));
        let candidates = needed.vars.iter().chain(gates.in_order(others)).collect();
        self.shrink(formula, gates, gates.undefined([], candidates), budget)
    }

    /// Minimizes a UBS, dropping the last `candidates` first.
    fn shrink(
        &self,
        formula: &Formula,
        gates: &Gates,
        mut candidates: Vec<Var>,
        budget: &mut Budget,
    ) -> Found {
        let narrowed = formula.projected_on(gates.independent_support(&formula.projection()));
        let necessary = self.necessary(&narrowed, gates, &candidates, budget);
        tracing::debug!(candidates = candidates.len(), necessary = necessary.len(), "UBS by gates");
        candidates.retain(|&var| !necessary.contains(var));
        let found = minimize(&narrowed, &necessary, &candidates, self.queries, budget);
        Found { vars: found.vars.union(&necessary), ..found }
    }

    fn necessary(
        &self,
        formula: &Formula,
        gates: &Gates,
        candidates: &[Var],
        budget: &mut Budget,
    ) -> VarSet {
        let find_model = |budget: &mut Budget| {
            let mut solver = self.queries.backend.solver(formula);
            solver.set_conflict_limit(Some(MODEL_CONFLICTS.min(self.queries.conflicts)));
            let is_sat = solver.solve(&[], budget) == Outcome::Sat;
            is_sat.then(|| formula.vars().map(|var| solver.value(var.positive())).collect())
        };
        let half = budget.remaining() / 2;
        budget.limited(half, |b| {
            flips::necessary(formula, gates.circuit(), candidates, find_model, b)
        })
    }

    fn lower_bound(&self, formula: &Formula, budget: &mut Budget) -> Found {
        let compact = Subformula::compact(formula);
        let inner = &compact.formula;
        let others = |formula: &Formula| {
            VarSet::first(formula.var_count()).difference(&formula.projection())
        };
        let gates = Gates::new(inner, budget);
        let result = defined(
            inner,
            &gates,
            (&inner.projection(), &others(inner)),
            false,
            self.queries,
            budget,
        );
        let found = Found { vars: compact.origins(&result.vars), decided: !result.undecided };
        self.settle_unsatisfiable(inner, found, others(formula), budget)
    }

    /// Variables in no constraint are judged as if the formula had a model. This checks that it has,
    /// and answers `if_unsatisfiable` if not.
    fn settle_unsatisfiable(
        &self,
        formula: &Formula,
        found: Found,
        if_unsatisfiable: VarSet,
        budget: &mut Budget,
    ) -> Found {
        if !found.decided || found.vars == if_unsatisfiable {
            return found;
        }
        let mut solver = self.queries.backend.solver(formula);
        solver.set_conflict_limit(Some(self.queries.conflicts));
        match solver.solve(&[], budget) {
            Outcome::Sat => found,
            Outcome::Unsat => Found { vars: if_unsatisfiable, decided: true },
            Outcome::Unknown => Found { decided: false, ..found },
        }
    }
}
