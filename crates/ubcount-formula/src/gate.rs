//! Gates, and flat storage for them.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::{Lit, Var, Xor};

/// What a gate computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operator {
    /// All inputs hold. With no input this is the constant true.
    And,
    /// An odd number of the inputs hold.
    Xor,
    /// Of three inputs, the second if the first holds, and else the third.
    Ite,
    /// At least two of three inputs hold.
    Majority,
}

impl Operator {
    /// Its value on inputs with these values.
    pub fn evaluate(self, mut inputs: impl Iterator<Item = bool>) -> bool {
        match self {
            Self::And => inputs.all(|holds| holds),
            Self::Xor => inputs.fold(false, |sum, holds| sum ^ holds),
            Self::Ite => {
                inputs.next().and_then(|first| inputs.nth(usize::from(!first))) == Some(true)
            }
            Self::Majority => inputs.filter(|&holds| holds).count() >= 2,
        }
    }
}

/// The constraint that a literal equals an operator's value on some others. No variable occurs twice.
///
/// The operators of [`Formula`](crate::Formula) make gates in topological order. Simplification may merge an output
/// with another variable, and the gates are then only equations, which can form cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gate<'a> {
    /// The literal that holds exactly when the operator does.
    pub output: Lit,
    /// The function of the inputs.
    pub operator: Operator,
    /// The operator's arguments.
    pub inputs: &'a [Lit],
}

impl Gate<'_> {
    /// Whether the equation holds under an assignment.
    pub fn is_satisfied_by(&self, value: impl Fn(Var) -> bool) -> bool {
        let inputs = self.inputs.iter().map(|lit| lit.holds(&value));
        self.operator.evaluate(inputs) == self.output.holds(&value)
    }

    /// The equation of an [`Operator::Xor`].
    pub fn parity(&self) -> Xor {
        Xor::odd(self.inputs.iter().copied().chain([!self.output]))
    }
}

/// Gates in flat storage, since a formula may have millions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gates {
    /// For each gate its output, and then its inputs.
    lits: Vec<Lit>,
    /// For each gate, where it ends in `lits`.
    heads: Vec<(usize, Operator)>,
    /// The gates that can be shared, by the hash of their operator and inputs. A collision only loses
    /// the chance to share one.
    by_hash: FxHashMap<u64, usize>,
}

impl PartialEq for Gates {
    fn eq(&self, other: &Self) -> bool {
        (&self.lits, &self.heads) == (&other.lits, &other.heads)
    }
}

impl Eq for Gates {}

impl Gates {
    pub(crate) fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = Gate<'_>> + ExactSizeIterator + Clone {
        (0..self.heads.len()).map(|index| self.get(index))
    }

    /// Each occurrence of a literal.
    pub(crate) fn lits(&self) -> &[Lit] {
        &self.lits
    }

    fn get(&self, index: usize) -> Gate<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.heads[before].0);
        let (end, operator) = self.heads[index];
        Gate { output: self.lits[start], operator, inputs: &self.lits[start + 1..end] }
    }

    pub(crate) fn push(&mut self, gate: Gate<'_>) {
        self.lits.push(gate.output);
        self.lits.extend(gate.inputs);
        self.heads.push((self.lits.len(), gate.operator));
    }

    /// The output of a shared gate with this operator and these inputs.
    pub(crate) fn find(&self, operator: Operator, inputs: &[Lit]) -> Option<Lit> {
        let gate = self.get(*self.by_hash.get(&FxBuildHasher.hash_one((operator, inputs)))?);
        (gate.operator == operator && gate.inputs == inputs).then_some(gate.output)
    }

    pub(crate) fn push_shared(&mut self, gate: Gate<'_>) {
        self.by_hash.insert(FxBuildHasher.hash_one((gate.operator, gate.inputs)), self.heads.len());
        self.push(gate);
    }
}
