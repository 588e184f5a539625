//! The count of a network as a signed sum of the counts of simpler ones.

use dashu_int::{IBig, UBig};
use ubcount_formula::Budget;

use super::network::Network;
use super::portfolio::Portfolio;

/// The most expansions. Each adds two terms, and some of them may be as hard as the whole.
const MOST_EXPANSIONS: usize = 20;
/// The most nodes in the terms that wait, which bounds their memory.
const MOST_NODES: usize = 1 << 20;

/// A term's sign, and the logarithm of a bound on its count.
#[derive(Clone, Copy)]
struct Weight {
    is_negative: bool,
    bits: usize,
}

/// Invariant: the count is `total` plus the signed counts of `fresh`, `ready` and `current`.
pub(super) struct Sum {
    /// Terms that may yet be expanded.
    fresh: Vec<(Weight, Network)>,
    /// Terms to be searched. The largest goes first, so that the bounds meet early.
    ready: Vec<(Weight, Network)>,
    current: Option<(Weight, Portfolio)>,
    total: IBig,
    expansions: usize,
    memory_limit: usize,
}

fn term(is_negative: bool, mut network: Network) -> (Weight, Network) {
    (Weight { is_negative, bits: network.count_bits() }, network)
}

impl Sum {
    pub(super) fn new(network: Network, memory_limit: usize) -> Self {
        Self {
            expansions: MOST_EXPANSIONS.min(MOST_NODES / (2 * network.nodes.len() + 1)),
            fresh: vec![term(false, network)],
            ready: Vec::new(),
            current: None,
            total: IBig::ZERO,
            memory_limit,
        }
    }

    pub(super) fn width(&self) -> Option<usize> {
        self.current.as_ref()?.1.width()
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.current.as_ref().is_some_and(|(_, portfolio)| portfolio.is_out_of_memory())
    }

    /// A lower and an upper bound on the count, which are equal once all terms are counted.
    pub(super) fn bounds(&self) -> [UBig; 2] {
        let open = self.fresh.iter().chain(&self.ready).map(|(weight, _)| weight);
        let (mut lower, mut upper) = (self.total.clone(), self.total.clone());
        for weight in open.chain(self.current.iter().map(|(weight, _)| weight)) {
            let bound = IBig::ONE << weight.bits;
            if weight.is_negative { lower -= bound } else { upper += bound }
        }
        [lower, upper].map(|bound| bound.try_into().unwrap_or(UBig::ZERO))
    }

    /// Goes on until the budget or the memory ends. Returns whether all terms are counted.
    pub(super) fn advance(&mut self, budget: &mut Budget) -> bool {
        loop {
            if let Some((weight, portfolio)) = &mut self.current {
                let Some(count) = portfolio.advance(budget) else { return false };
                if weight.is_negative {
                    self.total -= count
                } else {
                    self.total += count
                }
                self.current = None;
            } else if let Some((_, network)) = self.fresh.last_mut() {
                if !network.rewrite(1, budget) {
                    return false;
                }
                self.settle_last(budget);
            } else if let Some((weight, network)) = self.ready.pop() {
                self.current = Some((weight, Portfolio::new(network, self.memory_limit)));
            } else {
                return true;
            }
        }
    }

    /// Expands the last fresh term, which is fully rewritten, or makes it ready.
    fn settle_last(&mut self, budget: &mut Budget) {
        let Some((Weight { is_negative, .. }, mut network)) = self.fresh.pop() else { return };
        if network.is_refuted {
            return;
        }
        let terms = (self.expansions > 0).then(|| network.expand(budget)).flatten();
        budget.spend(std::mem::take(&mut network.work));
        if let Some([both, dropped, excess]) = terms {
            self.expansions -= 1;
            let signed = [(is_negative, both), (!is_negative, excess), (is_negative, dropped)];
            self.fresh.extend(signed.map(|(is_negative, network)| term(is_negative, network)));
        } else {
            self.ready.push(term(is_negative, network));
            self.ready.sort_by_key(|(weight, _)| weight.bits);
        }
    }
}
