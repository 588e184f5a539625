//! Mini-buckets over the weighted tables of a network with finite domains.
//!
//! The tables enter as logarithms that are rounded up, and a value's chance is rounded up to a whole number of
//! tickets. One last coin takes back both excesses, so each model is drawn in proportion to its true weight,
//! and an assignment of weight 0 never. Hence every draw that does not fail is a hit.

use std::sync::Arc;

use rand::Rng;
use ubcount_formula::{Budget, Leaves, Var, ones};
use ubcount_numbers::Real;
use ubcount_tables::Network;

use super::factors::{Factors, LogTable};
use super::logs::{BIT, CURVES, Log};
use super::passes::{LOWEST_SUM, tightened};
use super::{Allowance, largest_layout};
use crate::coin::toss;
use crate::tuning::proposal_buckets_draws::{LANE_STEPS, STEPS_PER_WORK};

/// The values of a variable share 2^this tickets.
const TICKET_BITS: i64 = 52;

/// A network whose tables are each divided by their greatest entry.
pub(crate) struct LogNetwork {
    network: Network,
    pub(crate) sizes: Vec<usize>,
    /// The variables of the formula that a draw gives values to.
    support: Vec<Var>,
    tables: Vec<LogTable>,
    /// For each entry of each table: its true value over the rounded one.
    corrections: Vec<Vec<Real>>,
    /// The count if every entry were the greatest of its table.
    pub(crate) total: Real,
}

pub(crate) struct NetworkBuckets {
    network: Arc<LogNetwork>,
    /// The variables in the order in which they are drawn, each with its tables.
    buckets: Vec<(usize, Vec<LogTable>)>,
    /// The bound on the count, as a share of the network's `total`.
    pub(crate) fraction: Real,
    pub(crate) is_exact: bool,
    pub(crate) width: usize,
}

impl LogNetwork {
    /// `None` if some variable is existential, or if some table or variable shows that there is no model.
    pub(crate) fn new(
        network: Network,
        leaves: &Leaves<Real>,
        support: Vec<Var>,
        budget: &mut Budget,
    ) -> Option<Self> {
        let (weighted, sizes) = (network.weighted_tables(leaves)?, network.sizes());
        let mut degrees = vec![0; sizes.len()];
        weighted.iter().flat_map(|table| &table.0).for_each(|&var| degrees[var as usize] += 1);
        let mut total: Real = sizes.iter().map(|&size| Real::new(size as f64)).product();
        let (mut tables, mut corrections) = (Vec::new(), Vec::new());
        for (scope, entries) in weighted {
            let most = entries.iter().copied().max().filter(|most| !most.is_zero())?;
            let floor =
                LOWEST_SUM / 2 / scope.iter().map(|&var| degrees[var as usize]).fold(1, Log::max);
            let log =
                |&entry: &Real| (((entry / most).log2() * f64::from(BIT)).ceil() as Log).max(floor);
            let logs = Vec::from_iter(entries.iter().map(log));
            let correction = |(&entry, &log): (&Real, &Log)| entry / most / CURVES.real(log.into());
            corrections.push(entries.iter().zip(&logs).map(correction).collect());
            budget.spend(30 + 6 * entries.len() as u64);
            tables.push((scope, logs));
            total *= most;
        }
        Some(Self { network, sizes, support, tables, corrections, total })
    }

    /// The index of the entry that `values` select in a table over `scope`.
    fn index(&self, scope: &[u32], values: &[usize]) -> usize {
        scope.iter().rfold(0, |index, &var| index * self.sizes[var as usize] + values[var as usize])
    }
}

impl NetworkBuckets {
    /// `None` on cancellation.
    pub(crate) fn new(
        network: &Arc<LogNetwork>,
        allowance: Allowance,
        budget: &mut Budget,
    ) -> Option<Self> {
        let factors =
            Factors { sizes: &network.sizes, tables: &network.tables, ..Factors::default() };
        let (layout, width) = largest_layout(factors, allowance, budget);
        let (mut entries, bound) = tightened(&layout, factors, allowance.passes, budget)?;
        let mut table =
            |at: usize| (layout.shapes[at].scope[1..].to_vec(), std::mem::take(&mut entries[at]));
        let buckets = layout.buckets.iter().rev().map(|range| {
            (layout.shapes[range.start].scope[0] as usize, range.clone().map(&mut table).collect())
        });
        let assignments: Real = network.sizes.iter().map(|&size| Real::new(size as f64)).product();
        Some(Self {
            network: Arc::clone(network),
            buckets: buckets.collect(),
            // Each variable gives up one unit of its chances, which leaves room to round its tickets up.
            fraction: CURVES.real(bound + network.sizes.len() as i64) / assignments,
            is_exact: !layout.is_split(),
            width,
        })
    }

