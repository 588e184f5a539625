//! The kinds of constraint, and one view of all that a formula has.

use rustc_hash::FxHashSet;

use crate::gate::Gates;
use crate::{Domain, Gate, Linear, Lit, Table, Var, Xor};

/// One constraint of a formula. A method that reads structure matches on this, so that it cannot
/// overlook a kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint<'a> {
    /// One of these literals holds.
    Clause(&'a [Lit]),
    /// A parity.
    Xor(&'a Xor),
    /// A literal equals a function of others.
    Gate(Gate<'a>),
    /// A weighted sum of literals lies in a range.
    Linear(&'a Linear),
    /// Exactly one of some literals holds.
    ExactlyOne(&'a Domain),
    /// A weight for each combination of values. Each axis is Boolean, or is also an `ExactlyOne`.
    Table(&'a Table),
}

impl<'a> Constraint<'a> {
    /// Each occurrence of a variable.
    pub fn vars(self) -> impl Iterator<Item = Var> + Clone + 'a {
        let (mut lits, mut vars, mut terms, mut axes) = (&[][..], &[][..], &[][..], &[][..]);
        let mut output = None;
        match self {
            Self::Clause(clause) => lits = clause,
            Self::Xor(xor) => vars = xor.vars(),
            Self::Gate(gate) => (output, lits) = (Some(gate.output), gate.inputs),
            Self::Linear(linear) => terms = linear.terms(),
            Self::ExactlyOne(domain) => lits = domain.lits(),
            Self::Table(table) => axes = table.axes(),
        }
        let lits = lits.iter().chain(axes.iter().flat_map(Domain::lits)).copied();
        let lits = output.into_iter().chain(lits).chain(terms.iter().map(|term| term.1));
        lits.map(Lit::var).chain(vars.iter().copied())
    }

    /// Whether it has no variable, and is false.
    pub fn is_contradiction(self) -> bool {
        self.vars().next().is_none() && !self.is_satisfied_by(|_| false)
    }

    /// Whether it holds under an assignment. A table does where its entry is not 0.
    pub fn is_satisfied_by(self, value: impl Fn(Var) -> bool) -> bool {
        match self {
            Self::Clause(lits) => lits.iter().any(|lit| lit.holds(&value)),
            Self::Xor(xor) => xor.is_satisfied_by(value),
            Self::Gate(gate) => gate.is_satisfied_by(value),
            Self::Linear(linear) => linear.is_satisfied_by(value),
            Self::ExactlyOne(domain) => domain.value(value).is_some(),
            Self::Table(table) => table.index(value).is_some_and(|at| table.entries()[at] != 0.0),
        }
    }
}

/// The constraints of a formula that are neither clauses nor XORs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Structure {
    pub(crate) gates: Gates,
    /// The output of the gate without inputs, once a constant was asked for.
    pub(crate) truth: Option<Lit>,
    pub(crate) linears: Vec<Linear>,
    pub(crate) domains: Vec<Domain>,
    pub(crate) known_domains: FxHashSet<Domain>,
    pub(crate) tables: Vec<Table>,
}

impl Structure {
    pub(crate) fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> + Clone {
        (self.gates.iter().map(Constraint::Gate))
            .chain(self.linears.iter().map(Constraint::Linear))
            .chain(self.domains.iter().map(Constraint::ExactlyOne))
            .chain(self.tables.iter().map(Constraint::Table))
    }

    /// Its share of [`Formula::size`](crate::Formula::size).
    pub(crate) fn size(&self) -> usize {
        let of_table =
            |table: &Table| table.entries().len() + Constraint::Table(table).vars().count();
        self.gates.lits().len()
            + self.linears.iter().map(|linear| linear.terms().len()).sum::<usize>()
            + self.domains.iter().map(|domain| domain.lits().len()).sum::<usize>()
            + self.tables.iter().map(of_table).sum::<usize>()
    }
}
