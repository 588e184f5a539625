//! CaDiCaL behind the solver trait.
//!
//! CaDiCaL counts no work, so here work is estimated from its conflicts. Once it has been refused
//! memory it is dead, and every call gives [`Outcome::Unknown`].

mod handle;

use ubcount_formula::{Budget, Formula, Lit, Var, Xor};

use self::handle::Handle;
use crate::xor_encoding::short_pieces;
use crate::{Outcome, Solver};

/// The work of a conflict, apart from the share that grows with the formula.
const CONFLICT_WORK: u64 = 1500;
/// The work of a call for each variable: it decides them all and extends the model.
const CALL_WORK_PER_VAR: u64 = 6;
/// Each call starts with a restart, so it needs some conflicts to get anywhere.
const FEWEST_CONFLICTS: u64 = 100;
/// A dead solver uses up any budget up to this size, so that a caller who tries again comes to an end.
const DEAD_CALL_WORK: u64 = 1 << 32;

pub(crate) struct Cadical {
    inner: Handle,
    /// CaDiCaL's number for each of the caller's variables. Guards and XOR links take the others.
    numbers: Vec<Var>,
    inner_var_count: usize,
    guard: Option<Lit>,
    /// XORs wait for the next call or change of scope, to be eliminated together.
    waiting_xors: Vec<Xor>,
    /// The link variables of the scope, which are fixed when it is dropped so that they cost nothing.
    scoped_links: Vec<Var>,
    assumptions: Vec<Lit>,
    conflict_limit: Option<u64>,
    uncharged_work: u64,
}

impl Cadical {
    pub(crate) fn new(formula: &Formula) -> Self {
        let mut solver = Self {
            inner: Handle::new(),
            numbers: formula.vars().collect(),
            inner_var_count: formula.var_count(),
            guard: None,
            waiting_xors: formula.xors().to_vec(),
            scoped_links: Vec::new(),
            assumptions: Vec::new(),
            conflict_limit: None,
            uncharged_work: 0,
        };
        formula.clauses().for_each(|clause| solver.add_clause(clause));
        solver
    }

    pub(crate) fn is_dead(&self) -> bool {
        self.inner.is_dead()
    }

    fn inner_lit(&self, lit: Lit) -> Lit {
        self.numbers[lit.var().index()].lit(lit.is_positive())
    }

    fn new_inner_var(&mut self) -> Var {
        self.inner_var_count += 1;
        Var::from_index(self.inner_var_count - 1)
    }

    fn add_inner_clause(&mut self, lits: Vec<Lit>) {
        self.uncharged_work += 10 + 3 * lits.len() as u64;
        let guarded = lits.into_iter().chain(self.guard.map(|guard| !guard));
        self.inner.add_clause(guarded);
    }

    fn encode_waiting_xors(&mut self) {
        if self.waiting_xors.is_empty() {
            return;
        }
        let first_link = self.inner_var_count;
        let xors = std::mem::take(&mut self.waiting_xors);
        for piece in short_pieces(xors, || self.new_inner_var()) {
            piece.clauses().for_each(|clause| self.add_inner_clause(clause));
        }
        if self.guard.is_some() {
            self.scoped_links.extend((first_link..self.inner_var_count).map(Var::from_index));
        }
    }
}

impl Solver for Cadical {
    fn new_var(&mut self) -> Var {
        let number = self.new_inner_var();
        self.numbers.push(number);
        Var::from_index(self.numbers.len() - 1)
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        self.add_inner_clause(lits.iter().map(|&lit| self.inner_lit(lit)).collect());
    }

    fn add_xor(&mut self, xor: &Xor) {
        self.waiting_xors.push(xor.renamed(|var| self.numbers[var.index()]));
    }

    fn open_scope(&mut self) {
        self.drop_scope();
        self.encode_waiting_xors();
        self.guard = Some(self.new_inner_var().positive());
    }

    fn drop_scope(&mut self) {
        let Some(guard) = self.guard.take() else { return };
        self.waiting_xors.clear();
        for var in std::mem::take(&mut self.scoped_links).into_iter().chain([guard.var()]) {
            self.add_inner_clause(vec![var.negative()]);
        }
    }

    fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Outcome {
        if self.is_dead() {
            budget.spend(budget.remaining().min(DEAD_CALL_WORK));
            return Outcome::Unknown;
        }
        self.encode_waiting_xors();
        let conflict_work = CONFLICT_WORK + self.inner.active_vars() / 4;
        let affordable = (budget.remaining() / conflict_work).max(FEWEST_CONFLICTS);
        let limit = affordable.min(self.conflict_limit.unwrap_or(u64::MAX).saturating_add(1));
        self.assumptions = assumptions.to_vec();
        let inner = assumptions.iter().map(|&lit| self.inner_lit(lit));
        let inner: Vec<Lit> = self.guard.into_iter().chain(inner).collect();
        let (outcome, conflicts) = self.inner.solve(inner.into_iter(), limit, budget);
        let call_work = 100 + CALL_WORK_PER_VAR * self.inner_var_count as u64;
        budget.spend(
            std::mem::take(&mut self.uncharged_work) + call_work + conflicts * conflict_work,
        );
        outcome
    }

    fn value(&self, lit: Lit) -> bool {
        self.inner.value(self.numbers[lit.var().index()]) == Some(lit.is_positive())
    }

    fn core(&mut self) -> Vec<Lit> {
        let mut core = self.assumptions.clone();
        core.retain(|&lit| self.inner.has_failed(self.inner_lit(lit)));
        core
    }

    fn set_conflict_limit(&mut self, limit: Option<u64>) {
        self.conflict_limit = limit;
    }

    fn suggest(&mut self, _: &[Lit]) {}
}
