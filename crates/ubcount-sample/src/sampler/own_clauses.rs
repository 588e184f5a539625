//! A proposal from the formula's own clauses and weights, or from the tables of its network (weighted mini-buckets: Liu and Ihler, ICML 2011).
//!
//! Each clause within the support is a nogood, and so are those of a short XOR.
//! The tables grow until enough trial draws survive. Those
//! draws only choose the proposal, and are not counted.

use std::sync::Arc;

use rand::Rng;
use ubcount_formula::{Budget, Formula, Lit, Var};
use ubcount_numbers::Real;

use crate::lanes::population;
use crate::odds::Odds;
use crate::proposal::Proposal;
use crate::proposal::buckets::network::{LogNetwork, NetworkBuckets};
use crate::proposal::buckets::{Allowance, Buckets, Nogood};
use crate::tuning::sampler_own_clauses::{
    ENOUGH_SURVIVORS, ENTRIES_PER_VAR, GROWTH, LONGEST_XOR, MOST_PAIRS, PASSES, TRIALS,
};
use crate::tuning::sampler_pilot::MOST_ENTRIES;

pub(super) struct OwnClauses {
    nogoods: Vec<Nogood>,
    /// It takes the place of the nogoods.
    network: Option<Arc<LogNetwork>>,
    allowance: Allowance,
}

impl OwnClauses {
    /// `support` is sorted.
    pub(super) fn new(formula: &Formula, support: &[Var]) -> Self {
        let broken = |lit: &Lit| {
            Some(Var::from_index(support.binary_search(&lit.var()).ok()?).lit(!lit.is_positive()))
        };
        let nogood = |clause: &[Lit]| {
            let mut lits: Nogood = clause.iter().map(broken).collect::<Option<_>>()?;
            lits.sort_unstable();
            lits.dedup();
            (!lits.is_empty() && lits.windows(2).all(|pair| pair[0] != !pair[1])).then_some(lits)
        };
        let mut nogoods: Vec<Nogood> = formula.clauses().filter_map(nogood).collect();
        for xor in formula.xors().iter().filter(|xor| xor.vars().len() <= LONGEST_XOR) {
            nogoods.extend(xor.clauses().filter_map(|clause| nogood(&Vec::from_iter(clause))));
        }
        thin(&mut nogoods, support.len());
        let entries = MOST_ENTRIES.min(ENTRIES_PER_VAR * (1 + support.len()));
        Self {
            allowance: Allowance { shaping: nogoods.len(), entries, width: 8, passes: PASSES },
            nogoods,
            network: None,
        }
    }

    pub(super) fn of_network(network: LogNetwork) -> Self {
        let entries = MOST_ENTRIES.min(ENTRIES_PER_VAR * (1 + network.sizes.iter().sum::<usize>()));
        let allowance = Allowance { shaping: 0, entries, width: 8, passes: PASSES };
        Self { nogoods: Vec::new(), network: Some(Arc::new(network)), allowance }
    }

    /// The first and smallest mini-buckets, over any `chances`. `None` if there is no clause, or on cancellation.
    pub(super) fn buckets(&self, chances: &[[Real; 2]], budget: &mut Budget) -> Option<Buckets> {
        (!self.nogoods.is_empty()).then_some(())?;
        Buckets::new(chances, &self.nogoods, self.allowance, budget)
    }

    /// Keeps the best proposal so far in `best`. `None` if the budget ends before it is good enough.
    pub(super) fn advance(
        &mut self,
        odds: &Odds,
        best: &mut Option<Proposal>,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> Option<()> {
        while !budget.is_exhausted() {
            let (is_exact, width, proposal) = if let Some(network) = &self.network {
                let buckets = NetworkBuckets::new(network, self.allowance, budget)?;
                (buckets.is_exact, buckets.width, Proposal::Network(buckets))
            } else {
                let buckets = Buckets::new(&odds.chances, &self.nogoods, self.allowance, budget)?;
                (buckets.is_exact, buckets.width, Proposal::Buckets(buckets))
            };
            let words = &mut vec![0; odds.chances.len()];
            let survivors = population(std::array::from_fn::<_, { TRIALS / 64 }, _>(|_| {
                proposal.draw(words, u64::MAX, rng, budget)
            })) as usize;
            let Allowance { entries, .. } = self.allowance;
            tracing::debug!(entries, survivors, log2 = proposal.fraction().log2(), "mini-buckets");
            let is_over = is_exact || survivors >= ENOUGH_SURVIVORS || entries == MOST_ENTRIES;
            (self.allowance.entries, self.allowance.width) =
                (MOST_ENTRIES.min(GROWTH * entries), width + 2);
            if best.as_ref().is_none_or(|best| proposal.fraction() < best.fraction()) {
                *best = Some(proposal);
            }
            if is_over {
                return Some(());
            }
        }
        None
    }
}

/// Drops the longest nogoods of the busiest variables. A layout takes work for each pair that shares a variable.
fn thin(nogoods: &mut Vec<Nogood>, var_count: usize) {
    nogoods.sort_by_key(Vec::len);
    let mut loads = vec![0usize; var_count];
    nogoods.iter().flatten().for_each(|lit| loads[lit.var().index()] += 1);
    let pairs = |most: usize| loads.iter().map(|&load| load.min(most).pow(2)).sum::<usize>();
    let most =
        (3..9).rev().map(|bits| 1 << bits).find(|&most| pairs(most) <= MOST_PAIRS).unwrap_or(8);
    loads.fill(0);
    nogoods.retain(|nogood| {
        let has_room = nogood.iter().all(|lit| loads[lit.var().index()] < most);
        nogood.iter().for_each(|lit| loads[lit.var().index()] += usize::from(has_room));
        has_room
    });
}
