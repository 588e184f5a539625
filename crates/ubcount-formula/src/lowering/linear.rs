//! Linear constraints as gates: a decision diagram where that is small, and else adders (Eén and
//! Sörensson, "Translating Pseudo-Boolean Constraints into SAT", JSAT 2006).
//!
//! A diagram propagates well and suits search. Adders take a few gates for each bit of a coefficient,
//! however large the sums are.

use std::cmp::Reverse;
use std::collections::VecDeque;

use crate::{Formula, Linear, Lit};

/// The most nodes in a diagram for each 1 in the binary coefficients, which would cost adders two
/// gates. A constraint that is asserted gains much from propagation.
const ASSERTED_NODES: usize = 32;
/// The same for a constraint that feeds other gates. Those are mostly simulated, and then only size counts.
const REIFIED_NODES: usize = 4;

impl Formula {
    /// A literal that holds exactly when `linear` does. It is the output of ordinary gates.
    pub fn holds(&mut self, linear: &Linear) -> Lit {
        self.linear_gates(linear, REIFIED_NODES)
    }

    pub(super) fn encode_linear(&mut self, linear: &Linear) {
        let holds = self.linear_gates(linear, ASSERTED_NODES);
        self.add_clause([holds]);
    }

    fn linear_gates(&mut self, linear: &Linear, nodes_per_one: usize) -> Lit {
        // New gates must not take the number of a variable that only the constraint mentions.
        linear.terms().last().into_iter().for_each(|term| self.declare(term.1.var()));
        let ones: usize = linear.terms().iter().map(|term| term.0.count_ones() as usize).sum();
        self.diagram(linear, nodes_per_one * ones).unwrap_or_else(|| {
            let sum = self.binary_sum(linear.terms());
            let reaches = self.reaches(&sum, linear.at_least());
            if linear.at_most() == linear.total() {
                return reaches;
            }
            let exceeds = self.reaches(&sum, linear.at_most() + 1);
            self.and([reaches, !exceeds])
        })
    }

    /// A multiplexer for each partial sum that leaves the constraint undecided, unless there are too many.
    fn diagram(&mut self, linear: &Linear, most_nodes: usize) -> Option<Lit> {
        let mut terms = linear.terms().to_vec();
        terms.sort_by_key(|term| Reverse(term.0));
        let (low, high) = (linear.at_least(), linear.at_most());
        let verdict = |sum: u128, rest: u128| match () {
            () if sum > high || sum + rest < low => Some(false),
            () => (sum >= low && sum + rest <= high).then_some(true),
        };
        let (mut layers, mut sums, mut rest, mut nodes) = (Vec::new(), vec![0], linear.total(), 0);
        for &(coefficient, _) in &terms {
            sums.retain(|&sum| verdict(sum, rest).is_none());
            nodes += sums.len();
            (nodes <= most_nodes).then_some(())?;
            layers.push(sums.clone());
            sums.extend(layers.last()?.iter().map(|sum| sum + coefficient));
            sums.sort();
            sums.dedup();
            rest -= coefficient;
        }
        let truth = self.constant(true);
        let node = |(sums, lits): &(Vec<u128>, Vec<Lit>), sum: u128, rest: u128| match verdict(
            sum, rest,
        ) {
            Some(value) => truth ^ !value,
            None => lits[sums.partition_point(|&other| other < sum)],
        };
        let mut below = Default::default();
        for (&(coefficient, lit), sums) in terms.iter().zip(layers).rev() {
            let mut select = |sum: u128| {
                self.ite(lit, node(&below, sum + coefficient, rest), node(&below, sum, rest))
            };
            let lits = sums.iter().map(|&sum| select(sum)).collect();
            below = (sums, lits);
            rest += coefficient;
        }
        Some(node(&below, 0, rest))
    }

    /// The bits of the sum, the lowest first.
    fn binary_sum(&mut self, terms: &[(u128, Lit)]) -> Vec<Lit> {
        let (mut bits, mut carries) = (Vec::new(), VecDeque::new());
        let all = terms.iter().fold(0, |all, term| all | term.0);
        while all >> bits.len() != 0 || !carries.is_empty() {
            let own = terms.iter().filter(|term| term.0 >> bits.len() & 1 == 1);
            let mut column: VecDeque<Lit> =
                own.map(|term| term.1).chain(carries.drain(..)).collect();
            let zero = self.constant(false);
            while column.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(zero));
                column.push_back(self.xor([a, b, c]));
                carries.push_back(self.majority(a, b, c));
            }
            bits.push(column.pop_front().unwrap_or(zero));
        }
        bits
    }

    /// Whether the number with these `bits` is at least `bound`, which has no more bits.
    fn reaches(&mut self, bits: &[Lit], bound: u128) -> Lit {
        let truth = self.constant(true);
        bits.iter().enumerate().fold(truth, |lower_bits_reach, (index, &bit)| {
            self.majority(bit, truth ^ (bound >> index & 1 == 1), lower_bits_reach)
        })
    }
}
