//! Finds in clauses what the usual encodings of a network write (Chavira and Darwiche, "On probabilistic
//! inference by weighted model counting", 2008).
//!
//! A variable with k values becomes k *indicators*, with a clause of all and a binary clause against each
//! pair. An entry of a table becomes a gate with the entry as its weight: the conjunction of the indicators
//! that select the entry. No other clause mentions the gate. Equal entries may share their weight, which
//! then sits on the disjunction of their gates.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;
use ubcount_formula::{Budget, Domain, Formula, Lit, PackedLists};

/// The output and the inputs of a conjunction.
pub(super) type Term = (Lit, Vec<Lit>);

/// Gates that nothing else reads: one conjunction, or several with a literal that is their disjunction.
pub(super) struct Gates {
    pub(super) terms: Vec<Term>,
    pub(super) disjunction: Option<Lit>,
}

pub(super) struct Recovery<'a> {
    formula: &'a Formula,
    is_summed: &'a [bool],
    by_literal: PackedLists,
    /// By variable: whether it is in a domain or an XOR, and so cannot be folded.
    is_taken: Vec<bool>,
}

impl<'a> Recovery<'a> {
    pub(super) fn new<'b>(
        formula: &'a Formula,
        is_summed: &'a [bool],
        stated: impl Iterator<Item = &'b Domain>,
    ) -> Self {
        let mut is_taken = vec![false; formula.var_count()];
        let in_xors = formula.xors().iter().flat_map(|xor| xor.vars().iter().copied());
        let in_domains = stated.flat_map(Domain::lits).map(|lit| lit.var());
        in_domains.chain(in_xors).for_each(|var| is_taken[var.index()] = true);
        Self { formula, is_summed, by_literal: formula.clauses_by_literal(), is_taken }
    }

    /// The clauses of which exactly one literal holds, the longest first, while they hardly overlap.
    pub(super) fn domains(&mut self, budget: &mut Budget) -> Vec<Domain> {
        let ordered = |a: Lit, b: Lit| [a.min(b), a.max(b)];
        let binary = self.formula.clauses().filter(|lits| lits.len() == 2);
        let exclusive: FxHashSet<_> = binary.map(|lits| ordered(!lits[0], !lits[1])).collect();
        let mut candidates = Vec::from_iter(self.formula.clauses().filter(|lits| lits.len() > 2));
        candidates.sort_by_key(|lits| Reverse(lits.len()));
        let mut domains = Vec::new();
        for lits in candidates {
            let taken = lits.iter().filter(|lit| self.is_taken[lit.var().index()]).count();
            let is_summed = |lit: Lit| self.is_summed[lit.var().index()];
            let mut pairs =
                (1..lits.len()).flat_map(|at| lits[..at].iter().map(move |&a| (a, lits[at])));
            let is_exclusive = |(a, b)| {
                budget.spend(1);
                is_summed(a) == is_summed(b) && exclusive.contains(&ordered(a, b))
            };
            // A gate of two inputs that are never both false looks like a domain of three values.
            let is_gate =
                || lits.len() == 3 && lits.iter().any(|&lit| self.inputs(lit, None).is_some());
            if 2 * taken < lits.len() && pairs.all(is_exclusive) && !is_gate() {
                lits.iter().for_each(|lit| self.is_taken[lit.var().index()] = true);
                domains.push(Domain::new(lits.iter().copied()));
            }
        }
        domains
    }

    /// All such gates over variables that are summed.
    pub(super) fn gates(mut self) -> Vec<Gates> {
        let mut gates = Vec::new();
        for output in (0..2 * self.formula.var_count()).map(Lit::from_code) {
            let Some(inputs) = self.inputs(output, None) else { continue };
            let term =
                |&input: &Lit| self.inputs(!input, Some(output)).map(|own| self.take(!input, own));
            let terms: Option<Vec<Term>> = inputs.iter().map(term).collect();
            let whole = self.take(output, inputs);
            gates.push(match terms.filter(|terms| !terms.is_empty()) {
                Some(terms) => Gates { terms, disjunction: Some(!output) },
                None => Gates { terms: vec![whole], disjunction: None },
            });
        }
        gates
    }

    /// The clauses of a conjunction could also be read as a gate for one of its inputs, which this prevents.
    fn take(&mut self, output: Lit, inputs: Vec<Lit>) -> Term {
        inputs.iter().chain([&output]).for_each(|lit| self.is_taken[lit.var().index()] = true);
        (output, inputs)
    }

    /// The literals whose conjunction is `output`, if its clauses say that and nothing else. The clauses of the
    /// conjunction whose output is `reader` do not count.
    fn inputs(&self, output: Lit, reader: Option<Lit>) -> Option<Vec<Lit>> {
        (!self.is_taken[output.var().index()]).then_some(())?;
        let is_readers = |index: usize| {
            let clause = self.formula.clause(index);
            let is_short = |reader: Lit| clause.len() == 2 && clause.contains(&!reader);
            reader.is_some_and(|reader| {
                is_short(reader) || self.by_literal[reader.code()] == [index as u32]
            })
        };
        let clauses = |lit: Lit| {
            let own = self.by_literal.of(lit.code()).filter(|&index| !is_readers(index));
            own.map(|index| self.formula.clause(index))
        };
        let mut with_output = clauses(output);
        let long = with_output.next().filter(|_| with_output.next().is_none())?;
        let implied = |clause: &[Lit]| match *clause {
            [a, b] if a.var() != b.var() => Some(if a == !output { b } else { a }),
            _ => None,
        };
        let mut inputs: Vec<Lit> = clauses(!output).map(implied).collect::<Option<_>>()?;
        (inputs.len() + 1 == long.len()).then_some(())?;
        let mut implying =
            Vec::from_iter(long.iter().filter(|&&lit| lit != output).map(|&lit| !lit));
        inputs.sort_unstable();
        implying.sort_unstable();
        let is_summed = long.iter().all(|lit| self.is_summed[lit.var().index()]);
        (inputs == implying && is_summed).then_some(inputs)
    }
}
