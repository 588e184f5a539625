//! What an elimination order costs, and which variables are sliced so that its tables fit in memory.
//!
//! Hidden variables go first, since "some value" and "the sum" do not commute.

use ubcount_formula::{Budget, Var};
use ubcount_graph::Elimination;

use crate::network::Network;
use crate::tuning::{BLOCK_BITS, BUCKET_WORK, WIDEST};

/// How a network is counted: for each assignment to the `sliced` variables, the others are eliminated.
pub(crate) struct Order {
    pub(crate) vars: Vec<Var>,
    pub(crate) sliced: Vec<Var>,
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
        let Elimination { order, neighbours } = elimination;
        let is_summed = |var: &u32| !network.is_hidden[*var as usize];
        (order.len() == neighbours.len() && order.iter().map(is_summed).is_sorted())
            .then_some(())?;
        let mut is_sliced = vec![false; order.len()];
        let (mut sliced, times) = (Vec::new(), elimination.times());
        loop {
            let table =
                |var: u32| neighbours[var as usize].iter().filter(|&&at| !is_sliced[at as usize]);
            let kept = || order.iter().copied().filter(|&var| !is_sliced[var as usize]);
            let width = kept().map(|var| table(var).count()).max().unwrap_or(0);
            budget.spend(order.len() as u64 * 2);
            if width <= prices.widest {
                let (mut steps, mut entries) = (Vec::new(), 0.0);
                // By variable: the widths of the large tables that wait for it.
                let mut waiting = vec![Vec::new(); order.len()];
                for var in kept() {
                    let width = table(var).count();
                    let is_plain = waiting[var as usize] == [width];
                    let (length, price) =
                        ((1u64 << width) as f64, prices.entry_work[usize::from(!is_plain)]);
                    entries += length;
                    steps.push(BUCKET_WORK + price * length);
                    let next = table(var)
                        .min_by_key(|&&at| times[at as usize])
                        .filter(|_| width > BLOCK_BITS);
                    next.into_iter().for_each(|&next| waiting[next as usize].push(width));
                }
                steps.push(BUCKET_WORK);
                let slices = (sliced.len() as f64).exp2();
                let (entries, work) = (slices * entries, slices * steps.iter().sum::<f64>());
                let vars = kept().map(|var| Var::from_index(var as usize)).collect();
                return Some(Self { vars, sliced, width, entries, steps, work });
            }
            let mut loads = vec![0u64; order.len()];
            for var in kept().filter(|&var| table(var).count() > prices.widest) {
                let load = 1 << table(var).count();
                table(var).filter(|at| is_summed(at)).for_each(|&at| loads[at as usize] += load);
            }
            let heaviest =
                (0..loads.len()).max_by_key(|&var| loads[var]).filter(|&var| loads[var] > 0)?;
            (sliced.len() < WIDEST as usize).then_some(())?;
            is_sliced[heaviest] = true;
            sliced.push(Var::from_index(heaviest));
        }
    }
}
