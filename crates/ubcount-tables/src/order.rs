//! The order in which variables are eliminated, and what it costs.
//!
//! Hidden variables go first, since "some value" and "the sum" do not commute. Orders come by turns from
//! the min-fill rule, and from a front that moves across the graph, which is far better on lattices.

use ubcount_formula::{Budget, Var};

use crate::network::Network;
use crate::tuning::{BLOCK_BITS, BUCKET_WORK, FIRST_ORDERS, MOST_ORDERS, PLANNING_DIVISOR, WIDEST};
use crate::{Elimination, MinFill};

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
    fn new(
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
        let (mut sliced, mut times) = (Vec::new(), vec![0; order.len()]);
        order.iter().enumerate().for_each(|(time, &var)| times[var as usize] = time);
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

/// Tries orders, with effort in proportion to the work that the best of them foresees.
pub(crate) struct Planner {
    prices: Prices,
    current: Option<MinFill>,
    tried: u32,
    work: u64,
    pub(crate) best: Option<Order>,
}

impl Planner {
    pub(crate) fn new(prices: Prices) -> Self {
        Self { prices, current: None, tried: 0, work: 0, best: None }
    }

    /// Goes on until the budget ends, or until it is time to count, which it returns.
    pub(crate) fn advance(&mut self, network: &Network, budget: &mut Budget) -> bool {
        while !self.is_over() && !budget.is_exhausted() {
            let before = budget.spent();
            let graph = self.current.get_or_insert_with(|| heuristic(network, self.tried, budget));
            if let Some(elimination) = graph.advance(budget) {
                let order = Order::new(network, &elimination, self.prices, budget);
                let orders = self.best.take().into_iter().chain(order);
                self.best = orders.min_by(|a, b| a.work.total_cmp(&b.work));
                (self.current, self.tried) = (None, self.tried + 1);
            }
            self.work += budget.spent() - before;
        }
        self.is_over()
    }

    fn is_over(&self) -> bool {
        let is_enough = |best: &Order| self.work as f64 * PLANNING_DIVISOR >= best.work;
        let has_had_enough = self.best.as_ref().map_or(self.tried >= FIRST_ORDERS, is_enough);
        self.current.is_none() && has_had_enough || self.tried == MOST_ORDERS
    }
}

fn heuristic(network: &Network, number: u32, budget: &mut Budget) -> MinFill {
    let count = network.is_hidden.len();
    let start = (number / 2).wrapping_mul(0x9E37_79B9) as usize;
    let places = if number % 2 == 1 { network.breadth_first(start) } else { vec![0; count] };
    let ranks = network.is_hidden.iter().map(|is_hidden| !is_hidden).zip(places).collect();
    let cliques = network.constraints.iter().map(|constraint| constraint.scope.clone()).collect();
    budget.spend(8 * (count + network.constraints.len()) as u64);
    MinFill::new(count, cliques).up_to(WIDEST).seeded(number / 2).ranked(ranks)
}
