//! Counting the paths of a decision diagram of all constraints. That suits cardinality and
//! pseudo-Boolean constraints, once their encodings are completed.
//!
//! Compiling cannot pause, so it starts afresh with ever more work, in two orders by turns.

use ubcount_circuit::Circuit;
use ubcount_circuit::diagram::{Order, Selection};
use ubcount_exact::{ExactMethod, count_paths};
use ubcount_formula::{Algebra, Budget, Formula, Leaves, Models, VarSet};

use super::{Job, Starter};
use crate::methods::{Forecast, Started};
use crate::problem::Setup;
use crate::tuning::{self, claim};
use crate::{SupportChoice, SupportSummary, Technique};

pub(crate) struct Compiling;

struct Tries<N> {
    leaves: Leaves<N>,
    formula: Formula,
    circuit: Circuit,
    inputs: VarSet,
    bytes: usize,
    tries: u32,
    has_given_up: bool,
}

impl Starter for Compiling {
    fn start<N: Algebra>(setup: &Setup<'_>, job: Job<'_, N>, _: &mut Budget) -> Option<Started> {
        let (formula, circuit) = (job.formula, setup.problem.circuit()?);
        let inputs = setup.problem.projected_inputs()?;
        let weighs_inputs = formula.whole_weights().all(|(var, _)| inputs.contains(var));
        (weighs_inputs && !circuit.has_guesses()).then_some(())?;
        let support = SupportSummary::of(SupportChoice::Is, &inputs);
        let (formula, circuit, bytes) = (formula.clone(), circuit.clone(), setup.cache_bytes());
        let method = Tries {
            leaves: job.leaves.clone(),
            formula,
            circuit,
            inputs,
            bytes,
            tries: 0,
            has_given_up: false,
        };
        let judge = |method: &Tries<N>, _: &_| {
            Some(Forecast::blind(if method.tries < 4 { claim::LIKELY } else { claim::UNLIKELY }))
        };
        Some((job.racing(method, Technique::Diagram, judge), support))
    }
}

impl<N: Algebra> ExactMethod<N> for Tries<N> {
    fn run(&mut self, budget: &mut Budget) -> Option<Models<N>> {
        while !budget.is_exhausted() && !self.has_given_up {
            let work = tuning::FIRST_DIAGRAM.of(&self.formula) << (self.tries / 2 * 2);
            let order = [Order::Backward, Order::ByDepth][self.tries as usize % 2];
            let slice = &mut budget.overdraft().slice(work);
            let is_hidden = |var| !self.inputs.contains(var);
            let diagram =
                Selection::new(&self.circuit, is_hidden, slice).compile(order, self.bytes, slice);
            budget.spend(slice.spent());
            self.tries += 1;
            if let Some(diagram) = diagram {
                return count_paths(&diagram, &self.formula, &self.leaves, &self.inputs, budget);
            }
            self.has_given_up =
                order == Order::ByDepth && (!slice.is_exhausted() || work > tuning::LAST_DIAGRAM);
        }
        None
    }

    fn has_given_up(&self) -> bool {
        self.has_given_up
    }
}
