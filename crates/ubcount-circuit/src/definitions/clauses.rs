//! What recovery needs of a set of clauses, so that it serves both a formula and a simplifier whose
//! clauses keep changing.

use ubcount_formula::{Formula, Lit, PackedLists};

/// The number of a clause.
pub type ClauseId = u32;

/// Numbered clauses, each ascending and without a repeated variable.
pub trait Clauses {
    /// The clauses that have `lit`, and perhaps removed ones.
    fn clauses_with(&self, lit: Lit) -> &[ClauseId];
    /// The literals of a clause; none if it was removed.
    fn lits(&self, id: ClauseId) -> &[Lit];
}

/// A formula, and for each literal's code the clauses that have it.
impl Clauses for (&Formula, &PackedLists) {
    #[inline]
    fn clauses_with(&self, lit: Lit) -> &[ClauseId] {
        &self.1[lit.code()]
    }

    #[inline]
    fn lits(&self, id: ClauseId) -> &[Lit] {
        self.0.clause(id as usize)
    }
}
