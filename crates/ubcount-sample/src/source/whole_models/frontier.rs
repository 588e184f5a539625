//! Bucket elimination along a line, with one sparse message that is rounded up to a floor.
//!
//! The *frontier* is the variables that are not eliminated yet but share a bucket with one that is. The message
//! gives each assignment to them the weight of its extensions to the eliminated variables. On a lattice of side 30 it
//! has 2³⁰ entries, but where failures are rare nearly all of those are tiny. So only the entries above a *floor* are
//! stored, and every other is taken to be the floor.
//!
//! Each bucket is scaled so that its two weights never sum to more than 1. Then entries at the floor give no entry
//! above it in the next message, and every message exceeds the true one by at most the floor. So the last message,
//! a single number, is an upper bound that is tight once it is well above the floor. The floor is lowered until then,
//! or until failed draws cost less than more entries would.
//!
//! A value is drawn with its bucket's weight, times the message before, over the message after. What rounding added
//! is the chance that the draw fails. These chances telescope, so each model comes with its weight over the bound.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use rustc_hash::FxHashMap;
use ubcount_formula::Budget;
use ubcount_numbers::Real;

use super::bucket::{Bucket, each_context};
use crate::coin::pick_lanes;
use crate::lanes::Lanes;
use crate::tuning::source_whole_models::{
    BLOCK_WORK_PER_VAR, ENTRY_WORK, FLOOR_STEP, SPLITS_PER_WORK, TIGHT_FACTOR, USUAL_HITS,
};

/// An assignment to the frontier. A variable keeps its bit while it is there.
type Key = u128;

/// The entries above the floor.
type Message = FxHashMap<Key, Real>;

/// The elimination of one variable.
struct Step {
    bucket: Bucket,
    /// The bit of the bucket's variable, and those of its others.
    own: Key,
    others: Vec<u8>,
    /// The bits of the frontier before, and those that this step adds.
    before: Key,
    added: Key,
    /// The frontier after it, with the bit of each variable.
    after: Vec<(u32, u8)>,
}

pub(super) struct Frontier {
    steps: Vec<Step>,
    var_count: usize,
    /// What the buckets were divided by.
    scale: Real,
    floor: Real,
    /// That before each step, and the last.
    messages: Vec<Message>,
    /// Whether a lower floor would be worth its work.
    pub(super) is_loose: bool,
    /// If so, the draws of a trial block that did not fail.
    survivors: u64,
}

impl Frontier {
    /// With a floor of 1. `None` if the frontier has more variables than a key has bits.
    pub(super) fn new(buckets: Vec<Bucket>, var_count: usize, budget: &mut Budget) -> Option<Self> {
        let (mut steps, mut scale) = (Vec::new(), Real::ONE);
        let (mut bits, mut frontier, mut used) = (vec![None; var_count], Vec::new(), 0 as Key);
        for mut bucket in buckets {
            let most = bucket.odds.iter().map(|&[low, high]| low + high).max()?;
            bucket.odds.as_flattened_mut().iter_mut().for_each(|entry| *entry = *entry / most);
            scale *= most;
            let before = used;
            let mut bit_of = |var: u32| {
                if bits[var as usize].is_none() {
                    let free = used.trailing_ones();
                    used |= Key::checked_shl(1, free)?;
                    bits[var as usize] = Some(free as u8);
                    frontier.push((var, free as u8));
                }
                bits[var as usize]
            };
            let own = 1 << bit_of(bucket.var)?;
            let others = bucket.others.iter().map(|&var| bit_of(var)).collect::<Option<_>>()?;
            frontier.retain(|&(var, _)| var != bucket.var);
            used &= !own;
            budget.spend((8 + bucket.odds.len() + frontier.len() / 4) as u64);
            steps.push(Step {
                bucket,
                own,
                others,
                before,
                added: used & !before,
                after: frontier.clone(),
            });
        }
        Some(Self {
            messages: vec![Message::default(); steps.len() + 1],
            steps,
            scale,
            floor: Real::ONE,
            var_count,
            is_loose: true,
            survivors: 0,
        })
    }

    /// An upper bound on the sum of the buckets' product.
    pub(super) fn total(&self) -> Real {
        self.scale * self.last()
    }

    fn last(&self) -> Real {
        self.messages[self.steps.len()].get(&0).copied().unwrap_or(self.floor)
    }

    /// Whether some draws can be expected not to fail, or there is no need of them.
    pub(super) fn is_usable(&self) -> bool {
        !self.is_loose || self.survivors > 0
    }

