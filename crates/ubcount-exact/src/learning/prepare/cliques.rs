//! Sets of literals of which binary clauses allow at most one.
//!
//! In pairs, k such literals take k²/2 tables and a bag of k variables. As a chain of gates that say
//! "one of the earlier ones holds" they take 2k tables, and the chain can be cut anywhere.

use rustc_hash::FxHashSet;
use ubcount_formula::{Formula, Lit};

use crate::tuning::learning_prepare_cliques::SMALLEST;

/// Large such sets, found greedily, and the pairs that they cover, each in ascending order.
pub(super) fn exclusive_sets(formula: &Formula) -> (Vec<Vec<Lit>>, FxHashSet<[Lit; 2]>) {
    let mut rivals = vec![Vec::new(); 2 * formula.var_count()];
    for clause in formula.clauses() {
        if let &[a, b] = clause {
            rivals[(!a).code()].push(!b);
            rivals[(!b).code()].push(!a);
        }
    }
    rivals.iter_mut().for_each(|list| list.sort_unstable());
    let pair = |a: Lit, b: Lit| [a.min(b), a.max(b)];
    let (mut sets, mut covered) = (Vec::new(), FxHashSet::default());
    for first in (0..rivals.len()).map(Lit::from_code) {
        let is_fresh = |covered: &FxHashSet<_>, other: Lit| {
            other > first
                && rivals[other.code()].len() + 1 >= SMALLEST
                && !covered.contains(&pair(first, other))
        };
        let mut open = rivals[first.code()].clone();
        open.dedup();
        open.retain(|&other| is_fresh(&covered, other));
        // Two failures in a row keep this near to linear where there is no large set.
        let mut failures = 0;
        while open.len() + 1 >= SMALLEST && failures < 2 {
            let (mut set, mut candidates) = (vec![first], open.clone());
            while let Some(&next) = candidates.first() {
                set.push(next);
                candidates.retain(|other| {
                    other.var() != next.var() && rivals[next.code()].binary_search(other).is_ok()
                });
            }
            open.retain(|other| set.binary_search(other).is_err());
            failures = if set.len() < SMALLEST { failures + 1 } else { 0 };
            if set.len() >= SMALLEST {
                for (slot, &later) in set.iter().enumerate() {
                    covered.extend(set[..slot].iter().map(|&earlier| [earlier, later]));
                }
                sets.push(set);
            }
        }
    }
    (sets, covered)
}
