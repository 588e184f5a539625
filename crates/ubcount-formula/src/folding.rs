//! Constant folding: the simplest gate that computes an operator, in a canonical form.

use std::ops::{BitXor, Not};

use crate::{Lit, Operator, Xor};

/// A literal or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// It always has this value.
    Constant(bool),
    /// It has the value of this literal.
    Lit(Lit),
}

impl Signal {
    /// Its literal, unless it is a constant.
    pub fn lit(self) -> Option<Lit> {
        if let Self::Lit(lit) = self { Some(lit) } else { None }
    }
}

impl BitXor<bool> for Signal {
    type Output = Self;

    fn bitxor(self, negate: bool) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(value ^ negate),
            Self::Lit(lit) => Self::Lit(lit ^ negate),
        }
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        self ^ true
    }
}

pub(crate) enum Folded {
    Signal(Signal),
    /// The operator on two or more inputs of distinct variables, or its negation.
    Gate {
        operator: Operator,
        inputs: Vec<Lit>,
        negated: bool,
    },
}

impl Folded {
    fn negated_if(self, negate: bool) -> Self {
        match self {
            Self::Signal(signal) => Self::Signal(signal ^ negate),
            Self::Gate { operator, inputs, negated } => {
                Self::Gate { operator, inputs, negated: negated ^ negate }
            }
        }
    }

    /// An operator on any number of inputs, which has the value `neutral` on none.
    fn variadic(operator: Operator, inputs: Vec<Lit>, neutral: bool) -> Self {
        match inputs[..] {
            [] => Self::Signal(Signal::Constant(neutral)),
            [only] => Self::Signal(Signal::Lit(only)),
            _ => Self::Gate { operator, inputs, negated: false },
        }
    }
}

pub(crate) fn fold(operator: Operator, mut inputs: impl Iterator<Item = Signal>) -> Folded {
    let mut three = || [(); 3].map(|()| inputs.next().expect("the operator takes three inputs"));
    match operator {
        Operator::Ite => ite(three()),
        Operator::Majority => majority(three()),
        Operator::And => and(inputs),
        Operator::Xor => xor(inputs),
    }
}

fn and(inputs: impl IntoIterator<Item = Signal>) -> Folded {
    let mut is_false = false;
    let inputs = inputs.into_iter().inspect(|&input| is_false |= input == Signal::Constant(false));
    let mut lits: Vec<Lit> = inputs.filter_map(Signal::lit).collect();
    lits.sort_unstable();
    lits.dedup();
    if is_false || lits.array_windows().any(|&[a, b]| a == !b) {
        return Folded::Signal(Signal::Constant(false));
    }
    Folded::variadic(Operator::And, lits, true)
}

fn xor(inputs: impl IntoIterator<Item = Signal>) -> Folded {
    let mut negated = false;
    let inputs = inputs.into_iter().inspect(|&input| negated ^= input == Signal::Constant(true));
    let odd = Xor::odd(inputs.filter_map(Signal::lit));
    let lits = odd.vars().iter().map(|var| var.positive()).collect();
    Folded::variadic(Operator::Xor, lits, false).negated_if(negated == odd.parity())
}

fn ite([condition, then, otherwise]: [Signal; 3]) -> Folded {
    let selector = match condition {
        Signal::Constant(value) => return Folded::Signal(if value { then } else { otherwise }),
        Signal::Lit(lit) if lit.is_positive() => lit,
        Signal::Lit(_) => return ite([!condition, otherwise, then]),
    };
    // Within a branch the condition is known.
    let given = |branch: Signal, value: bool| match branch {
        Signal::Lit(lit) if lit.var() == selector.var() => {
            Signal::Constant(lit.is_positive() == value)
        }
        _ => branch,
    };
    match (given(then, true), given(otherwise, false)) {
        (then, otherwise) if then == otherwise => Folded::Signal(then),
        (then, otherwise) if then == !otherwise => xor([condition, otherwise]),
        (Signal::Constant(value), other) => and([!condition, other ^ value]).negated_if(value),
        (other, Signal::Constant(value)) => and([condition, other ^ value]).negated_if(value),
        (Signal::Lit(then), Signal::Lit(otherwise)) => {
            let negated = !then.is_positive();
            let inputs = vec![selector, then ^ negated, otherwise ^ negated];
            Folded::Gate { operator: Operator::Ite, inputs, negated }
        }
    }
}

fn majority([a, b, c]: [Signal; 3]) -> Folded {
    for [first, second, third] in [[a, b, c], [b, c, a], [c, a, b]] {
        match first {
            _ if first == second => return Folded::Signal(first),
            _ if first == !second => return Folded::Signal(third),
            Signal::Constant(value) => {
                return and([second ^ value, third ^ value]).negated_if(value);
            }
            Signal::Lit(_) => {}
        }
    }
    let mut inputs: Vec<Lit> = [a, b, c].into_iter().filter_map(Signal::lit).collect();
    inputs.sort_unstable();
    let negated = !inputs[0].is_positive();
    inputs.iter_mut().for_each(|lit| *lit = *lit ^ negated);
    Folded::Gate { operator: Operator::Majority, inputs, negated }
}
