//! Structural hashing: gates of one kind with the same inputs have equal outputs (Biere, Fazekas,
//! Fleury and Froleyks, "Clausal Congruence Closure", SAT 2024).
//!
//! Invariant: each table entry is an equation that holds in every model, so it stays true when its
//! clauses are rewritten. A [`Congruence`] must not outlive a step that removes variables.

use rustc_hash::FxHashMap;
use ubcount_circuit::recovery::{And, GateScanner, Ite};
use ubcount_formula::{Lit, Var};

use crate::database::{Database, Deadline};
use crate::tuning::MAX_GATE_OCCURRENCES;

/// The output of each gate seen so far, by its inputs.
pub(crate) struct Congruence {
    gates: GateScanner,
    binary_ands: FxHashMap<[Lit; 2], Lit>,
    wide_ands: FxHashMap<Vec<Lit>, Lit>,
    ites: FxHashMap<(Var, Var, Lit), Lit>,
    equal: Vec<(Lit, Lit)>,
}

impl Congruence {
    pub(crate) fn new(db: &mut Database) -> Self {
        db.store.touched.fill();
        Self {
            gates: GateScanner::new(db.store.var_count()),
            binary_ands: FxHashMap::default(),
            wide_ands: FxHashMap::default(),
            ites: FxHashMap::default(),
            equal: Vec::new(),
        }
    }

    /// Merges equal gates among the touched variables, and those that this touches.
    pub(crate) fn close(&mut self, db: &mut Database, deadline: Deadline) {
        while !db.is_past(deadline) {
            let next = db.store.touched.pop().or_else(|| {
                db.settle();
                db.store.touched.pop()
            });
            let Some(var) = next else { return };
            let is_in_range = (2..=MAX_GATE_OCCURRENCES).contains(&db.store.clause_count(var));
            if is_in_range && db.classes.is_open(var) {
                self.visit(db, var);
                db.propagate();
            }
        }
    }

    fn visit(&mut self, db: &mut Database, var: Var) {
        db.store.purge(var);
        let work = self.gates.scan(&db.store, var);
        db.spend(work + 4 * (self.gates.ands.len() + self.gates.ites.len()));
        for position in 0..self.gates.ands.len() {
            self.hash_and(db, self.gates.ands[position]);
        }
        for position in 0..self.gates.ites.len() {
            self.hash_ite(var, self.gates.ites[position]);
        }
        // A gate with a repeated or constant input has shrunk to two binary clauses.
        for (own, partners) in [var.positive(), var.negative()].iter().zip(&self.gates.partners) {
            for &partner in partners {
                if self.gates.binary(*own, !partner).is_some() {
                    db.fix(*own);
                } else if self.gates.binary(!*own, partner).is_some() {
                    db.fix(partner);
                } else if self.gates.binary(!*own, !partner).is_some() {
                    db.merge(*own, !partner);
                }
            }
        }
        self.equal.drain(..).for_each(|(a, b)| db.merge(a, b));
    }

    fn hash_and(&mut self, db: &Database, And { output, base }: And) {
        let lits = db.store.lits(base);
        let first = if let [a, b, c] = *lits {
            let key = [if a == output { b } else { a }, if c == output { b } else { c }];
            *self.binary_ands.entry(key).or_insert(output)
        } else {
            let key = lits.iter().copied().filter(|&lit| lit != output).collect();
            *self.wide_ands.entry(key).or_insert(output)
        };
        self.equal.extend((first != output).then_some((first, output)));
    }

    fn hash_ite(&mut self, var: Var, Ite { select, then, otherwise, .. }: Ite) {
        if then == otherwise {
            self.equal.push((var.positive(), then));
        } else if then != !otherwise || select < then.var() {
            // An XOR is found once for each input as the selector; one of the two is enough.
            let negate = !then.is_positive();
            let output = var.positive() ^ negate;
            let first =
                *self.ites.entry((select, then.var(), otherwise ^ negate)).or_insert(output);
            self.equal.extend((first != output).then_some((first, output)));
        }
    }
}
