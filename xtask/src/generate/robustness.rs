//! The question that NPAQ (Baluta et al., CCS 2019) asks of a binarized network: how many inputs near
//! a given one get another label. The count comes from simulating the network, not its clauses.

use anyhow::{Result, ensure};
use clap::ValueEnum;
use rand::RngExt;
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Lit, Var, VarSet};

use super::ball::Ball;
use super::cardinality::Encoding;
use super::families::Benchmark;
use super::network::{Bits, CLASSES, Network};
use crate::reference::Known;

const USUAL_NEURONS: u16 = 100;
const USUAL_RADIUS: u16 = 10;
/// A formula with more takes several gigabytes.
const MOST_CLAUSES: usize = 40_000_000;
/// A ball of up to this many points is enumerated, in about a second.
const MOST_ENUMERATED_LOG2: f64 = 21.0;
/// A centre is kept if this many of so many draws change the label. At 1 in 400, a share below 1 in
/// 1,000 hardly ever passes.
const PILOT: (usize, usize) = (25, 10_000);
/// The estimate stops at so many hits, for a standard error below 2%, or else at so many draws.
const ESTIMATE: (usize, usize) = (4_000, 4_000_000);
/// Enough random inputs for one to lie on the border of two classes.
const STARTS: usize = 64;
/// The flips that are tried, for each input, on the way from that border.
const FLIPS_PER_INPUT: usize = 20;

/// The options of the `robustness` family.
#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Options of the robustness family")]
pub(super) struct Query {
    /// The width of the hidden layer
    #[arg(long, value_name = "N", default_value_t = USUAL_NEURONS, value_parser = clap::value_parser!(u16).range(1..))]
    neurons: u16,
    /// The most input bits that may differ from the centre
    #[arg(long, value_name = "N", default_value_t = USUAL_RADIUS)]
    radius: u16,
    /// How sums become clauses
    #[arg(long, value_name = "NAME", value_enum, default_value_t)]
    encoding: Encoding,
}

impl Default for Query {
    fn default() -> Self {
        Self { neurons: USUAL_NEURONS, radius: USUAL_RADIUS, encoding: Encoding::default() }
    }
}

impl Query {
    /// Fails if the formula would be too large, judging by one neuron of each layer.
    pub(super) fn check(self, inputs: usize) -> Result<()> {
        let clauses_of_neuron = |inputs: usize| {
            let mut formula = Formula::new(inputs);
            let lits: Vec<Lit> = formula.vars().map(Var::positive).collect();
            self.encoding.threshold(&mut formula, &lits, inputs as i64 / 2);
            formula.clauses().len()
        };
        let neurons = usize::from(self.neurons);
        ensure!(neurons <= 4096, "a hidden layer has at most 4096 neurons, not {neurons}");
        let clauses =
            neurons * clauses_of_neuron(inputs) + CLASSES * clauses_of_neuron(neurons / 2);
        ensure!(
            clauses <= MOST_CLAUSES,
            "this network takes about {clauses} clauses, over the limit of {MOST_CLAUSES}"
        );
        Ok(())
    }

    pub(super) fn benchmark(self, inputs: usize, rng: &mut Pcg64) -> Benchmark {
        let network = Network::random(inputs, self.neurons.into(), rng);
        let ball = Ball::new(inputs, self.radius.into());
        let centre = choose_centre(&network, &ball, rng);
        let count = if ball.log2_size <= MOST_ENUMERATED_LOG2 {
            Some(Known::Exact(ball.count(&centre, &changes_label(&network, &centre)).into()))
        } else {
            estimate_log2(&network, &ball, &centre, rng).map(Known::Log2)
        };
        let encoding = self.encoding.to_possible_value().unwrap_or_default();
        let shape = format!("{}-h{}-r{}", encoding.get_name(), self.neurons, self.radius);
        Benchmark { shape, formula: self.formula(&network, &centre), is_qbf: false, count }
    }

