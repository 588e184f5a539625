//! The full table from which one variable is drawn, given those that are eliminated after it.

use rand_pcg::Pcg64Mcg;
use ubcount_formula::Budget;
use ubcount_graph::zip_with_part;
use ubcount_numbers::Real;

use super::network::{Factor, Network};
use crate::coin::pick_lanes;
use crate::lanes::Lanes;
use crate::tuning::source_whole_models::{MOST_ENTRIES, SPLITS_PER_WORK, WIDEST_BUCKET};

/// The product of the factors whose first variable to be eliminated is `var`.
pub(super) struct Bucket {
    pub(super) var: u32,
    pub(super) others: Vec<u32>,
    /// The weights of false and true. Bit `i` of an index is the value of `others[i]`.
    pub(super) odds: Vec<[Real; 2]>,
}

/// A bucket for each variable of `first` and then of `rest`, and the product of the factors that have no
/// variable. Only the `first` pass their sums on. `None` if the tables are too large, or the budget ends.
pub(super) fn eliminate(
    network: Network,
    first: &[u32],
    rest: &[u32],
    budget: &mut Budget,
) -> Option<(Vec<Bucket>, Real)> {
    let (order, end) = (first.iter().chain(rest).enumerate(), network.var_count);
    let mut times = vec![0; end];
    order.clone().for_each(|(time, &var)| times[var as usize] = time);
    let home = |scope: &[u32]| scope.iter().map(|&var| times[var as usize]).fold(end, usize::min);
    let mut waiting = vec![Vec::new(); end + 1];
    network.factors.into_iter().for_each(|factor| waiting[home(&factor.scope)].push(factor));
    let (mut buckets, mut room) = (Vec::with_capacity(end), MOST_ENTRIES);
    for (time, &var) in order {
        let bucket = Bucket::new(var, &std::mem::take(&mut waiting[time]), budget)?;
        room = room.checked_sub(2 * bucket.odds.len()).filter(|_| !budget.is_exhausted())?;
        if time < first.len() {
            let entries = bucket.odds.iter().map(|&[low, high]| low + high).collect();
            waiting[home(&bucket.others)].push(Factor { scope: bucket.others.clone(), entries });
        }
        buckets.push(bucket);
    }
    Some((buckets, waiting[end].iter().map(|factor| factor.entries[0]).product()))
}

impl Bucket {
    fn new(var: u32, factors: &[Factor], budget: &mut Budget) -> Option<Self> {
        let mut scope: Vec<u32> = factors.iter().flat_map(|one| &one.scope).copied().collect();
        scope.push(var);
        scope.sort_unstable_by_key(|&other| (other != var, other));
        scope.dedup();
        let others = Some(scope[1..].to_vec()).filter(|others| others.len() <= WIDEST_BUCKET)?;
        let mut odds = vec![[Real::ONE; 2]; 1 << others.len()];
        for factor in factors {
            let times = |entry: &mut Real, index: usize| *entry *= factor.entries[index];
            zip_with_part(odds.as_flattened_mut(), [&scope, &factor.scope], |_| 2, times);
        }
        budget.spend(((1 + factors.len()) * (12 + odds.len() / 2)) as u64);
        Some(Self { var, others, odds })
    }

    /// Sets `var` in `lanes`, in which the others have values of some weight.
    pub(super) fn draw(
        &self,
        values: &mut [Lanes],
        lanes: Lanes,
        rng: &mut Pcg64Mcg,
        budget: &mut Budget,
    ) {
        let (mut drawn, bits) = (Lanes::NONE, self.others.iter().copied().zip(0..));
        let splits = each_context(values, bits, (lanes, 0), &mut |lanes, index| {
            drawn |= pick_lanes(self.odds[index as usize], lanes, rng, budget);
        });
        values[self.var as usize] = drawn;
        budget.spend(1 + splits / SPLITS_PER_WORK);
    }
}

/// Splits `lanes` by the values of some variables, each of which has a bit in a key. Calls `visit` with each set
/// of lanes that agree on them, and its bits added to `key`. Returns the number of tries to split a set.
pub(super) fn each_context(
    values: &[Lanes],
    mut bits: impl Iterator<Item = (u32, u8)> + Clone,
    (mut lanes, mut key): (Lanes, u128),
    visit: &mut impl FnMut(Lanes, u128),
) -> u64 {
    let mut splits = 0;
    while let Some((var, bit)) = bits.next() {
        let [high, low] = [lanes & values[var as usize], lanes & !values[var as usize]];
        if !low.any() {
            key |= 1 << bit;
        } else if high.any() {
            splits += each_context(values, bits.clone(), (high, key | 1 << bit), visit);
            lanes = low;
        }
        splits += 1;
    }
    visit(lanes, key);
    splits
}
