//! Counting the paths of a decision diagram of all constraints. That suits cardinality and
//! pseudo-Boolean constraints, once their encodings are completed or quantified.
//!
//! Compiling cannot pause, so it starts afresh with ever more work.

use std::sync::Arc;

use ubcount_circuit::diagram::{Diagram, Order, Selection};
use ubcount_exact::{ExactMethod, count_paths};
use ubcount_formula::{Algebra, Budget, Formula, Leaves, Models, Var, VarSet};
use ubcount_tables::{Clique, MinFill};

use super::{Job, Starter};
use crate::methods::{Forecast, Resumable, Started};
use crate::problem::Setup;
use crate::tuning::{self, claim};
use crate::{SupportChoice, SupportSummary, Technique};

/// Gate by gate, in two orders by turns.
pub(crate) struct Compiling;

impl Starter for Compiling {
    fn start<N: Algebra>(setup: &Setup<'_>, job: Job<'_, N>, _: &mut Budget) -> Option<Started> {
        let (circuit, inputs) = (setup.problem.circuit()?, setup.problem.projected_inputs()?);
        let weighs_inputs = job.formula.whole_weights().all(|(var, _)| inputs.contains(var));
        (weighs_inputs && !circuit.has_guesses()).then_some(())?;
        let support = SupportSummary::of(SupportChoice::Is, &inputs);
        let circuit = Arc::new(circuit.clone());
        let way = |order| -> Box<Way> {
            let (circuit, inputs) = (Arc::clone(&circuit), inputs.clone());
            Box::new(move |_, bytes, budget| {
                Selection::new(&circuit, |var| !inputs.contains(var), budget)
                    .compile(order, bytes, budget)
            })
        };
        let ways = vec![way(Order::Backward), way(Order::ByDepth)];
        Some((racing(setup, job, inputs, ways), support))
    }
}

/// By quantifying the hidden variables, if they form a narrow graph.
pub(crate) struct Quantifying;

impl Starter for Quantifying {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        job: Job<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started> {
        let formula = job.formula;
        let hidden =
            budget.limited(tuning::HIDDEN_ORDER.of(formula), |b| hidden_tree(formula, b))?;
        let way: Box<Way> =
            Box::new(move |formula, bytes, b| Diagram::of_projection(formula, &hidden, bytes, b));
        Some((
            racing(setup, job, formula.projection().into_owned(), vec![way]),
            setup.problem.support,
        ))
    }
}

/// The hidden variables by the min-fill rule, each with the place of the first of its later neighbours.
fn hidden_tree(formula: &Formula, budget: &mut Budget) -> Option<Vec<(Var, Option<usize>)>> {
    let is_shown = formula.projection().to_mask(formula.var_count());
    is_shown.contains(&false).then_some(())?;
    budget.spend(2 * formula.size() as u64);
    let clauses = formula.clauses().map(|clause| clause.iter().map(|lit| lit.var()).collect());
    let mut cliques = Vec::new();
    for mut vars in clauses.chain(formula.xors().iter().map(|xor| xor.vars().to_vec())) {
        vars.retain(|var| !is_shown[var.index()]);
        (vars.len() <= tuning::WIDEST_HIDDEN as usize).then_some(())?;
        match Clique::try_from(&vars[..]) {
            Ok(clique) => cliques.push(clique),
            Err(_) => {
                let pairs = vars
                    .iter()
                    .enumerate()
                    .flat_map(|(at, &a)| vars[..at].iter().map(move |&b| [a, b]));
                cliques.extend(pairs.map(Clique::from_iter));
            }
        }
    }
    let mut graph = MinFill::new(formula.var_count(), cliques).up_to(tuning::WIDEST_HIDDEN);
    let mut elimination =
        graph.advance(budget).filter(|found| found.order.len() == is_shown.len())?;
    elimination.order.retain(|&var| !is_shown[var as usize]);
    let times = elimination.times();
    let with_next = |&var: &u32| {
        let later = elimination.neighbours[var as usize].iter().map(|&other| times[other as usize]);
        (Var::from_index(var as usize), later.min())
    };
    Some(elimination.order.iter().map(with_next).collect())
}

/// A way to compile a formula within some bytes.
type Way = dyn Fn(&Formula, usize, &mut Budget) -> Option<Diagram> + Send;

struct Tries<N> {
    leaves: Leaves<N>,
    formula: Formula,
    /// The variables that it counts over.
    vars: VarSet,
    ways: Vec<Box<Way>>,
    bytes: usize,
    tries: usize,
    has_given_up: bool,
}

fn racing<N: Algebra>(
    setup: &Setup<'_>,
    job: Job<'_, N>,
    vars: VarSet,
    ways: Vec<Box<Way>>,
) -> Box<dyn Resumable> {
    let (leaves, formula, bytes) = (job.leaves.clone(), job.formula.clone(), setup.cache_bytes());
    let method = Tries { leaves, formula, vars, ways, bytes, tries: 0, has_given_up: false };
    let judge = |&Tries { tries, ref ways, .. }: &Tries<N>, _: &_| {
        Some(Forecast::blind(if tries < 2 * ways.len() { claim::LIKELY } else { claim::UNLIKELY }))
    };
    job.racing(method, Technique::Diagram, judge)
}

impl<N: Algebra> ExactMethod<N> for Tries<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        while !budget.is_exhausted() && !self.has_given_up {
            let (round, way) = (self.tries / self.ways.len(), self.tries % self.ways.len());
            let work = tuning::FIRST_DIAGRAM.of(&self.formula) << (2 * round);
            let slice = &mut budget.overdraft().slice(work);
            let diagram = self.ways[way](&self.formula, self.bytes, slice);
            budget.spend(slice.spent());
            self.tries += 1;
            if let Some(diagram) = diagram {
                return count_paths(&diagram, &self.formula, &self.leaves, &self.vars, budget);
            }
            self.has_given_up = way + 1 == self.ways.len()
                && (!slice.is_exhausted() || work > tuning::LAST_DIAGRAM);
        }
        None
    }

    fn has_given_up(&self) -> bool {
        self.has_given_up
    }
}
