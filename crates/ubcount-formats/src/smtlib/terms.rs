//! The graph of a script's terms. Equal terms are one node, and each comes after its arguments.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use ubcount_text::{ErrorKind, limits, quote};

use super::operator::{Operator, Sort};

/// A gate takes as much memory as about this many bits of a term's value.
const BITS_PER_GATE: usize = 16;

/// An error shows the sorts of this many arguments.
const SHOWN_SORTS: usize = 4;

/// A term's index in [`Terms`].
pub(super) type Id = usize;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub(super) operator: Operator,
    pub(super) arguments: Vec<Id>,
    pub(super) sort: Sort,
    /// Whether it depends on a function's parameter.
    pub(super) is_open: bool,
}

/// A defined function. A call copies its open terms, with the arguments in place of the parameters.
pub(super) struct Function {
    pub(super) parameters: Vec<Id>,
    /// The terms that were made for its body and depend on the parameters, in order.
    open: Vec<Id>,
    body: Id,
}

#[derive(Default)]
pub(super) struct Terms {
    all: IndexSet<Term, FxBuildHasher>,
    /// An estimate for all terms.
    gates: usize,
    /// The operators and operands that calls have copied.
    expanded: usize,
}

impl Index<Id> for Terms {
    type Output = Term;

    fn index(&self, id: Id) -> &Term {
        &self.all[id]
    }
}

impl Terms {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// The term that applies `operator`, which the text calls `name`.
    pub(super) fn apply(
        &mut self,
        name: &str,
        operator: Operator,
        arguments: Vec<Id>,
    ) -> Result<Id, ErrorKind> {
        let sorts = self.sorts(&arguments);
        let sort = operator.sort(&sorts).ok_or_else(|| mismatch(name, &sorts))?;
        if sort.width() > limits::WIDTH {
            return Err(ErrorKind::limit("this term's width", limits::WIDTH, "bits"));
        }
        let gates = operator.gates(sorts.len(), sorts.last().unwrap_or(&sort).width());
        let is_parameter = matches!(operator, Operator::Parameter(..));
        let is_open = is_parameter || arguments.iter().any(|&id| self[id].is_open);
        let (id, is_new) = self.all.insert_full(Term { operator, arguments, sort, is_open });
        if is_new && !is_open {
            self.gates = self.gates.saturating_add(gates.max(sort.width() / BITS_PER_GATE));
        }
        if self.gates > limits::GATES {
            return Err(ErrorKind::limit(
                "the size of the terms up to here",
                limits::GATES,
                "gates",
            ));
        }
        Ok(id)
    }

    /// The function whose `parameters` and `body` are the last terms that were made.
    pub(super) fn function(&self, parameters: Vec<Id>, body: Id) -> Function {
        let first = parameters.last().map_or(self.len(), |last| last + 1);
        Function {
            parameters,
            open: (first..self.len()).filter(|&id| self[id].is_open).collect(),
            body,
        }
    }

    pub(super) fn call(
        &mut self,
        name: &str,
        function: &Function,
        arguments: Vec<Id>,
    ) -> Result<Id, ErrorKind> {
        let sorts = self.sorts(&arguments);
        if sorts != self.sorts(&function.parameters) {
            return Err(mismatch(name, &sorts));
        }
        let mut copies: FxHashMap<Id, Id> =
            function.parameters.iter().copied().zip(arguments).collect();
        for &id in &function.open {
            let Term { operator, arguments, .. } = &self.all[id];
            self.expanded += 1 + arguments.len();
            if self.expanded > limits::EXPANDED_TERMS {
                let what = "the expansion of defined functions";
                return Err(ErrorKind::limit(what, limits::EXPANDED_TERMS, "terms"));
            }
            let arguments = arguments.iter().map(|id| *copies.get(id).unwrap_or(id)).collect();
            copies.insert(id, self.apply(name, operator.clone(), arguments)?);
        }
        Ok(*copies.get(&function.body).unwrap_or(&function.body))
    }

    fn sorts(&self, ids: &[Id]) -> Vec<Sort> {
        ids.iter().map(|&id| self[id].sort).collect()
    }
}

fn mismatch(name: &str, sorts: &[Sort]) -> ErrorKind {
    let shown: Vec<_> = sorts.iter().take(SHOWN_SORTS).map(Sort::to_string).collect();
    let arguments = match sorts.len() {
        0 => "no argument".to_owned(),
        1..=SHOWN_SORTS => shown.join(", "),
        _ => shown.join(", ") + ", ...",
    };
    ErrorKind::Invalid(format!("{} cannot be applied to {arguments}", quote(name.as_bytes())))
}
