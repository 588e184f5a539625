//! The formula under simplification, with unit propagation and substitution.
//!
//! Invariant: the stored constraints, the values and the equivalences together have the projected
//! models of the input. A constraint that mentions a fixed or substituted variable is *stale*: still
//! true, and queued for rewriting. Long ones wait until the short ones are done, so that a chain of
//! units passes over a huge clause once.

mod classes;
pub(crate) mod export;
pub(crate) mod growing_lists;
pub(crate) mod oracle;
pub(crate) mod store;

use ubcount_formula::{Budget, Formula, Lit, Var, Xor};

use self::classes::Classes;
use self::store::{Arena, Id, Kind, Store};
use crate::tuning::{Effort, LONG_CONSTRAINT, MAX_FOOTPRINT, SETTLE_EFFORT};

pub(crate) struct Database<'a> {
    pub(crate) store: Store,
    pub(crate) classes: Classes,
    pub(crate) budget: &'a mut Budget,
    is_refuted: bool,
    stale_short: Vec<Id>,
    stale_long: Vec<Id>,
    /// A stale constraint may mention a root under another member's name.
    has_hidden_occurrences: bool,
    /// The work that rewriting long constraints may still take.
    long_allowance: u64,
    buffer: Vec<Lit>,
}

/// The point, in spent work, at which a technique gives up.
#[derive(Clone, Copy)]
pub(crate) struct Deadline {
    limit: u64,
    /// The formula's size when the technique began.
    size: usize,
    effort: Effort,
}

impl<'a> Database<'a> {
    pub(crate) fn new(formula: &Formula, budget: &'a mut Budget) -> Self {
        let mut classes = Classes::new(formula.projection().to_mask(formula.var_count()));
        let mut arena = Arena::with_capacity(formula.clauses().len(), formula.size());
        let mut buffer = Vec::new();
        let mut short = Vec::new();
        for clause in formula.clauses() {
            if classes.current_clause(clause, &mut buffer) {
                match buffer[..] {
                    [] | [_] => short.push(buffer.first().copied()),
                    _ => _ = arena.push(Kind::Clause, &buffer),
                }
            }
        }
        budget.spend(2 * formula.size() as u64 + formula.clauses().len() as u64);
        let mut database = Self {
            store: Store::new(arena, formula.var_count()),
            classes,
            budget,
            is_refuted: false,
            stale_short: Vec::new(),
            stale_long: Vec::new(),
            has_hidden_occurrences: false,
            long_allowance: SETTLE_EFFORT.allowance(formula.size()),
            buffer,
        };
        short.iter().for_each(|unit| database.add_clause(unit.as_slice()));
        formula.xors().iter().for_each(|xor| database.add_xor(xor));
        database
    }

    /// Whether the formula is known to have no model.
    pub(crate) fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    pub(crate) fn refute(&mut self) {
        self.is_refuted = true;
    }

    #[inline]
    pub(crate) fn spend(&mut self, work: usize) {
        self.budget.spend(work as u64);
    }

    /// The point at which `effort`, starting now, is used up.
    pub(crate) fn deadline(&self, effort: Effort) -> Deadline {
        let size = self.store.size();
        let limit = self.budget.spent().saturating_add(effort.allowance(size));
        Deadline { limit, size, effort }
    }

