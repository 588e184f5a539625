//! Unsigned arithmetic on words of a circuit, least significant bit first.

use std::collections::VecDeque;

use ubcount_formula::Lit;

use super::circuit::Circuit;

impl Circuit {
    pub(super) fn add(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        self.sum_columns(a.iter().zip(b).map(|(&a, &b)| [a, b].into()).collect())
    }

    pub(super) fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let mut columns = vec![VecDeque::new(); a.len() + b.len() - 1];
        for (i, &a) in a.iter().enumerate() {
            for (j, &b) in b.iter().enumerate() {
                columns[i + j].push_back(self.and(a, b));
            }
        }
        self.sum_columns(columns)
    }

    /// The larger of two words of one width.
    pub(super) fn maximum(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let mut a_is_larger = self.and(a[0], !b[0]);
        for (&a, &b) in a.iter().zip(b).skip(1) {
            let differ = self.xor(a, b);
            a_is_larger = self.select(differ, a, a_is_larger);
        }
        a.iter().zip(b).map(|(&a, &b)| self.select(a_is_larger, a, b)).collect()
    }

    /// Whether at least `least` of `lits` hold, for `least` from 1 to their number.
    pub(super) fn at_least(&mut self, lits: &[Lit], least: usize) -> Lit {
        let total = self.sum_columns(vec![lits.iter().copied().collect()]);
        let lowest = least.trailing_zeros() as usize;
        total.iter().enumerate().skip(lowest + 1).fold(total[lowest], |enough, (index, &bit)| {
            if least >> index & 1 == 1 { self.and(bit, enough) } else { self.or(bit, enough) }
        })
    }

    fn select(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(then, otherwise)
    }

    /// Adds bits of weight 2^i, given in column `i`, with half and full adders.
    fn sum_columns(&mut self, columns: Vec<VecDeque<Lit>>) -> Vec<Lit> {
        let (mut columns, mut word, mut carries) = (columns.into_iter(), Vec::new(), Vec::new());
        loop {
            let mut bits = columns.next().unwrap_or_default();
            bits.extend(carries.drain(..));
            while let Some(a) = bits.pop_front() {
                let Some(b) = bits.pop_front() else {
                    word.push(a);
                    break;
                };
                let (mut sum, mut carry) = (self.xor(a, b), self.and(a, b));
                if let Some(c) = bits.pop_front() {
                    let second_carry = self.and(sum, c);
                    (sum, carry) = (self.xor(sum, c), self.or(carry, second_carry));
                }
                bits.push_back(sum);
                carries.push(carry);
            }
            if carries.is_empty() && columns.len() == 0 {
                return word;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use ubcount_numbers::Count;

    use super::*;

    /// The inputs for which `result` of two 3-bit words has the value `wanted`.
    fn preimages(result: fn(&mut Circuit, &[Lit], &[Lit]) -> Vec<Lit>, wanted: u64) -> Count {
        let mut circuit = Circuit::default();
        let inputs = circuit.inputs(6);
        for (index, bit) in result(&mut circuit, &inputs[..3], &inputs[3..]).into_iter().enumerate()
        {
            circuit.require(bit ^ (wanted >> index & 1 == 0));
        }
        circuit.count(&inputs.iter().map(|lit| lit.var()).collect()).unwrap()
    }

    #[test]
    fn circuits_agree_with_machine_arithmetic() {
        let check = |circuit, machine: fn(u64, u64) -> u64| {
            let results: Vec<u64> = (0..64).map(|bits| machine(bits % 8, bits / 8)).collect();
            for &wanted in BTreeSet::from_iter(&results) {
                let expected = results.iter().filter(|&&result| result == wanted).count() as u64;
                assert_eq!(preimages(circuit, wanted), expected.into(), "{wanted}");
            }
        };
        check(Circuit::add, |a, b| a + b);
        check(Circuit::multiply, |a, b| a * b);
        check(Circuit::maximum, u64::max);
        check(
            |circuit, a, b| {
                (1..=6).map(|least| circuit.at_least(&[a, b].concat(), least)).collect()
            },
            |a, b| (1 << (a.count_ones() + b.count_ones())) - 1,
        );
    }
}