    /// Draws into `lanes` of `words`, and returns the lanes that did not fail.
    pub(crate) fn draw(
        &self,
        words: &mut [u64],
        lanes: u64,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> u64 {
        let LogNetwork { network, sizes, support, .. } = &*self.network;
        let (mut values, mut logs, mut steps, mut hits) = (vec![0; sizes.len()], Vec::new(), 0, 0);
        for lane in ones(lanes) {
            if !self
                .draw_values(&mut values, &mut logs, &mut steps, rng)
                .is_some_and(|stays| toss(stays, rng))
            {
                continue;
            }
            hits |= 1 << lane;
            if !support.is_empty() {
                let model = network.assignment(&values);
                for (word, var) in words.iter_mut().zip(support) {
                    *word =
                        *word & !(1 << lane) | u64::from(model[var.index()] == Some(true)) << lane;
                }
                steps += LANE_STEPS * model.len();
            }
        }
        budget.spend((steps / STEPS_PER_WORK) as u64);
        hits
    }

    /// Fills `values`, unless the draw fails, and returns the chance with which it is to stay. `logs` is a buffer.
    fn draw_values(
        &self,
        values: &mut [usize],
        logs: &mut Vec<i64>,
        steps: &mut usize,
        rng: &mut impl Rng,
    ) -> Option<Real> {
        let (network, mut stays) = (&*self.network, Real::ONE);
        for (var, tables) in &self.buckets {
            let size = network.sizes[*var];
            logs.clear();
            logs.resize(size, TICKET_BITS * i64::from(BIT) - 1);
            for (others, entries) in tables {
                let row = &entries[size * network.index(others, values)..];
                logs.iter_mut().zip(row).for_each(|(sum, &log)| *sum += i64::from(log));
                *steps += size + 2 * others.len() + (entries.len() >> 15).min(40);
            }
            *steps += LANE_STEPS * (4 + size / 2);
            let tickets = |log: i64| CURVES.real(log).to_f64() as i64 + 1;
            let mut drawn = (rng.next_u64() >> (64 - TICKET_BITS)) as i64;
            values[*var] = logs.iter().position(|&log| {
                drawn -= tickets(log);
                drawn < 0
            })?;
            let log = logs[values[*var]];
            stays *= CURVES.real(log) / Real::new(tickets(log) as f64);
        }
        *steps += LANE_STEPS * network.tables.len();
        let tables = network.tables.iter().zip(&network.corrections);
        Some(
            tables.map(|((scope, _), own)| own[network.index(scope, values)]).product::<Real>()
                * stays,
        )
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;
    use ubcount_formula::{Formula, Table};
    use ubcount_tests::brute_force;

    use super::*;

    #[test]
    fn each_model_is_drawn_in_proportion_to_its_weight_even_where_tables_are_cut() {
        const DRAWS: usize = 1 << 17;
        let (rng, budget) = (&mut Pcg64::seed_from_u64(1), &mut Budget::unlimited());
        for (sizes, zeros) in [(&[3, 4, 5, 3, 2][..], 0.0), (&[5, 5, 5], 0.3), (&[2; 9], 0.02)] {
            let mut formula = Formula::default();
            let domains = Vec::from_iter(sizes.iter().map(|&size| formula.new_domain(size)));
            for (a, b) in (0..sizes.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let entry =
                    |_| if rng.random_bool(zeros) { 0.0 } else { rng.random_range(1..9).into() };
                let entries = (0..sizes[a] * sizes[b]).map(entry).collect();
                formula.add_table(
                    Table::new(vec![domains[a].clone(), domains[b].clone()], entries).unwrap(),
                );
            }
            let (network, vars) = (Network::new(&formula, budget), formula.vars().collect());
            let network =
                &Arc::new(LogNetwork::new(network, &Leaves::default(), vars, budget).unwrap());
            let [first, last] = [1, 8].map(|passes| {
                let allowance = Allowance { shaping: 0, entries: 16, width: 1, passes };
                NetworkBuckets::new(network, allowance, budget).unwrap()
            });
            assert!(!last.is_exact && last.fraction < first.fraction);
            let (mut seen, mut words) =
                (vec![0.0; 1 << formula.var_count()], vec![0; formula.var_count()]);
            for _ in 0..DRAWS / 64 {
                for lane in ones(last.draw(&mut words, u64::MAX, rng, budget)) {
                    seen[words.iter().rfold(0, |row, word| row << 1 | word >> lane & 1)
                        as usize] += 1.0;
                }
            }
            let (mut squares, models) = (0.0, brute_force::models(&formula));
            for &model in &models {
                let weight = Real::from(&brute_force::weight(&formula, &[model]).numerator());
                let mean = (weight / network.total / last.fraction).to_f64() * DRAWS as f64;
                squares +=
                    (std::mem::take(&mut seen[model as usize]) - mean).powi(2) / (mean + 1.0);
            }
            assert!(squares < 1.5 * models.len() as f64, "{squares} for {}", models.len());
            assert!(seen.iter().all(|&times| times == 0.0));
        }
    }
}
