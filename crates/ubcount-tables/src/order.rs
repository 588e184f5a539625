//! What an elimination order costs, and which variables are sliced so that its tables fit in memory.
//!
//! Hidden variables go first, since "some value" and "the sum" do not commute.

use ubcount_formula::Budget;
use ubcount_graph::{Bucket, Elimination};

use crate::network::Network;
use crate::tuning::{BLOCK_BITS, BUCKET_WORK, WIDEST};

/// How a network is counted: for each assignment to the `sliced` variables, the others are eliminated.
pub(crate) struct Order {
    pub(crate) buckets: Vec<Bucket>,
    pub(crate) sliced: Vec<u32>,
    /// The most variables in a table that is written.
    pub(crate) width: usize,
    /// The entries that are written, in all slices.
    pub(crate) entries: f64,
    /// The work of each variable in one slice, and of ending that; and all work.
    pub(crate) steps: Vec<f64>,
    pub(crate) work: f64,
}

/// What an entry costs.
#[derive(Clone, Copy)]
pub(crate) struct Prices {
    /// Where one large table becomes another of its size, and otherwise.
    pub(crate) entry_work: [f64; 2],
    /// The most variables in a table that fits the memory.
    pub(crate) widest: usize,
}

impl Order {
    /// Slices the summed variables that the widest tables have most, until all fit. `None` if the
    /// elimination is not whole, or no slicing helps.
    pub(crate) fn new(
        network: &Network,
        elimination: &Elimination,
        prices: Prices,
        budget: &mut Budget,
    ) -> Option<Self> {
        let is_summed = |var: &u32| !network.is_hidden[*var as usize];
        let (graph, mut order, mut sliced) =
            (network.hypergraph(), elimination.order.clone(), vec![]);
        (elimination.is_whole() && order.iter().map(is_summed).is_sorted()).then_some(())?;
        loop {
            let (buckets, mut loads) = (graph.buckets(&order), vec![0u64; network.is_hidden.len()]);
            budget.spend(order.len() as u64 * 8);
            let width = buckets.iter().map(|bucket| bucket.scope.len()).fold(1, usize::max) - 1;
            if width <= prices.widest {
                let (mut steps, mut entries) = (Vec::new(), 0.0);
                for Bucket { scope, children, .. } in &buckets {
                    let widths = children.iter().map(|&child| buckets[child].scope.len());
                    let is_plain = widths.filter(|&own| own > BLOCK_BITS + 1).eq([scope.len()]);
                    let length = (1u64 << scope.len() >> 1) as f64;
                    entries += length;
                    steps.push(BUCKET_WORK + prices.entry_work[usize::from(!is_plain)] * length);
                }
                let slices = (sliced.len() as f64).exp2();
                let (entries, work) = (slices * entries, slices * steps.iter().sum::<f64>());
                return Some(Self { buckets, sliced, width, entries, steps, work });
            }
            for Bucket { scope, .. } in
                buckets.iter().filter(|one| one.scope.len() > prices.widest + 1)
            {
                let summed = scope[1..].iter().filter(|var| is_summed(var));
                summed.for_each(|&var| loads[var as usize] += 1 << scope.len());
            }
            let heaviest =
                (0..loads.len()).max_by_key(|&var| loads[var]).filter(|&var| loads[var] > 0)?;
            (sliced.len() < WIDEST as usize).then_some(())?;
            order.retain(|&var| var as usize != heaviest);
            sliced.push(heaviest as u32);
        }
    }
}
