//! One way to count a network: prepare it by a recipe, order its variables, and search.

use dashu_int::UBig;
use ubcount_formula::Budget;

use super::branch::Brancher;
use super::decomposition::Decomposition;
use super::min_fill::{Elimination, MinFill};
use super::network::Network;
use super::problem::Problem;
use super::regroup::Regrouping;
use super::search::Search;
use super::unhide::{Unhiding, hidden_graph};

/// The choices on which the time of a search depends most.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    /// Hidden variables are eliminated where that takes so many rows for each; 0 keeps them all.
    pub hidden_rows: u32,
    /// A gate with up to so many readers is inlined.
    pub fan_out: usize,
    /// What a level of the decomposition weighs in the choice of a variable, in factors.
    pub depth_weight: f32,
    /// Breaks ties in the eliminations.
    pub seed: u32,
}

enum Stage {
    Inlining(Network),
    OrderingHidden(Network, MinFill),
    Unhiding(Network, Unhiding),
    Unhidden(Network),
    OrderingFlat(Network, Regrouping, MinFill),
    Regrouped(Network),
    Ordering(Problem, MinFill),
    Searching(Box<Search>),
    OutOfMemory,
}

pub(super) struct Attempt {
    recipe: Recipe,
    stage: Stage,
    memory_limit: usize,
    /// The counted inputs that the search does not see.
    free: usize,
    pub width: Option<usize>,
    /// The work done so far.
    pub spent: u64,
}

/// The search's own data may always take this much, so that a small formula is counted under any
/// limit.
const LEAST_MEMORY: usize = 64 << 20;

impl Attempt {
    pub(super) fn new(mut network: Network, recipe: Recipe, memory_limit: usize) -> Self {
        if recipe.fan_out > 1 {
            network.vars().for_each(|var| network.enqueue(var));
        }
        let stage = Stage::Inlining(network);
        Self { recipe, stage, memory_limit, free: 0, width: None, spent: 0 }
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        matches!(self.stage, Stage::OutOfMemory)
    }

    /// Goes on until the count is known, or the budget or the memory ends.
    pub(super) fn advance(&mut self, budget: &mut Budget) -> Option<UBig> {
        while !budget.is_exhausted() && !self.is_out_of_memory() {
            let Stage::Searching(search) = &mut self.stage else {
                let stage = std::mem::replace(&mut self.stage, Stage::OutOfMemory);
                self.stage = self.prepare(stage, budget);
                continue;
            };
            if let Some(count) = search.step(budget) {
                return Some(count << self.free);
            } else if search.exceeds(self.memory_limit.max(LEAST_MEMORY)) {
                self.stage = Stage::OutOfMemory;
            }
        }
        None
    }

    /// Works on a stage before the search. Returns the next, or the same if the budget ends.
    fn prepare(&mut self, mut stage: Stage, budget: &mut Budget) -> Stage {
        let Recipe { hidden_rows, fan_out, seed, .. } = self.recipe;
        let mut elimination = None;
        let is_over = match &mut stage {
            Stage::Inlining(network) | Stage::Unhidden(network) | Stage::Regrouped(network) => {
                network.rewrite(fan_out, budget)
            }
            Stage::OrderingHidden(_, graph)
            | Stage::OrderingFlat(_, _, graph)
            | Stage::Ordering(_, graph) => {
                elimination = graph.advance(budget);
                elimination.is_some()
            }
            Stage::Unhiding(network, unhiding) => unhiding.advance(network, budget),
            Stage::Searching(_) | Stage::OutOfMemory => false,
        };
        match (stage, elimination) {
            (Stage::Inlining(network), _) if is_over => {
                match (hidden_rows > 0).then(|| hidden_graph(&network)).flatten() {
                    Some(graph) => Stage::OrderingHidden(network, graph.seeded(seed)),
                    None => Stage::Unhidden(network),
                }
            }
            (Stage::OrderingHidden(network, _), Some(elimination)) => {
                let unhiding = Unhiding::new(&network, elimination, hidden_rows);
                Stage::Unhiding(network, unhiding)
            }
            (Stage::Unhiding(network, _), _) if is_over => Stage::Unhidden(network),
            (Stage::Unhidden(mut network), _) if is_over => match Regrouping::new(&mut network) {
                Some((trees, graph)) => Stage::OrderingFlat(network, trees, graph.seeded(seed)),
                None => Stage::Regrouped(network),
            },
            (Stage::OrderingFlat(mut network, trees, _), Some(elimination)) => {
                trees.rebuild(&mut network, &elimination);
                Stage::Regrouped(network)
            }
            (Stage::Regrouped(network), _) if is_over => {
                let (problem, free) = network.into_problem();
                self.free = free;
                let cliques = problem.tables.iter().map(|table| table.scope.clone()).collect();
                let graph = MinFill::new(problem.roles.len(), cliques).seeded(seed);
                Stage::Ordering(problem, graph)
            }
            (Stage::Ordering(problem, _), Some(elimination)) => {
                Stage::Searching(Box::new(self.start_search(problem, elimination, budget)))
            }
            (unfinished, _) => unfinished,
        }
    }

    fn start_search(
        &mut self,
        mut problem: Problem,
        order: Elimination,
        budget: &mut Budget,
    ) -> Search {
        budget.spend(60 * problem.tables.len() as u64);
        let decomposition = Decomposition::new(order);
        self.width = Some(decomposition.width);
        problem.renumber(&decomposition.order);
        tracing::debug!(
            tables = problem.tables.len(),
            width = decomposition.width,
            "search starts"
        );
        let brancher = Brancher::new(&decomposition.depths, self.recipe.depth_weight);
        Search::new(problem, brancher, self.memory_limit)
    }
}