    fn formula(self, network: &Network, centre: &Bits) -> Formula {
        let differing = |lits: &[Lit], bits: &Bits| -> Vec<Lit> {
            lits.iter().enumerate().map(|(index, &lit)| lit ^ bits.get(index)).collect()
        };
        let mut formula = Formula::new(network.inputs);
        let inputs: Vec<Lit> = formula.vars().map(Var::positive).collect();
        self.encoding.at_most(&mut formula, &differing(&inputs, centre), self.radius.into(), None);
        let fire = network.hidden.iter().map(|neuron| {
            self.encoding.threshold(&mut formula, &differing(&inputs, &neuron.signs), -neuron.bias)
        });
        let hidden: Vec<Lit> = fire.collect();

        let label = network.classify(centre).0;
        let own = &network.classes[label];
        let mut beaten = Vec::new();
        for (class, rival) in
            network.classes.iter().enumerate().filter(|(class, _)| *class != label)
        {
            // Where their signs differ, a neuron adds 1 to one of the two sums. With `won` of those
            // `contested` for the rival, its lead is 2·won − contested + the difference in bias.
            let mut contested = differing(&hidden, &rival.signs);
            let mut differs = (0..).map(|index| rival.signs.get(index) != own.signs.get(index));
            contested.retain(|_| differs.next() == Some(true));
            let twice = contested.len() as i64 + own.bias - rival.bias + i64::from(class > label);
            beaten.push(self.encoding.threshold(
                &mut formula,
                &contested,
                (twice + 1).div_euclid(2),
            ));
        }
        formula.add_clause(beaten);
        formula.set_projection(VarSet::first(network.inputs));
        formula
    }
}

fn changes_label<'a>(network: &'a Network, centre: &Bits) -> impl Fn(&Bits) -> bool + use<'a> {
    let label = network.classify(centre).0;
    move |point| network.classify(point).0 != label
}

/// An input that the network is as sure of as [`PILOT`] allows, since a trained one is sure of most.
/// The search climbs from a border between classes.
fn choose_centre(network: &Network, ball: &Ball, rng: &mut Pcg64) -> Bits {
    let lead = |input: &Bits| network.classify(input).1;
    let starts = (0..STARTS).map(|_| Bits::random(network.inputs, rng));
    let mut centre = starts.min_by_key(lead).expect("there are starts");
    let (mut point, mut best) = (centre.clone(), lead(&centre));
    for _ in 0..FLIPS_PER_INPUT * network.inputs {
        let index = rng.random_range(0..network.inputs);
        point.flip(index);
        let reached = lead(&point);
        if reached < best {
            point.flip(index);
        } else if reached > best {
            if sample(network, ball, &point, PILOT, rng).0 < PILOT.0 {
                break;
            }
            (centre, best) = (point.clone(), reached);
        }
    }
    centre
}

/// The hits and the draws, when either has reached its limit.
fn sample(
    network: &Network,
    ball: &Ball,
    centre: &Bits,
    (most_hits, most_draws): (usize, usize),
    rng: &mut Pcg64,
) -> (usize, usize) {
    let (is_hit, mut hits, mut draws) = (changes_label(network, centre), 0, 0);
    while hits < most_hits && draws < most_draws {
        hits += usize::from(is_hit(&ball.draw(centre, rng)));
        draws += 1;
    }
    (hits, draws)
}

/// `None` if the hits are too few to tell.
fn estimate_log2(network: &Network, ball: &Ball, centre: &Bits, rng: &mut Pcg64) -> Option<f64> {
    let (hits, draws) = sample(network, ball, centre, ESTIMATE, rng);
    (hits >= ESTIMATE.0 / 10).then(|| ball.log2_size + (hits as f64 / draws as f64).log2())
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::super::cardinality::tests::extends;
    use super::*;

    #[test]
    fn the_clauses_accept_as_many_inputs_as_the_network() {
        for (seed, &encoding) in (0..12).zip(Encoding::value_variants().iter().cycle()) {
            let query = Query { neurons: 6 + seed, radius: 2 + seed % 4, encoding };
            let benchmark = query.benchmark(8, &mut Pcg64::seed_from_u64(seed.into()));
            let inputs = (0..256).map(|bits| [0, 1, 2, 3, 4, 5, 6, 7].map(|i| bits >> i & 1 == 1));
            let accepted = inputs.filter(|input| extends(&benchmark.formula, input)).count() as u64;
            assert!(accepted > 0);
            assert_eq!(benchmark.count, Some(Known::Exact(accepted.into())), "{seed}");
        }
    }

    #[test]
    fn draws_agree_with_enumeration_and_the_label_changes_often_enough() {
        for (inputs, radius) in [(14, 9), (70, 3), (200, 2)] {
            let rng = &mut Pcg64::seed_from_u64(1);
            let (network, ball) = (Network::random(inputs, 30, rng), Ball::new(inputs, radius));
            let centre = choose_centre(&network, &ball, rng);
            let exact = (ball.count(&centre, &changes_label(&network, &centre)) as f64).log2();
            assert!(exact >= ball.log2_size - 1000f64.log2());
            assert!((estimate_log2(&network, &ball, &centre, rng).unwrap() - exact).abs() < 0.1);
        }
    }
}
