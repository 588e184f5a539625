//! Gates, and flat storage for them.

use ubcount_formula::{Lit, Var, Xor};

use crate::truth_table::{self, ALL_ROWS};

/// How a gate's output literal follows from its input literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    /// All inputs hold. With no input this is a constant.
    And,
    /// An odd number of the inputs, which are all positive, hold.
    Xor,
    /// A truth table over the inputs. They and the output are positive.
    Table(u64),
}

/// A variable's value in each of a few assignments.
pub(crate) type Lanes = u128;

/// The lanes in which `lit` holds, given those of each variable.
pub(crate) fn lanes_of(values: &[Lanes], lit: Lit) -> Lanes {
    values[lit.var().index()] ^ Lanes::from(!lit.is_positive()).wrapping_neg()
}

/// A variable and the variables that determine it in every model.
#[derive(Clone, Copy, Debug)]
pub struct Gate<'a> {
    /// The output, then the inputs. No variable repeats.
    pub(crate) vars: &'a [Var],
    signs: &'a [bool],
    pub(crate) function: Function,
    total: bool,
}

impl<'a> Gate<'a> {
    /// The defined variable.
    pub fn output(&self) -> Var {
        self.vars[0]
    }

    /// The variables that determine it; none for a constant.
    pub fn inputs(&self) -> &'a [Var] {
        &self.vars[1..]
    }

    /// Whether the gate's own constraints allow an output value for every value of the inputs.
    pub fn is_total(&self) -> bool {
        self.total
    }

    /// The output's value, given the value of each input.
    pub fn evaluate(&self, value: impl Fn(Var) -> bool) -> bool {
        let mut inputs = self.input_lits().map(|lit| value(lit.var()) == lit.is_positive());
        let holds = match self.function {
            Function::And => inputs.all(|holds| holds),
            Function::Xor => inputs.fold(false, |sum, holds| sum ^ holds),
            Function::Table(table) => {
                table >> inputs.rev().fold(0, |row, holds| row << 1 | u32::from(holds)) & 1 == 1
            }
        };
        holds == self.signs[0]
    }

    /// The lanes in which the output is true, given those of each variable.
    pub(crate) fn evaluate_lanes(&self, values: &[Lanes]) -> Lanes {
        let inputs = self.input_lits().map(|lit| lanes_of(values, lit));
        let holds = match self.function {
            Function::And => inputs.fold(Lanes::MAX, |all, input| all & input),
            Function::Xor => inputs.fold(0, |sum, input| sum ^ input),
            Function::Table(table) => {
                let rows = (0..1 << self.inputs().len()).filter(|row| table >> row & 1 == 1);
                rows.fold(0, |any, row| {
                    let lits =
                        self.inputs().iter().zip(0..).map(|(v, at)| v.lit(row >> at & 1 == 1));
                    any | lits.fold(Lanes::MAX, |all, lit| all & lanes_of(values, lit))
                })
            }
        };
        if self.signs[0] { holds } else { !holds }
    }

    /// Whether the output literal is the conjunction of the input literals.
    pub fn is_conjunction(&self) -> bool {
        self.function == Function::And
    }

    /// Whether the output literal is the parity of the input literals.
    pub fn is_parity(&self) -> bool {
        self.function == Function::Xor
    }

    /// The equation of a gate that [is a parity](Self::is_parity).
    pub(crate) fn parity(&self) -> Xor {
        Xor::new(self.vars.iter().copied(), !self.output_lit().is_positive())
    }

    /// The literal that is true where the function of the input literals is.
    pub fn output_lit(&self) -> Lit {
        self.vars[0].lit(self.signs[0])
    }

    /// The inputs, each with the sign under which the function reads it.
    pub fn input_lits(&self) -> impl DoubleEndedIterator<Item = Lit> + Clone + use<'a> {
        self.vars.iter().zip(self.signs).skip(1).map(|(var, &sign)| var.lit(sign))
    }

    /// The variables that the gate's constraints determine from its other variables.
    pub(crate) fn possible_outputs(&self) -> &'a [Var] {
        if self.function == Function::Xor { self.vars } else { &self.vars[..1] }
    }

    /// Whether the gate's equation implies a sorted clause that has the literal `own` of the output.
    pub(crate) fn implies(&self, clause: &[Lit], own: Lit) -> bool {
        let has = |lit: Lit| clause.binary_search(&lit).is_ok();
        match self.function {
            Function::And if own == self.output_lit() => self.input_lits().all(|lit| has(!lit)),
            // The inputs of a conjunction are sorted.
            Function::And => clause.iter().any(|lit| {
                let position = self.inputs().binary_search(&lit.var());
                position.is_ok_and(|position| self.signs[position + 1] == lit.is_positive())
            }),
            Function::Xor => {
                self.input_lits().all(|lit| has(lit) || has(!lit))
                    && self.evaluate(|var| has(var.negative())) == own.is_positive()
            }
            Function::Table(table) => {
                let falsifying = clause.iter().fold(ALL_ROWS, |rows, lit| {
                    let position = self.inputs().iter().position(|&var| var == lit.var());
                    position.map_or(rows, |position| {
                        rows & truth_table::rows(position, !lit.is_positive())
                    })
                });
                falsifying & if own.is_positive() { !table } else { table } == 0
            }
        }
    }
}

/// A sequence of gates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gates {
    vars: Vec<Var>,
    signs: Vec<bool>,
    heads: Vec<Head>,
}

#[derive(Clone, Copy, Debug)]
struct Head {
    start: usize,
    function: Function,
    width: u32,
    total: bool,
}

impl Gates {
    pub(crate) fn len(&self) -> usize {
        self.heads.len()
    }

    /// The number of variable occurrences.
    pub(crate) fn size(&self) -> usize {
        self.vars.len()
    }

    pub(crate) fn push(
        &mut self,
        output: Lit,
        function: Function,
        inputs: impl IntoIterator<Item = Lit>,
        total: bool,
    ) {
        let start = self.vars.len();
        for lit in std::iter::once(output).chain(inputs) {
            self.vars.push(lit.var());
            self.signs.push(lit.is_positive());
        }
        self.heads.push(Head { start, function, width: (self.vars.len() - start) as u32, total });
    }

    /// Adds `gate`, solved for one of its [possible outputs](Gate::possible_outputs).
    pub(crate) fn push_solved(&mut self, gate: Gate<'_>, output: Var) {
        let output_lit = output.lit(gate.signs[0]);
        let others = std::iter::once(gate.output().positive()).chain(gate.input_lits());
        self.push(output_lit, gate.function, others.filter(|lit| lit.var() != output), gate.total);
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Gate<'_> {
        let Head { start, function, width, total } = self.heads[index];
        let range = start..start + width as usize;
        Gate { vars: &self.vars[range.clone()], signs: &self.signs[range], function, total }
    }

    pub(crate) fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = Gate<'_>> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}
