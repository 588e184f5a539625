//! The search for a small support, once there is a minimal one: other orders, and then swaps.
//!
//! Which minimal support Algorithm 1 ends on depends on the order of its candidates, the paper's
//! ChooseNextVar. No order wins on every formula.

use std::cmp::Reverse;

use ubcount_formula::{Budget, Formula, Var, VarSet};

use crate::algorithm_1::Found;
use crate::swaps::Swaps;
use crate::{Finder, Gates, SupportKind, listing};

/// Swaps end once they have found nothing for as long as their last gain took, and this much more: for each
/// variable of the support and each literal of the formula, up to a limit.
const PATIENCE_PER_PAIR: u64 = 200;
const MOST_PATIENCE: u64 = 30_000_000;

impl Finder {
    /// An IS or UBS that is no larger than `support`, which must be one. It ends when the budget does,
    /// or when nothing more seems to come. Variables with weights count as members of any support.
    pub fn smaller(
        &self,
        formula: &Formula,
        gates: &Gates,
        support: VarSet,
        budget: &mut Budget,
    ) -> VarSet {
        self.improve(formula, gates, Found { vars: support, decided: false }, budget).vars
    }

    /// Where the SAT calls of a search were too hard, the models may be few.
    pub(crate) fn or_listed(&self, formula: &Formula, found: Found, budget: &mut Budget) -> Found {
        if found.decided || !matches!(self.kind, SupportKind::Is | SupportKind::Ubs) {
            return found;
        }
        let list =
            |budget: &mut Budget| listing::from_models(formula, self.queries.backend, budget);
        let listed = budget
            .limited(budget.remaining() / 3 * 2, list)
            .filter(|vars| vars.len() <= found.vars.len());
        listed.map_or(found, |vars| Found { vars, decided: true })
    }

    pub(crate) fn improve(
        &self,
        formula: &Formula,
        gates: &Gates,
        mut best: Found,
        budget: &mut Budget,
    ) -> Found {
        let candidates = match self.kind {
            SupportKind::Is => formula.projection().into_owned(),
            SupportKind::Ubs => VarSet::first(formula.var_count()),
            _ => return best,
        };
        let kept: VarSet = formula.whole_weights().map(|(var, _)| var).collect();
        best.vars = best.vars.union(&kept);
        let again = (!best.decided).then(|| ("again", gates.in_order(&best.vars)));
        for (name, order) in again.into_iter().chain(orders(formula, gates, &candidates)) {
            if budget.is_exhausted() {
                return best;
            }
            let slice = &mut budget.slice(budget.remaining() / if name == "again" { 2 } else { 3 });
            let mut found = self.in_order(formula, gates, order, slice);
            budget.spend(slice.spent());
            found.vars = found.vars.union(&kept);
            tracing::debug!(
                name,
                size = found.vars.len(),
                best = best.vars.len(),
                work = budget.spent(),
                "order"
            );
            best = std::cmp::min_by_key(best, found, |one| (one.vars.len(), !one.decided));
            // An order that starts from all candidates would be cut short too.
            if slice.is_exhausted() {
                break;
            }
        }
        let (support, candidates) = (best.vars.difference(&kept), candidates.difference(&kept));
        if budget.is_exhausted() || support == candidates && best.decided {
            return best;
        }
        let targets = gates.independent_support(&formula.projection());
        let mut swaps =
            Swaps::new(formula, (&kept, &candidates), (&support, &targets), self.queries.brief());
        let patience = PATIENCE_PER_PAIR * (support.len() * formula.size()) as u64;
        let patience = patience.min(MOST_PATIENCE);
        // A tenth is kept back, to show that the result is minimal.
        budget.limited(budget.remaining() / 10 * 9, |budget| {
            let mut last_gain = 0;
            while !swaps.is_over()
                && budget.spent() - last_gain < patience + last_gain
                && !budget.is_exhausted()
            {
                let before = swaps.best.len();
                swaps.step(budget);
                if swaps.best.len() < before {
                    last_gain = budget.spent();
                    tracing::debug!(size = swaps.best.len() + kept.len(), work = last_gain, "swap");
                }
            }
        });
        if swaps.best.len() == support.len() {
            return best;
        }
        let found = self.in_order(formula, gates, kept.iter().chain(swaps.best).collect(), budget);
        Found { vars: found.vars.union(&kept), ..found }
    }
}

/// The earlier candidates are the likelier to stay.
fn orders(formula: &Formula, gates: &Gates, candidates: &VarSet) -> [(&'static str, Vec<Var>); 3] {
    let mut occurrences = vec![[0u64; 2]; formula.var_count()];
    formula
        .clauses()
        .flatten()
        .for_each(|lit| occurrences[lit.var().index()][usize::from(lit.is_positive())] += 1);
    formula
        .xors()
        .iter()
        .flat_map(|xor| xor.vars())
        .for_each(|var| occurrences[var.index()].iter_mut().for_each(|n| *n += 1));
    let sorted = |key: &dyn Fn([u64; 2]) -> u64| {
        let mut order = gates.in_order(candidates);
        order.sort_by_key(|var| Reverse(key(occurrences[var.index()])));
        order
    };
    [
        // Arjun's (Soos and Meel, ICCAD 2022).
        ("frequent", sorted(&|[negative, positive]| negative + positive)),
        // A variable that is true in about half of the models tells most.
        ("balanced", sorted(&|[negative, positive]| negative.min(positive))),
        // Encoders often number their inputs first.
        ("numbered", candidates.iter().collect()),
    ]
}