    /// Lowers the floor until that no longer pays, or the bound is sure to stay above `useful`. It ends
    /// [loose](Self::is_loose) if the messages would have over `most_entries`, or the budget ends.
    pub(super) fn tighten(&mut self, useful: Real, most_entries: usize, budget: &mut Budget) {
        let mut floor = Real::new(FLOOR_STEP);
        while self.is_loose {
            let before = budget.spent();
            let Some((messages, dropped)) = self.messages(floor, most_entries, budget) else {
                return;
            };
            (self.messages, self.floor) = (messages, floor);
            let work = budget.spent() - before;
            tracing::debug!(floor = floor.log2(), bound = self.total().log2(), work, "frontier");
            self.is_loose = self.last() < floor * Real::new(TIGHT_FACTOR)
                && self.total() <= useful + self.scale * floor
                && !self.draws_take_less(work, budget);
            // A floor above all that was dropped would keep no more.
            floor = dropped.min(floor) * Real::new(FLOOR_STEP);
        }
    }

    /// Whether the draws for a count would take less than `work`, going by a trial block.
    fn draws_take_less(&mut self, work: u64, budget: &mut Budget) -> bool {
        let (values, before) = (&mut vec![Lanes::NONE; self.var_count], budget.spent());
        self.survivors = self.draw(values, &mut Pcg64Mcg::seed_from_u64(work), budget).count();
        (budget.spent() - before + BLOCK_WORK_PER_VAR * self.var_count as u64) * USUAL_HITS
            < work * self.survivors
    }

    /// The messages under `floor`, and the greatest entry that fell below it and owed nothing to it.
    fn messages(
        &self,
        floor: Real,
        mut room: usize,
        budget: &mut Budget,
    ) -> Option<(Vec<Message>, Real)> {
        let (mut messages, mut dropped) = (vec![Message::from_iter([(0, Real::ONE)])], Real::ZERO);
        for (time, step) in self.steps.iter().enumerate() {
            let before = &messages[time];
            let mut after = Message::with_capacity_and_hasher(before.len(), Default::default());
            // Each pair of entries that differ in the eliminated variable is taken once.
            let is_first =
                |&&key: &&Key| key & step.own == 0 || !before.contains_key(&(key ^ step.own));
            for key in before.keys().filter(is_first).map(|key| key & !step.own) {
                let stored = step.stored(before, key);
                let subsets = |&set: &Key| Some(set.checked_sub(1)? & step.added);
                for added in std::iter::successors(Some(step.added), subsets) {
                    let odds = step.odds(key | added);
                    let sum =
                        |missing| (0..2).map(|at| odds[at] * stored[at].unwrap_or(missing)).sum();
                    let entry: Real = sum(floor);
                    if entry > floor {
                        after.insert(key | added, entry);
                    } else {
                        dropped = dropped.max(sum(Real::ZERO));
                    }
                }
                budget.spend(ENTRY_WORK << step.added.count_ones());
                (after.len() <= room && !budget.is_exhausted()).then_some(())?;
            }
            room -= after.len();
            messages.push(after);
        }
        Some((messages, dropped))
    }

    /// Sets its variables in `values`, and returns the lanes whose draw did not fail.
    pub(super) fn draw(
        &self,
        values: &mut [Lanes],
        rng: &mut Pcg64Mcg,
        budget: &mut Budget,
    ) -> Lanes {
        let mut alive = Lanes::ALL;
        for (step, before) in self.steps.iter().zip(&self.messages).rev() {
            let mut drawn = Lanes::NONE;
            let splits =
                each_context(values, step.after.iter().copied(), (alive, 0), &mut |lanes, key| {
                    let (odds, stored) = (step.odds(key), step.stored(before, key));
                    let odds = [0, 1].map(|at| odds[at] * stored[at].unwrap_or(self.floor));
                    if odds[0] + odds[1] < self.floor {
                        let share = (odds[0] + odds[1]) / self.floor;
                        alive &= !pick_lanes(
                            [share, Real::new(1.0 - share.to_f64())],
                            lanes,
                            rng,
                            budget,
                        );
                    }
                    drawn |= pick_lanes(odds, lanes, rng, budget);
                    budget.spend(ENTRY_WORK);
                });
            values[step.bucket.var as usize] = drawn;
            budget.spend(splits / SPLITS_PER_WORK);
            if !alive.any() {
                break;
            }
        }
        alive
    }
}

impl Step {
    /// The bucket's weights under an assignment to the frontier after it.
    #[inline]
    fn odds(&self, key: Key) -> [Real; 2] {
        let index =
            self.others.iter().rev().fold(0, |index, &bit| index << 1 | (key >> bit) as usize & 1);
        self.bucket.odds[index]
    }

    /// The entries of the message `before` that go with those two weights.
    #[inline]
    fn stored(&self, before: &Message, key: Key) -> [Option<Real>; 2] {
        [key, key | self.own].map(|key| before.get(&(key & self.before)).copied())
    }
}
