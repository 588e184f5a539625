//! Draws models over all variables, the existential ones included, by bucket elimination (Dechter, 1999).
//!
//! Variables are summed out one at a time and drawn in the reverse order. Where the treewidth is small, each
//! *bucket* holds a full table and no draw fails. Otherwise only the first buckets do, and the other variables
//! are summed out of a [`Frontier`], which keeps just the entries that matter.
//!
//! Lanes that agree on the variables of a bucket share one coin. Where events are rare most lanes agree, so a
//! block takes little longer than a single draw.

mod bucket;
mod frontier;
mod network;

use rand_pcg::Pcg64Mcg;
use ubcount_formula::{Budget, Formula};
use ubcount_graph::Elimination;
use ubcount_numbers::Real;

use self::bucket::Bucket;
use self::frontier::Frontier;
use self::network::Network;
use super::Source;
use crate::lanes::Lanes;
use crate::odds::Odds;
use crate::tuning::source_whole_models::{FEW_ENTRIES, MOST_ENTRIES};

pub(crate) struct WholeModels {
    /// In the order of elimination. The variables of the frontier come after them.
    buckets: Vec<Bucket>,
    frontier: Option<Frontier>,
    /// The formula's variables, and those that its long clauses add.
    var_count: usize,
    /// The weight that is drawn from, as a share of that of all assignments.
    pub(crate) fraction: Real,
}

impl WholeModels {
    /// `odds` are those of all variables, and XORs are passed over. A frontier is tried only if a `useful` fraction
    /// is given, above which it need not be tight. `None` if the formula is too wide, or the budget ends.
    pub(crate) fn new(
        formula: &Formula,
        odds: &Odds,
        useful: Option<Real>,
        budget: &mut Budget,
    ) -> Option<Self> {
        let network = Network::new(formula, odds, budget);
        let narrow = network.narrow(budget).filter(|(_, order)| entries(order) <= MOST_ENTRIES);
        let size = narrow.as_ref().map_or(MOST_ENTRIES, |(_, order)| entries(order));
        let useful = useful.filter(|_| size > FEW_ENTRIES);
        let wide = useful.and_then(|useful| Self::wide(&network, useful, size, budget));
        match narrow {
            Some((network, elimination)) if wide.as_ref().is_none_or(Self::is_loose) => {
                Some(Self::with_buckets(network, &elimination.order, &[], budget)?.0)
            }
            _ => wide.filter(|wide| wide.frontier.as_ref().is_some_and(Frontier::is_usable)),
        }
    }

    fn is_loose(&self) -> bool {
        self.frontier.as_ref().is_some_and(|frontier| frontier.is_loose)
    }

    fn wide(network: &Network, useful: Real, entries: usize, budget: &mut Budget) -> Option<Self> {
        let (network, [first, rest]) = network.wide(budget)?;
        let (whole, later) = Self::with_buckets(network, &first, &rest, budget)?;
        whole.with_frontier(later, useful, entries, budget)
    }

    fn with_frontier(
        self,
        later: Vec<Bucket>,
        useful: Real,
        entries: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let mut frontier = Frontier::new(later, self.var_count, budget)?;
        frontier.tighten(useful / self.fraction, entries, budget);
        Some(Self { fraction: self.fraction * frontier.total(), frontier: Some(frontier), ..self })
    }

    /// Eliminates the `first` variables. Also returns the buckets of the `rest`, which have sent no messages.
    fn with_buckets(
        network: Network,
        first: &[u32],
        rest: &[u32],
        budget: &mut Budget,
    ) -> Option<(Self, Vec<Bucket>)> {
        let var_count = network.var_count;
        let (mut buckets, fraction) = bucket::eliminate(network, first, rest, budget)?;
        let later = buckets.split_off(first.len());
        Some((Self { buckets, frontier: None, var_count, fraction }, later))
    }
}

fn entries(elimination: &Elimination) -> usize {
    elimination.neighbours.iter().map(|others| 2 << others.len()).sum()
}

