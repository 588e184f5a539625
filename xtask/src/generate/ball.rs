//! The inputs within a Hamming distance of a centre.

use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand_pcg::Pcg64;

use super::network::Bits;

pub(super) struct Ball {
    inputs: usize,
    radius: usize,
    /// Draws a distance, in proportion to the number of points at it.
    distances: WeightedIndex<f64>,
    /// log₂ of the number of points.
    pub(super) log2_size: f64,
}

impl Ball {
    pub(super) fn new(inputs: usize, radius: usize) -> Self {
        let radius = radius.min(inputs);
        let mut log2_shells = vec![0.0];
        for distance in 0..radius {
            let growth = (inputs - distance) as f64 / (distance + 1) as f64;
            log2_shells.push(log2_shells[distance] + growth.log2());
        }
        let largest = log2_shells.iter().copied().fold(0.0, f64::max);
        let shares = || log2_shells.iter().map(|shell| (shell - largest).exp2());
        let distances = WeightedIndex::new(shares()).expect("the largest share is 1");
        Self { inputs, radius, distances, log2_size: largest + shares().sum::<f64>().log2() }
    }

    /// A uniform point.
    pub(super) fn draw(&self, centre: &Bits, rng: &mut Pcg64) -> Bits {
        let (mut point, distance) = (centre.clone(), self.distances.sample(rng));
        for position in rand::seq::index::sample(rng, self.inputs, distance) {
            point.flip(position);
        }
        point
    }

    /// The number of points that pass `test`, by trying each.
    pub(super) fn count(&self, centre: &Bits, test: &impl Fn(&Bits) -> bool) -> u64 {
        self.count_from(0, self.radius, &mut centre.clone(), test)
    }

    fn count_from(
        &self,
        first: usize,
        flips: usize,
        point: &mut Bits,
        test: &impl Fn(&Bits) -> bool,
    ) -> u64 {
        let mut count = u64::from(test(point));
        for position in (first..self.inputs).take_while(|_| flips > 0) {
            point.flip(position);
            count += self.count_from(position + 1, flips - 1, point, test);
            point.flip(position);
        }
        count
    }
}
