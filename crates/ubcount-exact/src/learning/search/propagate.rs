//! The assignment, and propagation over tables and learnt clauses.
//!
//! After `propagate` has found no conflict, every factor's residual is its table under the
//! assignment, and is neither false nor implies a literal. The search backtracks only to such
//! points. Learnt clauses have two watched literals; one may be unit unnoticed, which costs only
//! time.

use ubcount_formula::{Lit, PackedLists, Var, ones};

use crate::learning::problem::{Problem, Role};
use crate::learning::search::learnt::{ClauseId, Learnts};
use crate::learning::search::residual::{Residual, Residuals, step};
use crate::learning::truth_table::ARITY;

/// A table in the search. A gate has its output at slot 0.
#[derive(Clone, Copy)]
pub(crate) struct Factor {
    pub vars: [Var; ARITY],
    pub residual: Residual,
    /// The slots that keep it in a component even if nothing reads it, as bits: all for a
    /// constraint, and the existential inputs for a gate whose output is counted.
    pub anchors: u32,
}

/// Why a literal holds, or what is violated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reason {
    Decision,
    Factor(u32),
    Clause(ClauseId),
}

/// When and why a variable got its value.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

/// A point to backtrack to.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    trail: usize,
    undo: usize,
    pub level: u32,
}

pub(crate) struct Propagator {
    pub factors: Vec<Factor>,
    /// Each factor's residual under the empty assignment.
    pub whole: Vec<Residual>,
    pub residuals: Residuals,
    pub learnts: Learnts,
    /// For each variable, `factor << 3 | slot` of its occurrences.
    occurrences: PackedLists,
    /// By literal code.
    is_true: Vec<bool>,
    pub origins: Vec<Origin>,
    pub trail: Vec<Lit>,
    propagated: usize,
    undo: Vec<(u32, Residual)>,
    /// The number of decisions on the trail.
    pub level: u32,
    /// Visits to factors and clauses that have not been charged yet.
    pub visits: u64,
}

