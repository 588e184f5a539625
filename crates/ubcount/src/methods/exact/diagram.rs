//! Counting the paths of a decision diagram of all constraints. That suits cardinality and
//! pseudo-Boolean constraints, once their encodings are completed or quantified.
//!
//! Compiling is the start of these methods. Its ways take turns, each afresh and with ever more work.

use ubcount_circuit::diagram::{Diagram, Order, Selection};
use ubcount_exact::{ExactMethod, count_paths};
use ubcount_formula::{Budget, Formula, Leaves, Var, VarSet};
use ubcount_graph::{Elimination, Hypergraph, MinFill};
use ubcount_numbers::{Algebra, Models};

use super::{Job, Starter};
use crate::form::Setup;
use crate::methods::step::Forecast;
use crate::methods::{Resumable, Started};
use crate::{SupportChoice, SupportSummary, Technique, tuning};

/// Gate by gate, in two orders by turns.
pub(crate) struct Compiling;

impl Starter for Compiling {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        job: Job<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started> {
        let (circuit, inputs) = (setup.form.circuit()?, setup.form.projected_inputs()?);
        let weighs_inputs = job.formula.whole_weights().all(|(var, _)| inputs.contains(var));
        (weighs_inputs && !circuit.has_guesses()).then_some(())?;
        let support = SupportSummary::of(SupportChoice::Is, &inputs);
        let selection = Selection::new(circuit, |var| !inputs.contains(var), budget);
        let compile = |order, budget: &mut _| selection.compile(order, setup.cache_bytes(), budget);
        let diagram = by_turns(job.formula, &[Order::Backward, Order::ByDepth], compile, budget)?;
        Some((counting_paths(job, diagram, inputs), support))
    }
}

/// By quantifying the existential variables, if they form a narrow graph.
pub(crate) struct Quantifying;

impl Starter for Quantifying {
    fn start<N: Algebra>(
        setup: &Setup<'_>,
        job: Job<'_, N>,
        budget: &mut Budget,
    ) -> Option<Started> {
        let formula = job.formula;
        let hidden = if formula.projection().len() < formula.var_count() {
            budget.limited(tuning::HIDDEN_ORDER.of(formula), |b| hidden_tree(formula, b))?
        } else {
            // Others count such a formula sooner, but leave no small circuit of a long clause or XOR.
            (!setup.question.is_count()).then(Vec::new)?
        };
        let compile = |(), budget: &mut _| {
            Diagram::of_projection(formula, &hidden, setup.cache_bytes(), budget)
        };
        let diagram = by_turns(formula, &[()], compile, budget)?;
        Some((counting_paths(job, diagram, formula.projection().into_owned()), setup.form.support))
    }
}

/// The existential variables by the min-fill rule, each with the place of the first of its later neighbours.
fn hidden_tree(formula: &Formula, budget: &mut Budget) -> Option<Vec<(Var, Option<usize>)>> {
    let is_shown = formula.projection().to_mask(formula.var_count());
    budget.spend(2 * formula.size() as u64);
    let scopes = formula.scopes().map(|scope| scope.filter(|var| !is_shown[var.index()]));
    let graph = Hypergraph::of_scopes(formula.var_count(), scopes);
    let mut min_fill = MinFill::new(graph).up_to(tuning::WIDEST_HIDDEN);
    let mut elimination = min_fill.advance(budget).filter(Elimination::is_whole)?;
    elimination.order.retain(|&var| !is_shown[var as usize]);
    let times = elimination.times();
    let with_next = |&var: &u32| {
        let later = elimination.neighbours[var as usize].iter().map(|&other| times[other as usize]);
        (Var::from_index(var as usize), later.min())
    };
    Some(elimination.order.iter().map(with_next).collect())
}

fn by_turns<Way: Copy>(
    formula: &Formula,
    ways: &[Way],
    compile: impl Fn(Way, &mut Budget) -> Option<Diagram>,
    budget: &mut Budget,
) -> Option<Diagram> {
    let mut work = tuning::FIRST_DIAGRAM.of(formula);
    loop {
        let mut lacked_work = false;
        for &way in ways {
            let slice = &mut budget.slice(work);
            let diagram = compile(way, slice);
            budget.spend(slice.spent());
            if diagram.is_some() {
                return diagram;
            }
            lacked_work |= slice.remaining() == 0;
        }
        (lacked_work && work <= tuning::LAST_DIAGRAM && !budget.is_exhausted()).then_some(())?;
        work *= 4;
    }
}

struct Paths<N> {
    diagram: Diagram,
    leaves: Leaves<N>,
    formula: Formula,
    /// The variables that it counts over.
    vars: VarSet,
}

fn counting_paths<N: Algebra>(
    job: Job<'_, N>,
    diagram: Diagram,
    vars: VarSet,
) -> Box<dyn Resumable> {
    let (leaves, formula) = (job.leaves.clone(), job.formula.without_constraints());
    let judge = |_: &_, _: &_| Some(Forecast::by_work(None));
    job.into_method(Paths { diagram, leaves, formula, vars }, Technique::Diagram, judge)
}

impl<N: Algebra> ExactMethod<N> for Paths<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        count_paths(&self.diagram, &self.formula, &self.leaves, &self.vars, budget)
    }
}
