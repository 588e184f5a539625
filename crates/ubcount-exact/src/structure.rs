//! Exact counting by structure.

mod analyze;
mod branch;
mod cache;
mod component;
mod decomposition;
mod learnt;
mod lower;
mod min_fill;
mod network;
mod problem;
mod propagate;
mod residual;
mod rewrite;
mod search;
mod table;
mod unhide;

use ubcount_formula::{Budget, Count, Formula};

use self::branch::Brancher;
use self::decomposition::Decomposition;
use self::min_fill::MinFill;
use self::network::Network;
use self::problem::Problem;
use self::search::Search;

fn knob(name: &str, default: f64) -> f64 {
    thread_local!(static K: std::collections::HashMap<String, f64> = std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("UBX_")?.to_string(), v.parse().ok()?))).collect());
    K.with(|k| k.get(name).copied().unwrap_or(default))
}

enum Stage {
    Formula(Formula),
    Rewriting(Box<Network>),
    Ordering(Problem, Box<MinFill>),
    Searching(Box<Search>),
    Done(Count),
    OutOfMemory,
}

/// An exact count by search over the formula's structure, which can be run in slices.
pub struct Structure {
    stage: Stage,
    multiplier: Count,
    memory_limit: usize,
    width: Option<usize>,
}

impl Structure {
    /// A count of `formula` that has not started.
    pub fn new(formula: &Formula) -> Self {
        Self {
            stage: Stage::Formula(formula.clone()),
            multiplier: formula.multiplier().clone(),
            memory_limit: 1 << 30,
            width: None,
        }
    }

    /// Limits the memory of the search to about `bytes`. The default is 1 GiB.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// The width of the tree decomposition that guides the search, once it is known.
    pub fn width(&self) -> Option<usize> {
        self.width
    }

    #[doc(hidden)]
    pub fn stats(&self) -> String {
        if let Stage::Searching(s) = &self.stage { s.stats() } else { String::new() }
    }

    /// Goes on until the count is known or the budget ends.
    pub fn advance(&mut self, budget: &mut Budget) -> Option<Count> {
        loop {
            self.stage = match std::mem::replace(&mut self.stage, Stage::OutOfMemory) {
                Stage::Done(count) => {
                    self.stage = Stage::Done(count.clone());
                    return Some(count);
                }
                stage if budget.is_exhausted() => {
                    self.stage = stage;
                    return None;
                }
                Stage::OutOfMemory => return None,
                Stage::Formula(formula) => {
                    let unlimited = &mut Budget::unlimited();
                    let mut network = if knob("GATES", 1.) > 0. {
                        lower::lower(&formula, unlimited)
                    } else {
                        lower::without_gates(&formula)
                    };
                    network.rewrite(unlimited);
                    if knob("HW", -1.) >= 0. {
                        unhide::unhide(&mut network, unlimited);
                    }
                    budget.spend(unlimited.spent());
                    Stage::Rewriting(Box::new(network))
                }
                Stage::Rewriting(mut network) => {
                    if network.rewrite(budget) {
                        let (problem, free) = network.into_problem();
                        self.multiplier *= &Count::power_of_two(free);
                        let cliques = problem.tables.iter().map(|table| table.scope.clone());
                        let min_fill = MinFill::new(problem.roles.len(), cliques.collect());
                        Stage::Ordering(problem, Box::new(min_fill))
                    } else {
                        Stage::Rewriting(network)
                    }
                }
                Stage::Ordering(mut problem, mut min_fill) => match min_fill.advance(budget) {
                    None => Stage::Ordering(problem, min_fill),
                    Some(elimination) => {
                        let decomposition = Decomposition::new(elimination);
                        self.width = Some(decomposition.width);
                        problem.renumber(&decomposition.order);
                        if knob("V", 0.) > 0. {
                            let n = |r| problem.roles.iter().filter(|&&x| x == r).count();
                            eprint!(
                                "C{} D{} H{} cons {} gates {} w {} ",
                                n(problem::Role::Counted),
                                n(problem::Role::Defined),
                                n(problem::Role::Hidden),
                                problem.first_gate,
                                problem.tables.len() - problem.first_gate,
                                decomposition.width
                            );
                        }
                        let brancher = Brancher::new(&decomposition.depths, &problem.roles);
                        Stage::Searching(Box::new(Search::new(
                            problem,
                            brancher,
                            self.memory_limit,
                        )))
                    }
                },
                Stage::Searching(mut search) => loop {
                    if let Some(count) = search.step(budget) {
                        if knob("V", 0.) > 0. {
                            eprint!("{} ", search.stats());
                        }
                        break Stage::Done(&count * &self.multiplier);
                    } else if search.exceeds(self.memory_limit.max(1 << 28)) {
                        break Stage::OutOfMemory;
                    } else if budget.is_exhausted() {
                        break Stage::Searching(search);
                    }
                },
            };
        }
    }
}
