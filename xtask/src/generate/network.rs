//! A binarized network with one hidden layer, and its plain simulation.

use rand::RngExt;
use rand_pcg::Pcg64;

/// As many as there are digits.
pub(super) const CLASSES: usize = 10;

/// A layer's values or a neuron's signs. The bits past the last are 0.
#[derive(Clone)]
pub(super) struct Bits(Vec<u64>);

impl Bits {
    fn from_fn(length: usize, mut value: impl FnMut(usize) -> bool) -> Self {
        let mut words = vec![0; length.div_ceil(64)];
        (0..length).for_each(|index| words[index / 64] |= u64::from(value(index)) << (index % 64));
        Self(words)
    }

    pub(super) fn random(length: usize, rng: &mut Pcg64) -> Self {
        Self::from_fn(length, |_| rng.random())
    }

    pub(super) fn get(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    pub(super) fn flip(&mut self, index: usize) {
        self.0[index / 64] ^= 1 << (index % 64);
    }

    fn distance(&self, other: &Self) -> i64 {
        self.0.iter().zip(&other.0).map(|(a, b)| i64::from((a ^ b).count_ones())).sum()
    }
}

/// Its sum is the bias plus the number of its inputs that differ from their signs.
pub(super) struct Neuron {
    pub(super) signs: Bits,
    pub(super) bias: i64,
}

impl Neuron {
    /// Its sum is 0 in the middle, give or take a standard deviation.
    fn random(inputs: usize, rng: &mut Pcg64) -> Self {
        let spread = inputs.isqrt() as i64 / 2;
        let bias = rng.random_range(-spread..=spread) - inputs.div_ceil(2) as i64;
        Self { signs: Bits::random(inputs, rng), bias }
    }

    fn sum(&self, inputs: &Bits) -> i64 {
        self.signs.distance(inputs) + self.bias
    }
}

/// A hidden neuron fires if its sum is not negative. The label is the class with the largest sum.
pub(super) struct Network {
    pub(super) inputs: usize,
    pub(super) hidden: Vec<Neuron>,
    pub(super) classes: [Neuron; CLASSES],
}

impl Network {
    pub(super) fn random(inputs: usize, neurons: usize, rng: &mut Pcg64) -> Self {
        let hidden = (0..neurons).map(|_| Neuron::random(inputs, rng)).collect();
        Self { inputs, hidden, classes: std::array::from_fn(|_| Neuron::random(neurons, rng)) }
    }

    /// The label of `input`, which is the first of equals, and its lead over the next class.
    pub(super) fn classify(&self, input: &Bits) -> (usize, i64) {
        let fired = Bits::from_fn(self.hidden.len(), |index| self.hidden[index].sum(input) >= 0);
        let mut ranking: [_; CLASSES] =
            std::array::from_fn(|class| (-self.classes[class].sum(&fired), class));
        ranking.sort_unstable();
        (ranking[0].1, ranking[1].0 - ranking[0].0)
    }
}
