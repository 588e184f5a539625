//! Exactly-one constraints, which are also finite-domain variables.

use std::sync::Arc;

use crate::{Formula, Lit, Var};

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

impl Formula {
    /// Adds a variable with `size` values. Two values share one Boolean variable; otherwise each has
    /// its own.
    pub fn new_domain(&mut self, size: usize) -> Domain {
        let domain = match size {
            2 => Domain::boolean(self.new_var().positive()),
            _ => Domain::new((0..size).map(|_| self.new_var().positive())),
        };
        self.add_exactly_one(domain.clone());
        domain
    }

    /// Adds the constraint that exactly one literal of `domain` holds, unless the formula has it.
    pub fn add_exactly_one(&mut self, domain: Domain) {
        domain.lits().iter().for_each(|lit| self.declare(lit.var()));
        if !domain.is_boolean() && self.structure_mut().known_domains.insert(domain.clone()) {
            self.structure_mut().domains.push(domain);
        }
    }
}
