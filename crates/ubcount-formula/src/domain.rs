//! Exactly-one constraints, which are also finite-domain variables.

use std::sync::Arc;

use crate::{Lit, Var};

/// Literals of which exactly one holds. Read as a variable, its value is the index of that literal.
///
/// Clones share the list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Domain(Arc<[Lit]>);

impl Domain {
    /// The domain with one value for each of `lits`.
    pub fn new(lits: impl IntoIterator<Item = Lit>) -> Self {
        Self(lits.into_iter().collect())
    }

    /// The domain whose value is 0 where `lit` is false, and 1 where it is true.
    pub fn boolean(lit: Lit) -> Self {
        Self::new([!lit, lit])
    }

    /// The literal of each value.
    pub fn lits(&self) -> &[Lit] {
        &self.0
    }

    /// Whether it is a literal and its negation, and so constrains nothing.
    pub fn is_boolean(&self) -> bool {
        matches!(*self.0, [low, high] if low == !high)
    }

    /// Its value under an assignment, unless that violates the constraint.
    pub fn value(&self, value: impl Fn(Var) -> bool) -> Option<usize> {
        let mut holding = (0..self.0.len()).filter(|&index| self.0[index].holds(&value));
        holding.next().filter(|_| holding.next().is_none())
    }
}
