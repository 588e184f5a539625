//! The count of a network as a signed sum of the counts of simpler ones.

use ubcount_formula::{Budget, Leaves};
use ubcount_numbers::{Algebra, Count, Interval, Models};

use super::network::Network;
use super::pipeline::Pipeline;
use crate::tuning::learning_sum::{MOST_EXPANSIONS, MOST_NODES, NARROW};

/// A term's sign, and a bound on its count.
struct Size {
    is_negative: bool,
    most: Count,
}

/// Invariant: the count is the difference of `totals`, plus the signed counts of `fresh`, `ready`
/// and `current`.
pub(crate) struct Sum<N> {
    /// Terms that may yet be expanded.
    fresh: Vec<(Size, Network)>,
    /// Terms to be searched. The largest goes first, so that the bounds meet early.
    ready: Vec<(Size, Network)>,
    current: Option<(Size, Pipeline<N>)>,
    /// What replaces the whole network, while that is `current`, if it turns out not to be narrow.
    spare: Vec<(Size, Network)>,
    is_whole: bool,
    /// The sums of the positive and of the negative terms that are counted.
    totals: [Models<N>; 2],
    leaves: Leaves<N>,
    expansions: usize,
    memory_limit: usize,
}

fn term(is_negative: bool, mut network: Network) -> (Size, Network) {
    (Size { is_negative, most: network.count_bound() }, network)
}

impl<N: Algebra> Sum<N> {
    /// In an algebra that cannot subtract, the network is the only term.
    pub(crate) fn new(network: Network, leaves: &Leaves<N>, bytes: usize) -> Self {
        let may_subtract = N::IS_EXACT && N::ONE.to_count().is_some();
        let affordable = MOST_EXPANSIONS.min(MOST_NODES / (2 * network.nodes.len() + 1));
        Self {
            expansions: if may_subtract { affordable } else { 0 },
            fresh: vec![term(false, network)],
            ready: Vec::new(),
            current: None,
            spare: Vec::new(),
            is_whole: true,
            leaves: leaves.clone(),
            totals: [Models::NONE, Models::NONE],
            memory_limit: bytes,
        }
    }

    pub(crate) fn width(&self) -> Option<usize> {
        self.current.as_ref()?.1.width
    }

    /// Takes the terms that wait to be as hard as what is left of the current one.
    pub(crate) fn work_left(&self) -> Option<f64> {
        Some(
            self.current.as_ref()?.1.work_left()?
                * (1 + self.fresh.len() + self.ready.len()) as f64,
        )
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.current.as_ref().is_some_and(|(_, pipeline)| pipeline.is_out_of_memory())
    }

    /// Bounds on the count, if the algebra tells any.
    pub(crate) fn bounds(&self) -> Option<Interval> {
        let totals = [self.totals[0].bounds()?, self.totals[1].bounds()?];
        let open = self.fresh.iter().chain(&self.ready).map(|(size, _)| size);
        let mut most = totals.each_ref().map(|total| total.upper().clone());
        for size in open.chain(self.current.iter().map(|(size, _)| size)) {
            most[usize::from(size.is_negative)] += &size.most;
        }
        let mut least = totals.each_ref().map(|total| total.lower().clone());
        if let Some((size, pipeline)) = &self.current {
            least[usize::from(size.is_negative)] += &pipeline.so_far().lower_bound();
        }
        let [added, subtracted] = &least;
        Some(Interval::new(added.saturating_sub(&most[1]), most[0].saturating_sub(subtracted)))
    }

    fn difference(&self) -> Models<N> {
        match self.totals.each_ref().map(|total| total.0.as_ref().and_then(N::to_count)) {
            [Some(added), Some(excess)] => {
                Models((added > excess).then(|| N::leaf(&added.saturating_sub(&excess))))
            }
            _ => self.totals[0].clone(),
        }
    }

    /// Goes on until all terms are counted, or the budget or the memory ends.
    pub(crate) fn advance(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        loop {
            if let Some((size, pipeline)) = &mut self.current {
                match pipeline.advance(budget) {
                    Some(models) => self.totals[usize::from(size.is_negative)].add(&models),
                    None if pipeline.is_too_wide() => self.fresh.append(&mut self.spare),
                    None => return None,
                }
                self.current = None;
            } else if let Some((_, network)) = self.fresh.last_mut() {
                network.rewrite(1, budget).then_some(())?;
                self.settle_last(budget);
            } else if let Some((size, network)) = self.ready.pop() {
                self.current =
                    Some((size, Pipeline::new(network, &self.leaves, self.memory_limit)));
            } else {
                return Some(self.difference());
            }
        }
    }

    /// Expands the last fresh term, which is fully rewritten, or makes it ready.
    fn settle_last(&mut self, budget: &mut Budget) {
        let Some((Size { is_negative, .. }, mut network)) = self.fresh.pop() else { return };
        if network.is_refuted {
            return;
        }
        let terms = (self.expansions > 0).then(|| network.expand(budget)).flatten();
        budget.spend(std::mem::take(&mut network.work));
        if let Some([both, dropped, excess]) = terms {
            self.expansions -= 1;
            let signed = [(is_negative, both), (!is_negative, excess), (is_negative, dropped)];
            let terms = signed.map(|(is_negative, network)| term(is_negative, network));
            if std::mem::take(&mut self.is_whole) {
                let (size, network) = term(is_negative, network);
                let mut pipeline = Pipeline::new(network, &self.leaves, self.memory_limit);
                pipeline.widest = NARROW;
                (self.current, self.spare) = (Some((size, pipeline)), terms.into());
            } else {
                self.fresh.extend(terms);
            }
        } else {
            self.ready.push(term(is_negative, network));
            self.ready.sort_by(|(a, _), (b, _)| a.most.cmp(&b.most));
        }
    }
}
