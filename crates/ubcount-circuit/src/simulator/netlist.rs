//! Lowers gates and constraints to one kind of operation, (a ∧ b) ∨ c or (a ∧ b) ⊕ c with free
//! negations, which the kernel runs without a branch.

use std::ops::{BitXor, Not};

use crate::gate::{Function, Gate};
use crate::truth_table::{self, ALL_ROWS};

/// A value or its negation. Value 0 is false, the inputs follow, then one value for each operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signal(u32);

impl Signal {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);

    pub(super) fn new(value: usize) -> Self {
        Self((value as u32) << 1)
    }

    #[inline]
    pub(super) fn value(self) -> usize {
        self.0 as usize >> 1
    }

    #[inline]
    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        self ^ true
    }
}

impl BitXor<bool> for Signal {
    type Output = Self;

    fn bitxor(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Operation {
    pub(super) operands: [Signal; 3],
    pub(super) is_or: bool,
}

/// A conjunction of two signals, or its negation, that has no operation yet: the next may absorb it.
#[derive(Clone, Copy)]
struct Product {
    factors: [Signal; 2],
    negated: bool,
}

impl From<Signal> for Product {
    fn from(signal: Signal) -> Self {
        Self { factors: [signal, Signal::TRUE], negated: false }
    }
}

pub(super) struct Netlist {
    /// The value of the first operation.
    pub(super) first: usize,
    pub(super) operations: Vec<Operation>,
}

impl Netlist {
    pub(super) fn new(input_count: usize) -> Self {
        Self { first: input_count + 1, operations: Vec::new() }
    }

    /// The value of a gate's output variable, given the signals of its input literals.
    pub(super) fn gate(&mut self, gate: Gate<'_>, inputs: &[Signal]) -> Signal {
        let holds = match gate.function {
            Function::And => self.all_or(inputs, Signal::FALSE),
            Function::Xor => self.parity(inputs),
            Function::Table(table) => {
                let product = self.table(table, inputs);
                self.signal(product)
            }
        };
        holds ^ !gate.output_lit().is_positive()
    }

    /// The conjunction of `factors`, or `other`.
    pub(super) fn all_or(&mut self, factors: &[Signal], other: Signal) -> Signal {
        let Some((&last, mut rest)) = factors.split_last() else { return Signal::TRUE };
        let mut product = Signal::TRUE;
        if let [first, tail @ ..] = rest {
            (product, rest) = (*first, tail);
        }
        for &factor in rest {
            product = self.emit([product, factor, Signal::FALSE], true);
        }
        self.emit([product, last, other], true)
    }

    pub(super) fn parity(&mut self, terms: &[Signal]) -> Signal {
        terms.iter().fold(Signal::FALSE, |sum, &term| self.emit([term, Signal::TRUE, sum], false))
    }

    fn emit(&mut self, operands: [Signal; 3], is_or: bool) -> Signal {
        match operands {
            [Signal::FALSE, _, other] | [_, Signal::FALSE, other] => other,
            [Signal::TRUE, only, Signal::FALSE] | [only, Signal::TRUE, Signal::FALSE] => only,
            _ => {
                self.operations.push(Operation { operands, is_or });
                Signal::new(self.first + self.operations.len() - 1)
            }
        }
    }

    fn signal(&mut self, Product { factors: [a, b], negated }: Product) -> Signal {
        self.emit([a, b, Signal::FALSE], true) ^ negated
    }

    /// Splits a table on the input that leaves the least to do. The depth is at most six.
    fn table(&mut self, table: u64, inputs: &[Signal]) -> Product {
        let is_constant = |table: u64| table == 0 || table == ALL_ROWS;
        let split = (0..inputs.len())
            .map(|position| (inputs[position], truth_table::cofactors(table, position)))
            .filter(|(_, [low, high])| low != high)
            .min_by_key(|&(_, [low, high])| {
                let is_unate = low & !high == 0 || high & !low == 0;
                (!is_constant(low) && !is_constant(high), low != !high, is_unate)
            });
        let Some((mut input, [mut low, mut high])) = split else {
            return (Signal::FALSE ^ (table != 0)).into();
        };
        if is_constant(high) {
            (input, low, high) = (!input, high, low);
        }
        if is_constant(low) {
            // The table, negated if `low` is true, is input ∧ rest.
            let (negated, rest) = (low != 0, self.table(high ^ low, inputs));
            if rest.negated {
                let [a, b] = rest.factors;
                return (self.emit([a, b, !input], true) ^ !negated).into();
            }
            return Product { factors: [input, self.signal(rest)], negated };
        }
        let when_low = self.table(low, inputs);
        if low == !high {
            let [a, b] = when_low.factors;
            return (self.emit([a, b, input], false) ^ when_low.negated).into();
        }
        // low ⊕ (input ∧ (low ⊕ high))
        let (when_low, change) = (self.signal(when_low), self.table(low ^ high, inputs));
        let change = self.signal(change);
        self.emit([input, change, when_low], false).into()
    }
}
