//! Circuits for arithmetic on lists of bits, the lowest first.
//!
//! The formula's builder folds constants and shares equal gates. So the circuits are written for the
//! general case, and a shift by a constant, for one, leaves no gate.

use std::collections::VecDeque;

use ubcount_formula::{Formula, Lit};

use super::operator::{Direction, Sign};

/// Adds gates to a formula. Two arguments of one operation have the same width, which is not 0.
pub(super) struct Circuit<'a>(pub(super) &'a mut Formula);

pub(super) fn complement(bits: &[Lit]) -> Vec<Lit> {
    bits.iter().map(|&bit| !bit).collect()
}

pub(super) fn rotated(bits: &[Lit], direction: Direction, steps: usize) -> Vec<Lit> {
    let mut rotated = bits.to_vec();
    // A number's left is the list's end.
    match direction {
        Direction::Left => rotated.rotate_right(steps % bits.len()),
        Direction::Right => rotated.rotate_left(steps % bits.len()),
    }
    rotated
}

impl Circuit<'_> {
    pub(super) fn select(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Vec<Lit> {
        then.iter().zip(otherwise).map(|(&a, &b)| self.0.ite(condition, a, b)).collect()
    }

    pub(super) fn is_negative(&mut self, sign: Sign, bits: &[Lit]) -> Lit {
        if sign == Sign::Signed { bits[bits.len() - 1] } else { self.0.constant(false) }
    }

    pub(super) fn is_zero(&mut self, bits: &[Lit]) -> Lit {
        self.0.and(complement(bits))
    }

    /// Whether only the highest bit is 1: the one signed number that has no negation.
    pub(super) fn is_least(&mut self, bits: &[Lit]) -> Lit {
        self.0.and(bits.iter().enumerate().map(|(index, &bit)| bit ^ (index + 1 < bits.len())))
    }

    /// The same number with `width` bits, which are no fewer than it has.
    pub(super) fn extended(&mut self, sign: Sign, bits: &[Lit], width: usize) -> Vec<Lit> {
        let mut extended = bits.to_vec();
        extended.resize(width, self.is_negative(sign, bits));
        extended
    }

    pub(super) fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let agreements: Vec<_> = a.iter().zip(b).map(|(&a, &b)| self.0.iff(a, b)).collect();
        self.0.and(agreements)
    }

    /// The borrow of `a − b`. A sign is a highest bit whose order is reversed.
    pub(super) fn less(&mut self, sign: Sign, a: &[Lit], b: &[Lit]) -> Lit {
        (0..a.len()).fold(self.0.constant(false), |borrow, index| {
            let is_sign = sign == Sign::Signed && index + 1 == a.len();
            self.0.majority(!a[index] ^ is_sign, b[index] ^ is_sign, borrow)
        })
    }

    /// A ripple-carry adder.
    fn add(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Vec<Lit> {
        let digit = |index: usize| {
            if index > 0 {
                carry = self.0.majority(a[index - 1], b[index - 1], carry);
            }
            self.0.xor([a[index], b[index], carry])
        };
        (0..a.len()).map(digit).collect()
    }

    pub(super) fn sum(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let zero = self.0.constant(false);
        self.add(a, b, zero)
    }

    pub(super) fn difference(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let one = self.0.constant(true);
        self.add(a, &complement(b), one)
    }

    pub(super) fn negated_if(&mut self, condition: Lit, bits: &[Lit]) -> Vec<Lit> {
        let flipped: Vec<_> = bits.iter().map(|&bit| self.0.xor([bit, condition])).collect();
        let zeros = vec![self.0.constant(false); bits.len()];
        self.add(&flipped, &zeros, condition)
    }

    /// Adds up the products of two bits column by column, with full adders. Two equal products are one
    /// carry, which halves the circuit of a square.
    pub(super) fn product(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let (zero, mut carries) = (self.0.constant(false), Vec::new());
        let digit = |column: usize| {
            let mut products: Vec<_> =
                (0..=column).map(|index| self.0.and([a[index], b[column - index]])).collect();
            products.retain(|&bit| bit != zero);
            products.sort_unstable();
            let (mut summands, earlier) = (VecDeque::new(), std::mem::take(&mut carries));
            for equals in products.chunk_by(Lit::eq) {
                carries.extend(&equals[..equals.len() / 2]);
                summands.extend(&equals[..equals.len() % 2]);
            }
            summands.extend(earlier.into_iter().filter(|&bit| bit != zero));
            while summands.len() > 1 {
                let [x, y, z] = [(); 3].map(|()| summands.pop_front().unwrap_or(zero));
                summands.push_back(self.0.xor([x, y, z]));
                carries.extend((column + 1 < a.len()).then(|| self.0.majority(x, y, z)));
            }
            summands.pop_front().unwrap_or(zero)
        };
        (0..a.len()).map(digit).collect()
    }

    /// The quotient and the remainder, by long division. By 0 they are all ones and the dividend.
    ///
    /// A partial remainder has no more bits than were brought down, and no more than the divisor has
    /// without its leading zeros. So a small divisor makes a narrow circuit.
    fn divide(&mut self, dividend: &[Lit], divisor: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
        let (zero, width) = (self.0.constant(false), dividend.len());
        let length = divisor.iter().rposition(|&bit| bit != zero).map_or(0, |last| last + 1);
        let (mut quotient, mut rest) = (vec![zero; width], Vec::new());
        for index in (0..width).rev() {
            rest.insert(0, dividend[index]);
            let (low, high) = divisor.split_at(rest.len());
            let is_short = self.is_zero(high);
            if is_short != zero {
                let [a, b] = [&rest[..], low].map(|bits| [bits, &[zero]].concat());
                let difference = self.difference(&a, &b);
                quotient[index] = self.0.and([is_short, !difference[rest.len()]]);
                rest.truncate(length);
                rest = self.select(quotient[index], &difference, &rest);
            }
        }
        rest.resize(width, zero);
        if length < width {
            let is_by_zero = self.is_zero(divisor);
            rest = self.select(is_by_zero, dividend, &rest);
        }
        (quotient, rest)
    }

    /// The signs of `a` and `b`, and the quotient and remainder of their magnitudes.
    fn divide_magnitudes(
        &mut self,
        sign: Sign,
        a: &[Lit],
        b: &[Lit],
    ) -> ([Lit; 2], (Vec<Lit>, Vec<Lit>)) {
        let signs = [a, b].map(|bits| self.is_negative(sign, bits));
        let (a, b) = (self.negated_if(signs[0], a), self.negated_if(signs[1], b));
        (signs, self.divide(&a, &b))
    }

    /// It is rounded towards 0.
    pub(super) fn quotient(&mut self, sign: Sign, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let (signs, (magnitude, _)) = self.divide_magnitudes(sign, a, b);
        let is_negative = self.0.xor(signs);
        self.negated_if(is_negative, &magnitude)
    }

    /// It has the sign of `a`.
    pub(super) fn remainder(&mut self, sign: Sign, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let ([is_negative, _], (_, magnitude)) = self.divide_magnitudes(sign, a, b);
        self.negated_if(is_negative, &magnitude)
    }

    /// The signed remainder that has the sign of `b`.
    pub(super) fn modulo(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let remainder = self.remainder(Sign::Signed, a, b);
        let signs_differ = self.0.xor([a[a.len() - 1], b[b.len() - 1]]);
        let is_exact = self.is_zero(&remainder);
        let addend: Vec<_> =
            b.iter().map(|&bit| self.0.and([bit, signs_differ, !is_exact])).collect();
        self.sum(&remainder, &addend)
    }

    /// A barrel shifter: one stage for each bit of the `distance` that is below the width.
    pub(super) fn shifted_right(&mut self, sign: Sign, bits: &[Lit], distance: &[Lit]) -> Vec<Lit> {
        let (fill, width) = (self.is_negative(sign, bits), bits.len());
        let (stages, beyond) = distance.split_at(width.next_power_of_two().ilog2() as usize);
        let mut bits = bits.to_vec();
        for (stage, &is_taken) in stages.iter().enumerate() {
            let mut moved = bits[1 << stage..].to_vec();
            moved.resize(width, fill);
            bits = self.select(is_taken, &moved, &bits);
        }
        let is_within = self.is_zero(beyond);
        self.select(is_within, &bits, &vec![fill; width])
    }

    pub(super) fn rotated_by(
        &mut self,
        direction: Direction,
        bits: &[Lit],
        distance: &[Lit],
    ) -> Vec<Lit> {
        let (mut bits, mut steps) = (bits.to_vec(), 1);
        for &is_taken in distance {
            bits = self.select(is_taken, &rotated(&bits, direction, steps), &bits);
            steps = 2 * steps % bits.len();
        }
        bits
    }
}
