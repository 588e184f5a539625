//! Chooses the nogoods that shape a proposal's tables.
//!
//! Each one that is chosen ties its variables together, and most are implied by others or nearly so. So
//! they are chosen in batches: those that draws from the proposal so far break most often, for each
//! pair of variables that they newly join. It ends when even a small batch costs more than it gains.

use rand::Rng;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use ubcount_formula::Budget;
use ubcount_numbers::Real;

use super::buckets::{Allowance, Buckets, Nogood};
use crate::lanes::{having, population};
use crate::tuning::proposal_selection::{
    FINAL_PASSES, FIRST_BATCH, GROWTH, LEAST_GROWTH, SCREENS_PER_VAR, TRIAL_DIVISOR, TRIAL_PASSES,
    WORDS,
};

/// What a proposal was built from. Building it again takes a fraction of the work of choosing it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Recipe<N = Nogood> {
    nogoods: Vec<N>,
    /// The fields of its [`Allowance`]. With no passes it is exact, and only the entries count.
    allowance: [usize; 4],
    screens: Vec<N>,
}

impl<N> Recipe<N> {
    /// The same with another spelling of the nogoods, if each has one.
    pub(crate) fn map<M>(&self, spell: impl Fn(&N) -> Option<M>) -> Option<Recipe<M>> {
        let all = |list: &[N]| list.iter().map(&spell).collect::<Option<_>>();
        let (nogoods, screens) = (all(&self.nogoods)?, all(&self.screens)?);
        Some(Recipe { nogoods, allowance: self.allowance, screens })
    }
}

impl Recipe {
    fn new(nogoods: &[Nogood], Allowance { shaping, entries, width, passes }: Allowance) -> Self {
        let allowance = [shaping, entries, width, passes];
        Self { nogoods: nogoods.into(), allowance, screens: Vec::new() }
    }

    pub(crate) fn exact(nogoods: &[Nogood], entries: usize) -> Self {
        Self { nogoods: nogoods.into(), allowance: [0, entries, 0, 0], screens: Vec::new() }
    }

    pub(crate) fn build(&self, chances: &[[Real; 2]], budget: &mut Budget) -> Option<Buckets> {
        let [shaping, entries, width, passes] = self.allowance;
        let allowance = Allowance { shaping, entries, width, passes };
        let mut buckets = match passes {
            0 => Buckets::exact(chances, &self.nogoods, entries, budget),
            _ => Buckets::new(chances, &self.nogoods, allowance, budget),
        }?;
        buckets.screen(&self.screens);
        Some(buckets)
    }
}

/// The best proposal of `nogoods` with about so many `entries`. Batches within the first `trusted` are
/// taken whatever they gain. Puts the nogoods first that it lets pass most often. `None` on cancellation.
pub(crate) fn best_proposal(
    chances: &[[Real; 2]],
    nogoods: &mut [Nogood],
    [entries, trusted]: [usize; 2],
    rng: &mut impl Rng,
    budget: &mut Budget,
) -> Option<(Buckets, Recipe)> {
    let mut allowance =
        Allowance { shaping: 0, entries: entries / TRIAL_DIVISOR, width: 12, passes: TRIAL_PASSES };
    let mut best = Buckets::new(chances, &[], allowance, budget)?;
    let mut recipe = Recipe::new(&[], allowance);
    let (mut pairs, mut growth, mut ranked) = (FxHashSet::default(), GROWTH, None);
    while growth > LEAST_GROWTH {
        let open = &mut nogoods[allowance.shaping..];
        let useful =
            *ranked.get_or_insert_with(|| rank(&best, open, &pairs, chances.len(), rng, budget));
        let size = (growth * (FIRST_BATCH + allowance.shaping) as f64).ceil() as usize;
        let batch = allowance.shaping..allowance.shaping + size.min(useful);
        if batch.is_empty() {
            break;
        }
        let trial =
            Buckets::new(chances, nogoods, Allowance { shaping: batch.end, ..allowance }, budget)?;
        if trial.fraction < best.fraction || batch.end <= trusted {
            recipe = Recipe::new(nogoods, Allowance { shaping: batch.end, ..allowance });
            (allowance.shaping, allowance.width) = (batch.end, trial.width);
            pairs.extend(nogoods[batch].iter().flat_map(pairs_of));
            best = trial;
            ranked = None;
        } else {
            growth /= 2.5;
        }
    }
    if best.is_exact && ranked == Some(0) {
        return Some((best, recipe));
    }
    // Wider tables can take more.
    let shaping = allowance.shaping
        + ranked.unwrap_or(0).min((allowance.shaping as f64 * LEAST_GROWTH) as usize);
    let allowance = Allowance { shaping, entries, width: best.width + 3, passes: FINAL_PASSES };
    let wide = Buckets::new(chances, nogoods, allowance, budget)?;
    if wide.fraction < best.fraction {
        (best, recipe) = (wide, Recipe::new(nogoods, allowance));
    }
    let broken = rank(&best, nogoods, &FxHashSet::default(), chances.len(), rng, budget);
    recipe.screens = nogoods[..broken.min(SCREENS_PER_VAR * chances.len())].into();
    best.screen(&recipe.screens);
    Some((best, recipe))
}

/// For each of `nogoods`, about the share of the proposal that it would exclude.
fn broken_shares(
    proposal: &Buckets,
    nogoods: &[Nogood],
    var_count: usize,
    rng: &mut impl Rng,
    budget: &mut Budget,
) -> Vec<f32> {
    let (mut drawn, mut words) = (vec![[0u64; WORDS]; var_count], vec![0; var_count]);
    for at in 0..WORDS {
        proposal.guess(&mut words, u64::MAX, rng, budget);
        drawn.iter_mut().zip(&words).for_each(|(all, &word)| all[at] = word);
    }
    budget.spend(4 * nogoods.len() as u64);
    let share = |nogood: &Nogood| {
        let lanes = having([u64::MAX; WORDS], nogood, |index| &drawn[index]);
        population(lanes) as f32 / (64 * WORDS) as f32
    };
    nogoods.iter().map(share).collect()
}

/// Puts the best of `nogoods` first, and returns the number of those that draws from `proposal` break.
fn rank(
    proposal: &Buckets,
    nogoods: &mut [Nogood],
    pairs: &FxHashSet<[usize; 2]>,
    var_count: usize,
    rng: &mut impl Rng,
    budget: &mut Budget,
) -> usize {
    let rates = broken_shares(proposal, nogoods, var_count, rng, budget);
    let mut rated: Vec<(f32, Nogood)> = Vec::new();
    for (nogood, rate) in nogoods.iter_mut().zip(rates) {
        let is_new = |pair: &[usize; 2]| !pairs.contains(pair);
        let new = if rate > 0.0 { pairs_of(nogood).filter(is_new).count() } else { 0 };
        budget.spend(4 + 2 * new as u64);
        rated.push((rate / (1 + new) as f32, std::mem::take(nogood)));
    }
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let broken = rated.partition_point(|(score, _)| *score > 0.0);
    nogoods.iter_mut().zip(rated).for_each(|(slot, (_, nogood))| *slot = nogood);
    broken
}

fn pairs_of(nogood: &Nogood) -> impl Iterator<Item = [usize; 2]> {
    let vars = || nogood.iter().map(|lit| lit.var().index());
    vars().flat_map(move |a| vars().filter(move |&b| a < b).map(move |b| [a, b]))
}
