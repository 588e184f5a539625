//! Mini-buckets as a proposal (Dechter and Rish, JACM 2003). This file has those over Boolean variables, which
//! avoid some known nogoods, and [`network`] has those over finite domains.
//!
//! Variables are summed out one at a time, each into a few tables over its neighbours, and are drawn in the
//! reverse order. A value's chance is the product of its entries, each over its table's message. The chances
//! sum to at most 1, and with what is left the draw fails. They telescope, so every assignment that avoids all
//! the nogoods has its chance in a plain draw, divided by `fraction`.

mod draws;
mod factors;
mod layout;
mod logs;
pub(crate) mod network;
mod passes;

use ubcount_formula::Budget;
use ubcount_numbers::Real;

use self::factors::Factors;
pub(crate) use self::factors::Nogood;
use self::layout::Layout;
use self::logs::{BIT, CURVES, Log};
use self::passes::tightened;
use crate::tuning::proposal_buckets::NARROWEST_TABLE;
pub(crate) use crate::tuning::proposal_buckets::WIDEST_TABLE;

/// A chance below 2^−this enters the tables as that, and is corrected in the draw.
const RAREST_PRIOR: f64 = 256.0;

/// How one variable is drawn, once the variables of the later buckets have been.
struct Bucket {
    var: usize,
    /// Each table's other variables, the highest bit of its index first, and its entries.
    tables: Vec<(Vec<u32>, Vec<Log>)>,
    /// For each value, its chance in a plain draw over what the tables took for that.
    corrections: Option<[Real; 2]>,
    /// Nogoods outside the tables that it completes. They end a draw early that would miss anyway.
    screens: Vec<Nogood>,
}

pub(crate) struct Buckets {
    buckets: Vec<Bucket>,
    /// The size of the superset, as a share of all assignments.
    pub(crate) fraction: Real,
    /// Whether each variable has one table, so that no draw fails but by rounding.
    pub(crate) is_exact: bool,
    /// The most variables in a table, and the nogoods that could widen one.
    pub(crate) width: usize,
    pub(crate) shaping: usize,
}

/// How much a proposal may cost.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// So many of the first nogoods may widen tables. The others are used only where they fit.
    pub(crate) shaping: usize,
    /// The entries of all tables, and a first guess at the width that gives that many.
    pub(crate) entries: usize,
    pub(crate) width: usize,
    pub(crate) passes: usize,
}

impl Buckets {
    /// The proposal of `nogoods`, the most wanted first, over variables with these `chances`. `None` on
    /// cancellation.
    pub(crate) fn new(
        chances: &[[Real; 2]],
        nogoods: &[Nogood],
        allowance: Allowance,
        budget: &mut Budget,
    ) -> Option<Self> {
        let (layout, width) = largest_layout(
            Factors { sizes: &vec![2; chances.len()], nogoods, ..Factors::default() },
            allowance,
            budget,
        );
        Self::filled(chances, nogoods, (&layout, width), allowance.passes, budget)
    }

    /// The proposal of all `nogoods`, if it takes one table for each variable and at most so many
    /// `entries`.
    pub(crate) fn exact(
        chances: &[[Real; 2]],
        nogoods: &[Nogood],
        entries: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let width = (entries.ilog2() as usize).min(WIDEST_TABLE);
        let factors = Factors { sizes: &vec![2; chances.len()], nogoods, ..Factors::default() };
        let layout = Layout::new(factors, [nogoods.len(), width], budget);
        (!layout.is_split() && layout.entries <= entries).then_some(())?;
        Self::filled(chances, nogoods, (&layout, width), 1, budget)
    }

    fn filled(
        chances: &[[Real; 2]],
        nogoods: &[Nogood],
        (layout, width): (&Layout, usize),
        most_passes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let rounded_up = |chance: Real| (chance.log2().max(-RAREST_PRIOR) * f64::from(BIT)).ceil();
        let priors: Vec<[Log; 2]> =
            chances.iter().map(|pair| pair.map(|chance| rounded_up(chance) as Log)).collect();
        let factors =
            Factors { sizes: &vec![2; chances.len()], nogoods, tables: &[], priors: &priors };
        let (mut entries, bound) = tightened(layout, factors, most_passes, budget)?;
        let bucket = |range: &std::ops::Range<usize>| {
            let var = layout.shapes[range.start].scope[0] as usize;
            let table = |at: usize| {
                let others = layout.shapes[at].scope[1..].iter().rev().copied().collect();
                (others, std::mem::take(&mut entries[at]))
            };
            let tables: Vec<(Vec<u32>, _)> = range.clone().map(table).collect();
            let corrections =
                [0, 1].map(|at| chances[var][at] / CURVES.real(priors[var][at].into()));
            Bucket {
                var,
                tables,
                corrections: Some(corrections).filter(|pair| *pair != [Real::ONE; 2]),
                screens: Vec::new(),
            }
        };
        let buckets = layout.buckets.iter().rev().map(bucket).collect();
        Some(Self {
            buckets,
            fraction: CURVES.real(bound),
            is_exact: !layout.is_split(),
            width,
            shaping: layout.shaping,
        })
    }

