//! The count of one network: prepare it, order its variables, and search.

use ubcount_formula::{Budget, Leaves};
use ubcount_graph::{Elimination, Hypergraph, MinFill, TreeDecomposition};
use ubcount_numbers::{Algebra, Models};

use crate::learning::network::Network;
use crate::learning::prepare::quantify::{Quantifier, existential_graph};
use crate::learning::prepare::regroup::Regrouping;
use crate::learning::problem::Problem;
use crate::learning::search::Search;
use crate::learning::search::branch::Brancher;
use crate::tuning::learning_pipeline::{DEPTH_WEIGHT, EXISTENTIAL_ROWS, FAN_OUT, LEAST_MEMORY};

enum Stage<N> {
    Inlining(Network),
    OrderingExistential(Network, MinFill),
    Quantifier(Network, Quantifier),
    Quantified(Network),
    OrderingFlat(Network, Regrouping, MinFill),
    Regrouped(Network),
    Ordering(Problem, MinFill),
    Searching(Box<Search<N>>),
    OutOfMemory,
    TooWide,
}

pub(crate) struct Pipeline<N> {
    stage: Stage<N>,
    memory_limit: usize,
    /// The count of the inputs that the search does not see.
    free: N,
    leaves: Leaves<N>,
    pub width: Option<usize>,
    /// No search starts on a wider decomposition.
    pub widest: usize,
}

impl<N: Algebra> Pipeline<N> {
    pub(crate) fn new(mut network: Network, leaves: &Leaves<N>, memory_limit: usize) -> Self {
        network.vars().for_each(|var| network.enqueue(var));
        let stage = Stage::Inlining(network);
        Self {
            stage,
            memory_limit,
            free: N::ONE,
            leaves: leaves.clone(),
            width: None,
            widest: usize::MAX,
        }
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        matches!(self.stage, Stage::OutOfMemory)
    }

    pub(crate) fn work_left(&self) -> Option<f64> {
        if let Stage::Searching(search) = &self.stage { Some(search.work_left()) } else { None }
    }

    /// What the search has finished.
    pub(crate) fn so_far(&self) -> Models<N> {
        let Stage::Searching(search) = &self.stage else { return Models::NONE };
        let mut models = search.so_far();
        models.scale(&self.free);
        models
    }

    pub(crate) fn is_too_wide(&self) -> bool {
        matches!(self.stage, Stage::TooWide)
    }

    /// Goes on until the count is known, or the budget or the memory ends.
    pub(crate) fn advance(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        while !budget.is_exhausted() && !self.is_out_of_memory() && !self.is_too_wide() {
            let Stage::Searching(search) = &mut self.stage else {
                let stage = std::mem::replace(&mut self.stage, Stage::OutOfMemory);
                self.stage = self.prepare(stage, budget);
                continue;
            };
            if search.step(budget) {
                return Some(self.so_far());
            } else if search.exceeds(self.memory_limit.max(LEAST_MEMORY)) {
                self.stage = Stage::OutOfMemory;
            }
        }
        None
    }

    /// Works on a stage before the search. Returns the next, or the same if the budget ends.
    fn prepare(&mut self, mut stage: Stage<N>, budget: &mut Budget) -> Stage<N> {
        let mut elimination = None;
        let is_over = match &mut stage {
            Stage::Inlining(network) | Stage::Quantified(network) | Stage::Regrouped(network) => {
                network.rewrite(FAN_OUT, budget)
            }
            Stage::OrderingExistential(_, graph)
            | Stage::OrderingFlat(_, _, graph)
            | Stage::Ordering(_, graph) => {
                elimination = graph.advance(budget);
                elimination.is_some()
            }
            Stage::Quantifier(network, quantifier) => quantifier.advance(network, budget),
            Stage::Searching(_) | Stage::OutOfMemory | Stage::TooWide => false,
        };
        match (stage, elimination) {
            (Stage::Inlining(network), _) if is_over => match existential_graph(&network) {
                Some(graph) => Stage::OrderingExistential(network, graph),
                None => Stage::Quantified(network),
            },
            (Stage::OrderingExistential(network, _), Some(elimination)) => {
                let quantifier = Quantifier::new(&network, elimination, EXISTENTIAL_ROWS);
                Stage::Quantifier(network, quantifier)
            }
            (Stage::Quantifier(network, _), _) if is_over => Stage::Quantified(network),
            (Stage::Quantified(mut network), _) if is_over => match Regrouping::new(&mut network) {
                Some((trees, graph)) => Stage::OrderingFlat(network, trees, graph),
                None => Stage::Regrouped(network),
            },
            (Stage::OrderingFlat(mut network, trees, _), Some(elimination)) => {
                trees.rebuild(&mut network, &elimination);
                Stage::Regrouped(network)
            }
            (Stage::Regrouped(network), _) if is_over => {
                let (problem, free) = network.into_problem(&self.leaves);
                self.free = free;
                let scopes = problem.tables.iter().map(|table| table.scope.iter().copied());
                let graph = MinFill::new(Hypergraph::of_scopes(problem.roles.len(), scopes));
                Stage::Ordering(problem, graph)
            }
            (Stage::Ordering(problem, _), Some(elimination)) => {
                self.start_search(problem, elimination, budget)
            }
            (unfinished, _) => unfinished,
        }
    }

    fn start_search(
        &mut self,
        mut problem: Problem,
        order: Elimination,
        budget: &mut Budget,
    ) -> Stage<N> {
        budget.spend(60 * problem.tables.len() as u64);
        let decomposition = TreeDecomposition::new(order);
        if decomposition.width > self.widest {
            return Stage::TooWide;
        }
        self.width = Some(decomposition.width);
        problem.renumber(&decomposition.order);
        tracing::debug!(
            tables = problem.tables.len(),
            width = decomposition.width,
            "search starts"
        );
        let brancher = Brancher::new(&decomposition.depths, DEPTH_WEIGHT);
        Stage::Searching(Box::new(Search::new(
            problem,
            &self.leaves,
            brancher,
            self.memory_limit,
            budget,
        )))
    }
}
