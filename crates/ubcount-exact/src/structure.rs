//! Exact counting by structure.
//!
//! A formula becomes a circuit of small tables (`lower`, `network`, `rewrite`), and that a signed
//! sum of simpler circuits (`expand`, `sum`). Each of those is prepared in several ways (`unhide`,
//! `regroup`, `attempt`), and a `search` for each way takes turns (`portfolio`).
//! All this runs on the formula as given and, if that takes long, on its reduction too (`route`).

mod analyze;
mod attempt;
mod bound;
mod branch;
mod cache;
mod component;
mod decomposition;
mod expand;
mod flatten;
mod learnt;
mod linear;
mod lower;
mod min_fill;
mod network;
mod portfolio;
mod problem;
mod propagate;
mod regroup;
mod residual;
mod rewrite;
mod route;
mod search;
mod sum;
mod table;
mod unhide;

use std::sync::Arc;

use ubcount_formula::{Budget, Count, Formula, Interval};

use self::route::Route;

/// An exact projected count by search with component caching, which can be run in slices.
///
/// It is fast where the formula has a narrow tree decomposition, however many models there are.
///
/// ```
/// use ubcount_exact::Structure;
/// use ubcount_formula::{Budget, Count, Formula};
///
/// // Each of 80 variables implies the next.
/// let mut formula = Formula::new(80);
/// for (from, to) in formula.vars().zip(formula.vars().skip(1)) {
///     formula.add_clause([from.negative(), to.positive()]);
/// }
/// let mut structure = Structure::new(&formula);
/// let count = loop {
///     if let Some(count) = structure.advance(&mut Budget::new(1000)) {
///         break count;
///     }
/// };
/// assert_eq!(count, Count::from(81));
/// ```
pub struct Structure {
    /// At least one.
    routes: Vec<Route>,
    memory_limit: usize,
    count: Option<Count>,
}

impl Structure {
    /// A count of `formula` that has not started. This only copies the formula.
    pub fn new(formula: &Formula) -> Self {
        let has_hidden = formula.projection().len() < formula.var_count();
        let formula = Arc::new(formula.clone());
        let reduced = has_hidden.then(|| Route::reducing(Arc::clone(&formula)));
        let routes = [Route::direct(formula)].into_iter().chain(reduced).collect();
        Self { routes, memory_limit: 1 << 30, count: None }
    }

    /// Limits the caches to about `bytes` in all; the default is 1 GiB. They grow as needed, and
    /// forget entries at the limit. Set it before the count starts.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Goes on until the count is known or `budget` ends. The count includes the multiplier.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        let memory_limit = self.memory_limit / self.routes.len();
        while self.count.is_none() && !budget.is_exhausted() {
            let open = self.routes.iter_mut().filter(|route| !route.is_out_of_memory());
            let route = open.min_by_key(|route| route.rank())?;
            self.count =
                budget.limited(route.rest_of_turn(), |slice| route.advance(memory_limit, slice));
        }
        self.count.clone()
    }

    /// A lower and an upper bound that hold with certainty. They may be within a fraction of a
    /// percent long before they meet, because the hardest terms of a count are often the smallest.
    pub fn bounds(&self) -> Interval {
        let tightest = |a: (Count, Count), b: (Count, Count)| (a.0.max(b.0), a.1.min(b.1));
        let others = self.routes[1..].iter().map(Route::bounds);
        let (lower, upper) = others.fold(self.routes[0].bounds(), tightest);
        Interval::new(lower, upper)
    }

    /// The largest bag of the best tree decomposition for a search under way, if there is one.
    /// A search seldom ends where this is above 60.
    pub fn width(&self) -> Option<usize> {
        self.routes.iter().filter_map(Route::width).min()
    }

    /// Whether the search has outgrown the memory limit. [`advance`](Self::advance) then returns
    /// `None` at once. That takes a large formula, however low the limit is.
    pub fn is_out_of_memory(&self) -> bool {
        self.routes.iter().all(Route::is_out_of_memory)
    }
}