    /// Makes a draw fail as soon as it has one of `nogoods`.
    pub(crate) fn screen(&mut self, nogoods: &[Nogood]) {
        let mut times = vec![0; self.buckets.len()];
        self.buckets.iter().enumerate().for_each(|(time, bucket)| times[bucket.var] = time);
        for nogood in nogoods {
            let last = nogood.iter().map(|lit| times[lit.var().index()]).max().unwrap_or(0);
            self.buckets[last].screens.push(nogood.clone());
        }
    }
}

/// About the widest layout within the allowance, and its width.
fn largest_layout(
    factors: Factors<'_>,
    Allowance { shaping, entries, mut width, .. }: Allowance,
    budget: &mut Budget,
) -> (Layout, usize) {
    let mut may_grow = true;
    loop {
        width = width.clamp(NARROWEST_TABLE, WIDEST_TABLE);
        let layout = Layout::new(factors, [shaping, width], budget);
        let doublings = layout.entries.max(1).ilog2().abs_diff(entries.ilog2()).max(1) as usize;
        if layout.entries > entries && width > NARROWEST_TABLE {
            (width, may_grow) = (width.saturating_sub(doublings), false);
        } else if may_grow
            && layout.is_split()
            && 2 * layout.entries < entries
            && width < WIDEST_TABLE
        {
            width += doublings;
        } else {
            return (layout, width);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;
    use ubcount_formula::Var;

    use super::*;
    use crate::odds::FAIR;

    /// The chance that a draw gives `assignment` and survives.
    fn chance(proposal: &Buckets, assignment: &[bool]) -> f64 {
        let words = &Vec::from_iter(assignment.iter().map(|&value| u64::from(value)));
        let of_bucket = |bucket: &Bucket| {
            let chances = bucket.logs(words, 0, 1)[0].map(|log| CURVES.real(log).to_f64());
            assert!(chances[0] + chances[1] <= 1.0, "{chances:?}");
            let value = usize::from(assignment[bucket.var]);
            chances[value] * bucket.corrections.map_or(1.0, |pair| pair[value].to_f64())
        };
        proposal.buckets.iter().map(of_bucket).product()
    }

    #[test]
    fn every_allowed_assignment_has_the_same_chance_even_where_tables_are_cut() {
        let rng = &mut Pcg64::seed_from_u64(1);
        let mut cut_tables = 0;
        for (width, count) in [(5, 4), (20, 40), (60, 150), (90, 300)] {
            let vars: Vec<Var> = (0..width).map(Var::from_index).collect();
            let allowed: Vec<Vec<bool>> =
                (0..4).map(|_| vars.iter().map(|_| rng.random()).collect()).collect();
            let mut nogoods: Vec<Nogood> = Vec::new();
            while nogoods.len() < count {
                let length = rng.random_range(2..=5);
                let nogood: Nogood =
                    vars.sample(rng, length).map(|var| var.lit(rng.random())).collect();
                let has = |model: &Vec<bool>| {
                    nogood.iter().all(|l| model[l.var().index()] == l.is_positive())
                };
                if !allowed.iter().any(has) {
                    nogoods.push(nogood);
                }
            }
            let biased = |_| rng.random_range(1e-3..1.0);
            let chances = (0..width).map(biased).map(|high| [1.0 - high, high].map(Real::new));
            let chances: Vec<_> = if width == 60 { chances.collect() } else { vec![FAIR; width] };
            let budget = &mut Budget::unlimited();
            let [first, last] = [1, 8].map(|passes| {
                let allowance =
                    Allowance { shaping: count / 2, entries: 1 << 14, width: 8, passes };
                Buckets::new(&chances, &nogoods, allowance, budget).unwrap()
            });
            assert!(last.fraction < Real::ONE);
            assert!(last.is_exact || last.fraction < first.fraction);
            cut_tables += usize::from(!last.is_exact);
            for (model, proposal) in allowed.iter().flat_map(|m| [(m, &first), (m, &last)]) {
                let plain = chances.iter().zip(model).map(|(pair, &v)| pair[usize::from(v)]);
                let due = (plain.product::<Real>() / proposal.fraction).to_f64();
                assert!((chance(proposal, model) / due - 1.0).abs() < 1e-12);
            }
        }
        assert!(cut_tables > 0);
    }
}