impl Source for WholeModels {
    fn draw(&self, drawn: &mut [Lanes], rng: &mut Pcg64Mcg, budget: &mut Budget) -> Lanes {
        let values = &mut vec![Lanes::NONE; self.var_count];
        let alive = self.frontier.as_ref().map_or(Lanes::ALL, |one| one.draw(values, rng, budget));
        for bucket in self.buckets.iter().rev() {
            bucket.draw(values, alive, rng, budget);
        }
        drawn.copy_from_slice(&values[..drawn.len()]);
        alive
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use ubcount_tests::{brute_force, unions};

    use super::*;

    /// With all variables on a frontier, whose floor falls while the messages fit into so many `entries`.
    fn by_frontier(network: &Network, entries: usize, budget: &mut Budget) -> WholeModels {
        let (network, order) =
            network.chained(&Vec::from_iter(0..network.var_count as u32), budget);
        let (whole, later) = WholeModels::with_buckets(network, &[], &order, budget).unwrap();
        whole.with_frontier(later, Real::ONE, entries, budget).unwrap()
    }

    #[test]
    fn each_model_comes_with_its_weight_over_the_bound_whatever_the_floor() {
        const BLOCKS: usize = 32;
        let (rng, budget) = (&mut Pcg64Mcg::seed_from_u64(1), &mut Budget::unlimited());
        let (mut loose, mut failed) = (0, 0);
        for formula in (0..40).map(|seed| unions::union(seed, seed % 4 > 0)) {
            let odds = Odds::new(&formula, &Vec::from_iter(formula.vars()));
            let models = brute_force::models(&formula);
            let chance = |&model: &u32| -> Real {
                let pairs = odds.chances.iter().enumerate();
                pairs.map(|(var, pair)| pair[model as usize >> var & 1]).product()
            };
            let truth: Real = models.iter().map(chance).sum();
            let network = Network::new(&formula, &odds, budget);
            let full = WholeModels::new(&formula, &odds, None, budget).unwrap();
            assert!(truth.is_zero() || ((full.fraction / truth).to_f64() - 1.0).abs() < 1e-12);
            let sparse = [60, 400, 1 << 20].map(|entries| by_frontier(&network, entries, budget));
            for source in sparse.iter().chain([&full]).filter(|_| !truth.is_zero()) {
                assert!(source.fraction * Real::new(1.0 + 1e-12) >= truth);
                assert!(source.is_loose() || source.fraction <= truth.shifted(12));
                loose += usize::from(source.is_loose());
                let (mut seen, mut drawn) =
                    (vec![0; models.len()], vec![Lanes::NONE; odds.chances.len()]);
                for _ in 0..BLOCKS {
                    let alive = source.draw(&mut drawn, rng, budget);
                    failed += (!alive).count();
                    for lane in alive.iter() {
                        let bits = drawn
                            .iter()
                            .rev()
                            .fold(0, |bits, one| bits << 1 | u32::from(one.has(lane)));
                        seen[models.binary_search(&bits).expect("a model")] += 1;
                    }
                }
                // Each literal has its share of the draws, and the likely models have theirs.
                let is_near = |is_counted: &dyn Fn(u32) -> bool| {
                    let counted = models.iter().zip(&seen).filter(|(model, _)| is_counted(**model));
                    let weight: Real = counted.clone().map(|(model, _)| chance(model)).sum();
                    let mean = (weight / source.fraction).to_f64() * (512 * BLOCKS) as f64;
                    (counted.map(|(_, &times)| f64::from(times)).sum::<f64>() - mean).abs()
                        < 5.0 * mean.sqrt() + 3.0
                };
                assert!(
                    (0..2 * drawn.len())
                        .all(|code| is_near(&|model| model as usize >> (code / 2) & 1 == code % 2))
                );
                let likely = models.iter().filter(|model| chance(model).shifted(4) > truth);
                assert!(likely.into_iter().all(|&one| is_near(&|model| model == one)));
            }
        }
        assert!(loose > 10 && failed > 10_000, "{loose}, {failed}");
    }
}
