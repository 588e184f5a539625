//! Exact marginals where some projected variables are gates that no constraint reads.
//!
//! Such a gate changes no count, but in a circuit of all projected variables it ties its inputs together, and many
//! of them make an easy formula hard. So only the rest, the *core*, is compiled. Each unread gate then gets two
//! counts of its own, of the core with that gate alone, set false and set true.

use ubcount_circuit::Circuit;
use ubcount_exact::{ExactMethod, Structure};
use ubcount_formula::{Budget, Formula, Leaves, Lit, VarSet};
use ubcount_numbers::Real;

use super::exact::searches::Decomposition;
use super::step::{Artifact, Forecast, Known, Step};
use super::{Resumable, Started, exact};
use crate::Technique;
use crate::form::{Form, Setup, Wiring};
use crate::tuning::priority;

struct UnreadGates {
    /// The part, projected on the core.
    formula: Formula,
    circuit: Circuit,
    /// What compiles the core, until it has.
    core: Option<Box<dyn Resumable>>,
    /// The literals of the unread gates that have no count yet, and the search for the last of them.
    pending: Vec<Lit>,
    search: Option<Structure<Real>>,
    cache_bytes: usize,
    /// By variable, the weights of the models in which it is false and true.
    weights: Vec<[Real; 2]>,
    /// The counts that are finished.
    done: u64,
}

pub(crate) fn start(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let (whole, circuit) = (&setup.form.formula, setup.form.circuit()?);
    budget.spend(whole.size() as u64);
    let unread = Some(unread(whole, circuit)).filter(|unread| !unread.is_empty())?;
    let formula = whole.narrowed_to(&whole.projection().difference(&unread));
    let form = &Form::new(circuit.pruned(&formula), Wiring::Unknown);
    let (core, _) = exact::start::<Decomposition>(&Setup { form, ..*setup }, budget)?;
    let method = UnreadGates {
        weights: vec![[Real::ZERO; 2]; formula.var_count()],
        formula,
        circuit: circuit.clone(),
        core: Some(core),
        pending: unread.iter().flat_map(|var| [var.negative(), var.positive()]).collect(),
        search: None,
        cache_bytes: setup.cache_bytes(),
        done: 0,
    };
    Some((Box::new(method), setup.form.support))
}

/// The projected gates without weights that follow from other projected variables, and on which neither a
/// constraint nor a projected variable of the core depends.
fn unread(formula: &Formula, circuit: &Circuit) -> VarSet {
    let projection = formula.projection();
    let mut is_determined = projection.to_mask(formula.var_count());
    let mut is_read = is_determined.clone();
    for gate in circuit.gates() {
        if gate.inputs().iter().all(|input| is_determined[input.index()]) {
            (is_determined[gate.output().index()], is_read[gate.output().index()]) = (true, false);
        }
    }
    let weighted = formula.whole_weights().map(|(var, _)| var);
    circuit.residual().occurrences().chain(weighted).for_each(|var| is_read[var.index()] = true);
    for gate in circuit.gates().rev() {
        if is_read[gate.output().index()] {
            gate.inputs().iter().for_each(|input| is_read[input.index()] = true);
        }
    }
    projection.iter().filter(|var| !is_read[var.index()]).collect()
}

impl UnreadGates {
    /// The search for the weight of the models in which `lit` holds.
    fn search_for(&self, lit: Lit, budget: &mut Budget) -> Structure<Real> {
        let gate: VarSet = [lit.var()].into_iter().collect();
        let with_gate = self.formula.narrowed_to(&self.formula.projection().union(&gate));
        let mut formula = self.circuit.pruned(&with_gate);
        formula.add_clause([lit]);
        budget.spend(self.formula.size() as u64);
        Structure::in_algebra(&formula, &Leaves::of(&formula)).memory_limit(self.cache_bytes)
    }
}

impl Resumable for UnreadGates {
    fn advance(&mut self, budget: &mut Budget) -> Step {
        if let Some(core) = &mut self.core {
            let core = match core.advance(budget) {
                Step::Made(Artifact::Circuit(core), _) => core,
                other => return other,
            };
            let weights = core.marginals(&core.evaluate(&Leaves::of(&self.formula)));
            core.vars()
                .iter()
                .zip(weights)
                .for_each(|(var, pair)| self.weights[var.index()] = pair);
            (self.core, self.done) = (None, 1);
        }
        while let Some(&lit) = self.pending.last() {
            let mut search = self.search.take().unwrap_or_else(|| self.search_for(lit, budget));
            let Some(models) = search.run(budget) else {
                let has_given_up = self.search.insert(search).has_given_up();
                return if has_given_up { Step::GaveUp } else { Step::Unfinished };
            };
            let weight = models.0.unwrap_or(Real::ZERO);
            self.weights[lit.var().index()][usize::from(lit.is_positive())] = weight;
            self.pending.pop();
            self.done += 1;
        }
        Step::Made(Artifact::Marginals(std::mem::take(&mut self.weights)), Technique::Structure)
    }

    fn bounds(&self) -> Known {
        Known::default()
    }

    fn forecast(&self, spent: u64) -> Forecast {
        let left = spent.checked_div(self.done).map(|each| each * self.pending.len() as u64);
        Forecast { left, ..Forecast::unknown(priority::LIKELY) }
    }
}
