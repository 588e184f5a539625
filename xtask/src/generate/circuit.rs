//! Builds a circuit, encodes it as clauses (Tseitin), and counts its outputs by simulation.

use std::collections::HashSet;

use rand::RngExt;
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Lit, Var, VarSet, Xor};
use ubcount_numbers::Count;

/// The most inputs whose assignments are all simulated, which takes under a second.
const MOST_SIMULATED_INPUTS: usize = 18;

#[derive(Clone, Copy)]
enum Node {
    Input,
    And(Lit, Lit),
    Xor(Lit, Lit),
}

/// Node `i` is variable `i`, and reads only earlier nodes.
#[derive(Default)]
pub(super) struct Circuit {
    nodes: Vec<Node>,
    required: Vec<Lit>,
}

impl Circuit {
    fn push(&mut self, node: Node) -> Lit {
        self.nodes.push(node);
        Var::from_index(self.nodes.len() - 1).positive()
    }

    pub(super) fn inputs(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.push(Node::Input)).collect()
    }

    pub(super) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.push(Node::And(a, b))
    }

    pub(super) fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub(super) fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.push(Node::Xor(a, b))
    }

    /// An AND or an XOR of two of `wires`, under random signs.
    pub(super) fn random_gate(&mut self, wires: &[Lit], rng: &mut Pcg64) -> Lit {
        let positions = rand::seq::index::sample(rng, wires.len(), 2);
        let [a, b] = [0, 1].map(|side| wires[positions.index(side)] ^ rng.random());
        if rng.random_ratio(1, 3) { self.xor(a, b) } else { self.and(a, b) }
    }

    pub(super) fn require(&mut self, lit: Lit) {
        self.required.push(lit);
    }

    /// Requires `count` random parities, each of about half of `lits`.
    pub(super) fn require_parities(&mut self, lits: &[Lit], count: usize, rng: &mut Pcg64) {
        for _ in 0..count {
            let chosen: Vec<Lit> = lits.iter().copied().filter(|_| rng.random()).collect();
            if let Some(sum) = chosen.into_iter().reduce(|sum, lit| self.xor(sum, lit)) {
                self.require(sum ^ rng.random());
            }
        }
    }

    /// The clauses, with no projection.
    pub(super) fn formula(&self) -> Formula {
        let mut formula = Formula::new(self.nodes.len());
        for (output, &node) in formula.vars().map(Var::positive).zip(&self.nodes) {
            let clauses = match node {
                Node::Input => Vec::new(),
                Node::And(a, b) => vec![vec![!output, a], vec![!output, b], vec![output, !a, !b]],
                Node::Xor(a, b) => Xor::odd([a, b, !output]).clauses().collect(),
            };
            clauses.into_iter().for_each(|clause| formula.add_clause(clause));
        }
        self.required.iter().for_each(|&lit| formula.add_clause([lit]));
        formula
    }

    /// The number of patterns on `projection`, if the inputs are few enough to try them all.
    pub(super) fn count(&self, projection: &VarSet) -> Option<Count> {
        let inputs = self.nodes.iter().filter(|node| matches!(node, Node::Input)).count();
        if inputs > MOST_SIMULATED_INPUTS {
            return None;
        }
        let mut patterns = HashSet::new();
        for first in (0..1 << inputs).step_by(64) {
            let values = self.simulate(first);
            let allowed = self.required.iter().fold(!0, |all, &lit| all & value(&values, lit));
            for lane in (0..64).filter(|lane| allowed >> lane & 1 == 1) {
                let mut pattern = vec![0u8; projection.len().div_ceil(8)];
                for (position, var) in projection.iter().enumerate() {
                    pattern[position / 8] |=
                        ((values[var.index()] >> lane & 1) as u8) << (position % 8);
                }
                patterns.insert(pattern);
            }
        }
        Some(Count::from(patterns.len() as u64))
    }

    /// Every node's values under the 64 input assignments from number `first`.
    fn simulate(&self, first: u64) -> Vec<u64> {
        let mut values = Vec::with_capacity(self.nodes.len());
        let mut inputs = 0;
        for &node in &self.nodes {
            values.push(match node {
                Node::Input => {
                    inputs += 1;
                    (0..64).map(|lane| ((first + lane) >> (inputs - 1) & 1) << lane).sum()
                }
                Node::And(a, b) => value(&values, a) & value(&values, b),
                Node::Xor(a, b) => value(&values, a) ^ value(&values, b),
            });
        }
        values
    }
}

fn value(values: &[u64], lit: Lit) -> u64 {
    if lit.is_positive() { values[lit.var().index()] } else { !values[lit.var().index()] }
}
