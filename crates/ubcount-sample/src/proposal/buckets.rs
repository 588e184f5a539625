//! Uniform draws from a superset of the models: the assignments that avoid some known nogoods.
//!
//! Places are summed out one at a time, each into tables over its neighbours (mini-buckets: Dechter
//! and Rish, JACM 2003), and drawn in the reverse order. A value's chance is the product of its
//! entries, each over its table's message. The two chances sum to at most 1, and with what is left the
//! draw fails. They telescope, so every assignment that avoids all the nogoods is drawn with the same
//! chance for its weight: that of a plain draw over `fraction`.

mod draws;
mod layout;
mod logs;
mod passes;

use ubcount_formula::{Budget, Lit};
use ubcount_numbers::Real;

use self::layout::Layout;
use self::logs::{BIT, CURVES, Log};
use self::passes::Passes;
pub(crate) use crate::tuning::proposal_buckets::WIDEST_TABLE;
use crate::tuning::proposal_buckets::{LEAST_GAIN, NARROWEST_TABLE};

/// Values that no model has together. The index of a literal's variable is a place in the support.
pub(crate) type Nogood = Vec<Lit>;

/// A chance below 2^−this enters the tables as that, and is corrected in the draw.
const RAREST_PRIOR: f64 = 256.0;

/// How one place is drawn, once the places of the later buckets have been.
struct Bucket {
    place: usize,
    /// Each table's other places, the highest bit of its index first, and its entries.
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
    /// Whether each place has one table, so that no draw fails but by rounding.
    pub(crate) is_exact: bool,
    /// The most places in a table, and the nogoods that could widen one.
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
    /// The proposal of `nogoods`, the most wanted first, over places with these `chances`. `None` on
    /// cancellation.
    pub(crate) fn new(
        chances: &[[Real; 2]],
        nogoods: &[Nogood],
        allowance: Allowance,
        budget: &mut Budget,
    ) -> Option<Self> {
        let (layout, width) = largest_layout(chances.len(), nogoods, allowance, budget);
        Self::filled(chances, nogoods, (&layout, width), allowance.passes, budget)
    }

    /// The proposal of all `nogoods`, if it takes one table for each place and at most so many
    /// `entries`.
    pub(crate) fn exact(
        chances: &[[Real; 2]],
        nogoods: &[Nogood],
        entries: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let width = (entries.ilog2() as usize).min(WIDEST_TABLE);
        let layout = Layout::new(chances.len(), nogoods, [nogoods.len(), width], budget);
        (!layout.is_split() && layout.entries() <= entries).then_some(())?;
        Self::filled(chances, nogoods, (&layout, width), 1, budget)
    }

    fn filled(
        chances: &[[Real; 2]],
        nogoods: &[Nogood],
        (layout, width): (&Layout, usize),
        most_passes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        (!budget.is_cancelled()).then_some(())?;
        let rounded_up = |chance: Real| (chance.log2().max(-RAREST_PRIOR) * f64::from(BIT)).ceil();
        let priors: Vec<[Log; 2]> =
            chances.iter().map(|pair| pair.map(|chance| rounded_up(chance) as Log)).collect();
        let mut passes = Passes::new(layout, nogoods, &priors);
        let mut bound = passes.upward(budget)?;
        for _ in 1..if layout.is_split() { most_passes } else { 0 } {
            passes.downward(budget);
            let before = std::mem::replace(&mut bound, passes.upward(budget)?);
            if ((before - bound) as f64) < LEAST_GAIN * f64::from(BIT) {
                break;
            }
        }
        let bucket = |range: &std::ops::Range<usize>| {
            let place = layout.shapes[range.start].scope[0] as usize;
            let table = |at: usize| {
                let others = layout.shapes[at].scope[1..].iter().rev().copied().collect();
                (others, std::mem::take(&mut passes.tables[at].entries))
            };
            let tables: Vec<(Vec<u32>, _)> = range.clone().map(table).collect();
            let corrections =
                [0, 1].map(|at| chances[place][at] / CURVES.real(priors[place][at].into()));
            Bucket {
                place,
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
        self.buckets.iter().enumerate().for_each(|(time, bucket)| times[bucket.place] = time);
        for nogood in nogoods {
            let last = nogood.iter().map(|lit| times[lit.var().index()]).max().unwrap_or(0);
            self.buckets[last].screens.push(nogood.clone());
        }
    }
}

/// About the widest layout within the allowance, and its width.
fn largest_layout(
    place_count: usize,
    nogoods: &[Nogood],
    Allowance { shaping, entries, mut width, .. }: Allowance,
    budget: &mut Budget,
) -> (Layout, usize) {
    let mut may_grow = true;
    loop {
        width = width.clamp(NARROWEST_TABLE, WIDEST_TABLE);
        let layout = Layout::new(place_count, nogoods, [shaping, width], budget);
        let doublings = layout.entries().max(1).ilog2().abs_diff(entries.ilog2()).max(1) as usize;
        if layout.entries() > entries && width > NARROWEST_TABLE {
            (width, may_grow) = (width.saturating_sub(doublings), false);
        } else if may_grow
            && layout.is_split()
            && 2 * layout.entries() < entries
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
            let value = usize::from(assignment[bucket.place]);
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