impl Propagator {
    pub(crate) fn new(problem: &Problem) -> Self {
        let var_count = problem.roles.len();
        let mut residuals = Residuals::default();
        let mut factors = Vec::with_capacity(problem.tables.len());
        for (index, table) in problem.tables.iter().enumerate() {
            let mut vars = [Var::from_index(0); ARITY];
            vars[..table.scope.len()].copy_from_slice(&table.scope);
            let is_existential =
                |slot: usize| problem.roles[table.scope[slot].index()] == Role::Existential;
            let anchors = if index < problem.first_gate {
                !0
            } else if is_existential(0) {
                0
            } else {
                (1..table.scope.len()).map(|slot| u32::from(is_existential(slot)) << slot).sum()
            };
            factors.push(Factor { vars, residual: residuals.intern(table.word), anchors });
        }
        let occurrences = problem.tables.iter().enumerate().rev().flat_map(|(index, table)| {
            table.scope.iter().enumerate().map(move |(slot, var)| (var.index(), index << 3 | slot))
        });
        Self {
            whole: factors.iter().map(|factor| factor.residual).collect(),
            factors,
            residuals,
            learnts: Learnts::new(var_count),
            occurrences: PackedLists::new(var_count, occurrences),
            is_true: vec![false; 2 * var_count],
            origins: vec![Origin { level: 0, position: 0, reason: Reason::Decision }; var_count],
            trail: Vec::new(),
            propagated: 0,
            undo: Vec::new(),
            level: 0,
            visits: 0,
        }
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.code()]
    }

    #[inline]
    pub(crate) fn is_assigned(&self, var: Var) -> bool {
        self.is_true(var.positive()) | self.is_true(var.negative())
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { trail: self.trail.len(), undo: self.undo.len(), level: self.level }
    }

    pub(crate) fn backtrack(&mut self, to: Checkpoint) {
        for lit in self.trail.drain(to.trail..) {
            self.is_true[lit.code()] = false;
        }
        for (factor, residual) in self.undo.drain(to.undo..).rev() {
            self.factors[factor as usize].residual = residual;
        }
        self.propagated = to.trail;
        self.level = to.level;
    }

    /// Opens a level with an unassigned literal.
    pub(crate) fn decide(&mut self, lit: Lit) {
        self.level += 1;
        self.assign(lit, Reason::Decision);
    }

    /// Makes `lit` true. If it is false, `reason` is the conflict.
    #[inline]
    pub(crate) fn imply(&mut self, lit: Lit, reason: Reason) -> Result<(), Reason> {
        if self.is_true(!lit) {
            return Err(reason);
        }
        if !self.is_true(lit) {
            self.assign(lit, reason);
        }
        Ok(())
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Reason) {
        self.is_true[lit.code()] = true;
        let position = self.trail.len() as u32;
        self.origins[lit.var().index()] = Origin { level: self.level, position, reason };
        self.trail.push(lit);
    }

    /// Assigns what a factor's residual implies.
    pub(crate) fn enforce(&mut self, index: u32) -> Result<(), Reason> {
        let Factor { vars, residual, .. } = self.factors[index as usize];
        if self.residuals.word(residual) == 0 {
            return Err(Reason::Factor(index));
        }
        ones(self.residuals.implied(residual)).try_for_each(|step| {
            self.imply(vars[step / 2].lit(step % 2 == 1), Reason::Factor(index))
        })
    }

    /// Draws all consequences, or returns a violated factor or clause.
    pub(crate) fn propagate(&mut self) -> Result<(), Reason> {
        for index in 0..self.learnts.units.len() {
            let (lit, clause) = self.learnts.units[index];
            self.imply(lit, Reason::Clause(clause))?;
        }
        self.visits += self.learnts.units.len() as u64 / 4;
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.visit_factors(lit)?;
            if !self.learnts.watches[(!lit).code()].is_empty() {
                self.visit_clauses(!lit)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn visit_factors(&mut self, lit: Lit) -> Result<(), Reason> {
        let count = self.occurrences[lit.var().index()].len();
        self.visits += 1 + count as u64;
        for at in 0..count {
            let occurrence = self.occurrences[lit.var().index()][at];
            let (index, slot) = (occurrence >> 3, occurrence as usize & 7);
            let residual = &mut self.factors[index as usize].residual;
            if residual.support() >> slot & 1 == 0 {
                continue;
            }
            self.undo.push((index, *residual));
            *residual = self.residuals.after(*residual, step(slot, lit.is_positive()));
            if residual.is_forcing() {
                self.enforce(index)?;
            }
        }
        Ok(())
    }

    fn visit_clauses(&mut self, falsified: Lit) -> Result<(), Reason> {
        let mut watches = std::mem::take(&mut self.learnts.watches[falsified.code()]);
        self.visits += watches.len() as u64 / 2;
        let mut outcome = Ok(());
        watches.retain_mut(|(blocker, clause)| {
            if self.is_true[blocker.code()] || outcome.is_err() {
                return true;
            }
            let lits = self.learnts.lits_mut(*clause);
            self.visits += 2 + lits.len() as u64 / 16;
            if lits[0] == falsified {
                lits.swap(0, 1);
            }
            *blocker = lits[0];
            if self.is_true[blocker.code()] {
                return true;
            }
            let Some(open) = (2..lits.len()).find(|&at| !self.is_true[(!lits[at]).code()]) else {
                outcome = self.imply(*blocker, Reason::Clause(*clause));
                return true;
            };
            lits.swap(1, open);
            let watched = lits[1];
            self.learnts.watches[watched.code()].push((*blocker, *clause));
            false
        });
        self.learnts.watches[falsified.code()] = watches;
        outcome
    }

    /// Forgets the less useful learnt clauses, if there are too many.
    pub(crate) fn forget_learnts(&mut self) {
        if self.learnts.is_full() {
            let reasons = self.trail.iter().map(|lit| self.origins[lit.var().index()].reason);
            let locked = reasons.filter_map(|reason| match reason {
                Reason::Clause(clause) => Some(clause),
                _ => None,
            });
            self.visits += self.learnts.forget(locked);
        }
    }
}
