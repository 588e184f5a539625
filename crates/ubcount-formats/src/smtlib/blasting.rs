//! Bit-blasting: from terms to gates. A term's value is a list of literals, the lowest bit first.

use ubcount_formula::{Formula, Linear, Lit, Var};

use super::arithmetic::{Circuit, complement, rotated};
use super::operator::{Binary, Operator, Predicate, Sign, Sum};
use super::terms::{Id, Term, Terms};

/// Adds the constraints that all `assertions` hold. Terms that they do not use get no gates.
pub(super) fn assert_all(terms: &Terms, assertions: Vec<Id>, formula: &mut Formula) {
    let (mut is_asserted, mut is_needed) = (vec![false; terms.len()], vec![false; terms.len()]);
    assertions.into_iter().for_each(|id| is_asserted[id] = true);
    for id in (0..terms.len()).rev() {
        let (Term { operator, arguments, .. }, holds) = (&terms[id], is_asserted[id]);
        // These are asserted by constraints on their arguments, and need no gate of their own.
        is_needed[id] |=
            holds && !matches!(operator, Operator::And | Operator::Equal | Operator::Sum(_));
        for &argument in arguments {
            is_asserted[argument] |= holds && *operator == Operator::And;
            is_needed[argument] |= is_needed[id] || holds && *operator != Operator::And;
        }
    }
    let mut values: Vec<Vec<Lit>> = Vec::with_capacity(terms.len());
    for id in 0..terms.len() {
        let term = &terms[id];
        let arguments: Vec<&[Lit]> = term.arguments.iter().map(|&id| &values[id][..]).collect();
        let value =
            if is_needed[id] { Circuit(formula).value(term, &arguments) } else { Vec::new() };
        match &term.operator {
            _ if !is_asserted[id] => {}
            _ if is_needed[id] => formula.add_clause([value[0]]),
            Operator::Sum(sum) => formula.add_linear(linear(sum, &arguments)),
            Operator::Equal => {
                for (&a, &b) in arguments.array_windows().flat_map(|[a, b]| a.iter().zip(*b)) {
                    formula.add_clause([!a, b]);
                    formula.add_clause([a, !b]);
                }
            }
            // Each argument of a conjunction is asserted.
            _ => {}
        }
        values.push(value);
    }
}

fn linear(sum: &Sum, arguments: &[&[Lit]]) -> Linear {
    let coefficients = sum.coefficients.iter().copied().chain(std::iter::repeat(1));
    Linear::new(coefficients.zip(arguments.concat()), sum.range.clone())
        .expect("an index has 63 bits")
}