    /// Whether every technique must stop.
    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        self.is_refuted || self.budget.is_exhausted() || self.store.footprint() > MAX_FOOTPRINT
    }

    #[inline]
    pub(crate) fn is_past(&self, deadline: Deadline) -> bool {
        let earned = deadline.effort.earned(deadline.size.saturating_sub(self.store.size()));
        self.budget.spent().saturating_sub(earned) >= deadline.limit || self.is_finished()
    }

    /// Whether `var` occurs and may lose its meaning: its class is outside the projection.
    #[inline]
    pub(crate) fn is_removable(&self, var: Var) -> bool {
        self.classes.is_open(var) && !self.classes.is_projected(var) && self.store.degree(var) > 0
    }

    pub(crate) fn add_clause(&mut self, lits: &[Lit]) {
        self.spend(2 + 2 * lits.len());
        if self.classes.current_clause(lits, &mut self.buffer) {
            match self.buffer[..] {
                [] => self.refute(),
                [unit] => self.fix(unit),
                _ => self.store.add(Kind::Clause, &self.buffer),
            }
        }
    }

    pub(crate) fn add_xor(&mut self, xor: &Xor) {
        self.spend(10 + 3 * xor.vars().len());
        let xor = self.classes.current_xor(xor);
        match *xor.vars() {
            [] => self.is_refuted |= xor.parity(),
            [only] => self.fix(only.lit(xor.parity())),
            [first, second] => self.merge(first.positive(), second.lit(!xor.parity())),
            _ => {
                self.buffer.clear();
                self.buffer.extend(xor.vars().iter().map(|var| var.positive()));
                self.store.add(Kind::Xor { parity: xor.parity() }, &self.buffer);
            }
        }
    }

    pub(crate) fn remove(&mut self, id: Id) {
        self.spend(1 + self.store.header(id).len());
        self.store.remove(id);
    }

    /// Records that `lit` holds.
    pub(crate) fn fix(&mut self, lit: Lit) {
        let root = self.classes.root(lit);
        if let Some(value) = self.classes.value(root) {
            self.is_refuted |= !value;
            return;
        }
        self.classes.assign(root);
        for position in 0..self.store.clauses_with(root).len() {
            self.remove(self.store.clauses_with(root)[position]);
        }
        self.queue_constraints_of(root.var());
    }

    /// Records that `a` equals `b`. The variable with fewer occurrences is replaced.
    pub(crate) fn merge(&mut self, a: Lit, b: Lit) {
        let (a, b) = (self.classes.root(a), self.classes.root(b));
        match (self.classes.value(a), self.classes.value(b)) {
            (Some(value), _) => self.fix(b ^ !value),
            (_, Some(value)) => self.fix(a ^ !value),
            _ if a.var() == b.var() => self.is_refuted |= a != b,
            _ => {
                let a_leaves = self.store.degree(a.var()) < self.store.degree(b.var());
                let (leaving, staying) = if a_leaves { (a, b) } else { (b, a) };
                self.classes.join(leaving, staying);
                self.has_hidden_occurrences = true;
                self.queue_constraints_of(leaving.var());
            }
        }
    }

    fn queue_constraints_of(&mut self, var: Var) {
        for list in 0..3 {
            for position in 0.. {
                let ids = match list {
                    2 => self.store.xors_with(var),
                    _ => self.store.clauses_with(var.lit(list == 0)),
                };
                let Some(&id) = ids.get(position) else { break };
                self.budget.spend(1);
                let header = self.store.header_mut(id);
                if header.len() > 0 && !std::mem::replace(&mut header.is_stale, true) {
                    let is_long = header.len() > LONG_CONSTRAINT;
                    if is_long { &mut self.stale_long } else { &mut self.stale_short }.push(id);
                }
            }
        }
    }

    /// Rewrites the short stale constraints, and those that this makes stale.
    pub(crate) fn propagate(&mut self) {
        while !self.is_finished()
            && let Some(id) = self.stale_short.pop()
        {
            self.rewrite(id);
        }
    }

    /// Rewrites every stale constraint. False if it had to stop.
    pub(crate) fn settle(&mut self) -> bool {
        self.propagate();
        while !self.stale_long.is_empty() {
            for id in std::mem::take(&mut self.stale_long) {
                let len = self.store.header(id).len() as u64;
                if self.is_finished() || len > self.long_allowance {
                    self.stale_long.push(id);
                    self.long_allowance = 0;
                } else {
                    self.long_allowance -= len;
                    self.rewrite(id);
                    self.propagate();
                }
            }
            if self.long_allowance == 0 {
                break;
            }
        }
        let is_settled = self.stale_long.is_empty() && !self.is_finished();
        self.has_hidden_occurrences &= !is_settled;
        is_settled
    }

    /// Makes the lists of each open root hold all its occurrences, as removing it requires.
    /// False if it had to stop.
    pub(crate) fn expose_occurrences(&mut self) -> bool {
        self.propagate();
        if self.has_hidden_occurrences { self.settle() } else { !self.is_finished() }
    }

    fn rewrite(&mut self, id: Id) {
        if let Some(xor) = self.store.xor(id) {
            self.remove(id);
            return self.add_xor(&xor);
        }
        let lits = self.store.lits(id);
        self.budget.spend(2 + 2 * lits.len() as u64);
        if lits.is_empty() || !self.classes.current_clause(lits, &mut self.buffer) {
            return self.store.remove(id);
        }
        match self.buffer[..] {
            [] => self.refute(),
            [unit] => {
                self.store.remove(id);
                self.fix(unit);
            }
            _ => self.store.rewrite_clause(id, &self.buffer),
        }
    }
}
