//! From a formula to its count: a network, an order, and the tables.

use std::any::Any;

use ubcount_formula::{Budget, ExactMethod, Formula, Leaves};
use ubcount_graph::OrderSearch;
use ubcount_numbers::{Algebra, Count, Models, Real};

use crate::buckets::{Buckets, OutOfRange};
use crate::network::Network;
use crate::order::{Order, Prices};
use crate::tuning::{BITS_PER_WORK, DOUBLE_WORK, GENERIC_WORK, LIVE_TABLES, WIDEST};

/// An exact count by variable elimination. Once it has an order, [`work_left`](Self::work_left) is close
/// to the truth. It gives up if it finds no order of a width up to 40.
pub struct Tables<N: Algebra> {
    network: Network,
    leaves: Leaves<N>,
    /// The work of making the network, until that is recorded.
    owed: u64,
    bytes: usize,
    /// A bound on the bits of an entry that is a whole number.
    bits: usize,
    uses_doubles: bool,
    stage: Stage<N>,
}

enum Stage<N: Algebra> {
    Planning(Box<OrderSearch<Order>>, Prices),
    Doubles(Order, Buckets<f64>),
    Generic(Order, Buckets<Models<N>>),
    TooWide,
}

impl<N: Algebra> Tables<N> {
    /// The tables take about `bytes`. One that would be larger is cut into slices.
    ///
    /// Hidden variables widen the tables, so project on all that the projection defines.
    pub fn new(formula: &Formula, leaves: &Leaves<N>, bytes: usize) -> Self {
        let is_zero = |(_, pair): (_, &[Count; 2])| pair.iter().any(Count::is_zero);
        let weights = formula.whole_weights().map(|(_, [low, high])| low.max(high).bits());
        let bits = weights.sum::<usize>() + formula.projection().len();
        let mut tables = Self {
            network: Network::new(formula),
            leaves: leaves.clone(),
            owed: 12 * formula.size() as u64,
            bytes,
            bits,
            // A double of 0 stands for "no model".
            uses_doubles: (&N::ONE as &dyn Any).is::<Real>()
                && !formula.whole_weights().any(is_zero),
            stage: Stage::TooWide,
        };
        tables.plan();
        tables
    }

    /// The most variables in a table, under the best order so far.
    pub fn width(&self) -> Option<usize> {
        self.order().map(|order| order.width)
    }

    /// The entries that it writes under the best order so far, in all slices.
    pub fn entries(&self) -> Option<f64> {
        self.order().map(|order| order.entries)
    }

    /// The number of variables that are fixed in turn, so that the tables fit.
    pub fn sliced(&self) -> usize {
        self.order().map_or(0, |order| order.sliced.len())
    }

    fn order(&self) -> Option<&Order> {
        match &self.stage {
            Stage::Planning(search, _) => search.best(),
            Stage::Doubles(order, _) | Stage::Generic(order, _) => Some(order),
            Stage::TooWide => None,
        }
    }

    fn prices(&self) -> Prices {
        let leaves = self.leaves.iter().map(|leaf| leaf.most_bits(self.bits));
        let bits = leaves.fold(N::ONE.most_bits(self.bits), usize::max);
        let (entry_work, entry_bytes) = match self.uses_doubles {
            true => (DOUBLE_WORK, size_of::<f64>()),
            false => ([generic_work(bits); 2], size_of::<Models<N>>() + bits / 8),
        };
        Prices {
            entry_work,
            widest: (self.bytes / LIVE_TABLES / entry_bytes).max(2).ilog2() as usize,
        }
    }

    fn plan(&mut self) {
        let is_summed = self.network.is_hidden.iter().map(|is_hidden| !is_hidden).collect();
        let search = OrderSearch::new(self.network.hypergraph(), is_summed, WIDEST);
        self.stage = Stage::Planning(Box::new(search), self.prices());
    }

    fn so_far(&self) -> Models<N> {
        let mut models = match &self.stage {
            Stage::Doubles(_, buckets) => (&buckets.so_far() as &dyn Any).downcast_ref().cloned(),
            Stage::Generic(_, buckets) => Some(buckets.so_far()),
            _ => None,
        }
        .unwrap_or(Models::NONE);
        models.scale(&N::leaf(&self.network.multiplier));
        models
    }
}

impl Tables<Real> {
    /// About the work of the best order so far in whole numbers.
    pub fn exact_work(&self) -> Option<f64> {
        self.order().map(|order| order.work + order.entries * generic_work(self.bits))
    }

    /// Starts again in whole numbers, with the same weights as `leaves`.
    pub fn exactly(self, leaves: Leaves<Count>) -> Tables<Count> {
        let Self { network, bytes, bits, .. } = self;
        let mut tables = Tables {
            network,
            leaves,
            owed: 0,
            bytes,
            bits,
            uses_doubles: false,
            stage: Stage::TooWide,
        };
        tables.plan();
        tables
    }
}

fn generic_work(bits: usize) -> f64 {
    GENERIC_WORK + bits as f64 / BITS_PER_WORK
}

impl<N: Algebra> ExactMethod<N> for Tables<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        budget.spend(std::mem::take(&mut self.owed));
        loop {
            let network = &self.network;
            let is_over = match &mut self.stage {
                Stage::Planning(search, prices) => {
                    let price = |elimination, budget: &mut _| {
                        Order::new(network, &elimination, *prices, budget)
                            .map(|order| (order.work, order))
                    };
                    search.advance(price, budget).then_some(())?;
                    let start = |order: Order| {
                        let (width, sliced, work) = (order.width, order.sliced.len(), order.work);
                        tracing::debug!(width, sliced, work, "tables start");
                        let doubles = (&self.leaves as &dyn Any).downcast_ref();
                        if let Some(leaves) = doubles.filter(|_| self.uses_doubles) {
                            let buckets = Buckets::new(leaves);
                            Stage::Doubles(order, buckets)
                        } else {
                            let buckets = Buckets::new(&self.leaves);
                            Stage::Generic(order, buckets)
                        }
                    };
                    self.stage = search.take_best().map_or(Stage::TooWide, start);
                    continue;
                }
                Stage::Doubles(order, buckets) => buckets.advance(network, order, budget),
                Stage::Generic(order, buckets) => buckets.advance(network, order, budget),
                Stage::TooWide => Ok(false),
            };
            match is_over {
                Ok(is_over) => return is_over.then(|| self.so_far()),
                Err(OutOfRange) => {
                    self.uses_doubles = false;
                    self.plan();
                }
            }
        }
    }

    fn proven(&self) -> (Count, Option<Count>) {
        (self.so_far().lower_bound(), None)
    }

    fn has_given_up(&self) -> bool {
        matches!(self.stage, Stage::TooWide)
    }

    fn work_left(&self) -> Option<f64> {
        let done = match &self.stage {
            Stage::Doubles(_, buckets) => buckets.work,
            Stage::Generic(_, buckets) => buckets.work,
            _ => 0.0,
        };
        Some((self.order()?.work - done).max(0.0))
    }
}