impl Circuit<'_> {
    /// The sorts of the `arguments` fit the term's operator.
    fn value(&mut self, term: &Term, arguments: &[&[Lit]]) -> Vec<Lit> {
        let (width, first) = (term.sort.width(), arguments.first().copied().unwrap_or_default());
        let booleans = || arguments.iter().map(|argument| argument[0]);
        match term.operator {
            Operator::Declared(low, _) => {
                (low..low + width).map(|index| Var::from_index(index).positive()).collect()
            }
            Operator::Parameter(..) => unreachable!("calls replace the parameters"),
            Operator::Literal(ref bytes, _) => {
                let bit = |index: usize| {
                    bytes.get(index / 8).is_some_and(|byte| byte >> (index % 8) & 1 == 1)
                };
                (0..width).map(|index| self.0.constant(bit(index))).collect()
            }
            Operator::Not | Operator::Complement => complement(first),
            Operator::And => vec![self.0.and(booleans())],
            Operator::Or => vec![self.0.or(booleans())],
            Operator::Xor => vec![self.0.xor(booleans())],
            Operator::Implies => {
                let premises = arguments.len() - 1;
                vec![self.0.or(booleans().enumerate().map(|(index, lit)| lit ^ (index < premises)))]
            }
            Operator::Equal | Operator::Compare => {
                let links: Vec<_> =
                    arguments.array_windows().map(|[a, b]| self.equal(a, b)).collect();
                vec![self.0.and(links)]
            }
            Operator::Distinct => {
                let pairs = (0..arguments.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
                let differences: Vec<_> =
                    pairs.map(|(a, b)| !self.equal(arguments[a], arguments[b])).collect();
                vec![self.0.and(differences)]
            }
            Operator::Ite => self.select(first[0], arguments[1], arguments[2]),
            Operator::Sum(ref sum) => vec![self.0.holds(&linear(sum, arguments))],
            Operator::Negate => {
                let always = self.0.constant(true);
                self.negated_if(always, first)
            }
            Operator::NegationOverflows => vec![self.is_least(first)],
            Operator::AllBits => vec![self.0.and(first.iter().copied())],
            Operator::AnyBit => vec![!self.is_zero(first)],
            Operator::Binary(binary) => {
                arguments[1..].iter().fold(first.to_vec(), |a, b| self.binary(binary, &a, b))
            }
            Operator::Predicate(predicate) => vec![self.predicate(predicate, first, arguments[1])],
            Operator::Concat => arguments.iter().rev().copied().flatten().copied().collect(),
            Operator::Extract { high, low } => first[low..=high].to_vec(),
            Operator::Extend(sign, _) => self.extended(sign, first, width),
            Operator::Repeat(times) => first.repeat(times),
            Operator::Rotate(direction, steps) => rotated(first, direction, steps),
        }
    }

    fn binary(&mut self, binary: Binary, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let mut bitwise = |gate: fn(&mut Formula, [Lit; 2]) -> Lit, is_negated: bool| {
            a.iter().zip(b).map(|(&a, &b)| gate(self.0, [a, b]) ^ is_negated).collect()
        };
        match binary {
            Binary::And | Binary::Nand => bitwise(|to, bits| to.and(bits), binary == Binary::Nand),
            Binary::Or | Binary::Nor => bitwise(|to, bits| to.or(bits), binary == Binary::Nor),
            Binary::Xor | Binary::Xnor => bitwise(|to, bits| to.xor(bits), binary == Binary::Xnor),
            Binary::Add => self.sum(a, b),
            Binary::Subtract => self.difference(a, b),
            Binary::Multiply => self.product(a, b),
            Binary::Divide(sign) => self.quotient(sign, a, b),
            Binary::Remainder(sign) => self.remainder(sign, a, b),
            Binary::Modulo => self.modulo(a, b),
            Binary::ShiftLeft => {
                let reversed = |bits: &[Lit]| bits.iter().rev().copied().collect::<Vec<_>>();
                reversed(&self.shifted_right(Sign::Unsigned, &reversed(a), b))
            }
            Binary::ShiftRight(sign) => self.shifted_right(sign, a, b),
            Binary::Rotate(direction) => self.rotated_by(direction, a, b),
        }
    }

    fn predicate(&mut self, predicate: Predicate, a: &[Lit], b: &[Lit]) -> Lit {
        let width = a.len();
        match predicate {
            Predicate::Less(sign) => self.less(sign, a, b),
            Predicate::AtMost(sign) => !self.less(sign, b, a),
            Predicate::Greater(sign) => self.less(sign, b, a),
            Predicate::AtLeast(sign) => !self.less(sign, a, b),
            Predicate::SumOverflows(sign) => self.overflow(Self::sum, sign, [a, b], width + 1).0,
            Predicate::DifferenceOverflows(sign) => {
                self.overflow(Self::difference, sign, [a, b], width + 1).0
            }
            Predicate::ProductOverflows(sign) => {
                self.overflow(Self::product, sign, [a, b], 2 * width).0
            }
            Predicate::QuotientOverflows => {
                let is_least = self.is_least(a);
                self.0.and(b.iter().copied().chain([is_least]))
            }
            Predicate::ProductFitsAbove(sign) => {
                let (overflows, is_negative) =
                    self.overflow(Self::product, sign, [a, b], 2 * width);
                self.0.or([!overflows, is_negative])
            }
            Predicate::ProductFitsBelow => {
                let (overflows, is_negative) =
                    self.overflow(Self::product, Sign::Signed, [a, b], 2 * width);
                self.0.or([!overflows, !is_negative])
            }
        }
    }

    /// Does an `operation` with `wide` bits, which hold its exact result. Tells whether that differs
    /// from the result in the arguments' own width, and whether it is signed and negative.
    fn overflow(
        &mut self,
        operation: fn(&mut Self, &[Lit], &[Lit]) -> Vec<Lit>,
        sign: Sign,
        arguments: [&[Lit]; 2],
        wide: usize,
    ) -> (Lit, Lit) {
        let [a, b] = arguments.map(|bits| self.extended(sign, bits, wide));
        let exact = operation(self, &a, &b);
        let wrapped = self.extended(sign, &exact[..arguments[0].len()], wide);
        (!self.equal(&exact, &wrapped), self.is_negative(sign, &exact))
    }
}
