//! Sampling within the linear constraints and the balls of a part, whether they were stated or only encoded.

use ubcount_circuit::Circuit;
use ubcount_circuit::diagram::{Diagram, Order, Selection, TRUE};
use ubcount_formula::{Budget, Linear, VarSet};
use ubcount_sample::Sampler;
use ubcount_simplify::recover_linears;

use crate::form::Form;
use crate::tuning;

/// A sampler whose draws are tilted towards `linears`, which `form` implies, and the support that it draws.
pub(super) fn tilted(form: &Form, linears: &[Linear], budget: &mut Budget) -> (Sampler, VarSet) {
    let projection = form.formula.projection();
    let terms = linears.iter().flat_map(Linear::terms).map(|term| term.1.var());
    // A variable that the others determine is drawn too if it is a term, or its row would be too weak.
    let terms: VarSet = terms.filter(|&var| projection.contains(var)).collect();
    let inputs = form.projected_inputs();
    let support = inputs.map_or_else(|| projection.into_owned(), |inputs| inputs.union(&terms));
    let sampler = Sampler::on(&form.formula, &support).tilted(linears, budget);
    (form.circuit().into_iter().fold(sampler, Sampler::circuit), support)
}

/// For a circuit on projected inputs: a sampler within the linear constraints behind its adders, or else
/// within a ball. `None` if it has neither.
pub(super) fn recovered(form: &Form, budget: &mut Budget) -> Option<(Sampler, VarSet)> {
    let (formula, circuit, support) = (&form.formula, form.circuit()?, form.projected_inputs()?);
    let recover = |budget: &mut Budget| recover_linears(formula, circuit, budget);
    let linears = budget.limited(tuning::ADDERS.of(formula), recover);
    tracing::info!(linears = linears.len(), work = budget.spent(), "recovered from adders");
    if !linears.is_empty() {
        return Some(tilted(form, &linears, budget));
    }
    let sampler = Sampler::on(formula, &support).circuit(circuit);
    sampler.simulates().then_some(())?;
    let all = sampler.drawn_from();
    let work = tuning::QUICK_PROPOSAL_DIAGRAM.of(formula);
    let sampler = sampler.within(&ball(circuit, &support, work, budget)?);
    (sampler.drawn_from() < all).then_some((sampler, support))
}

/// A diagram over `support` of the constraints that have a small one, such as a bound on the distance from
/// some input. Each try gets `work`. `None` if there is none, or if plain draws meet the constraints often enough.
///
/// A diagram depends only on what its constraints compute, not on how they were encoded. It is also the proof
/// that every model is one of its paths.
pub(super) fn ball(
    circuit: &Circuit,
    support: &VarSet,
    work: u64,
    budget: &mut Budget,
) -> Option<Diagram> {
    let mut selection = Selection::new(circuit, |var| !support.contains(var), budget);
    (!selection.drop_loose_groups(budget)).then_some(())?;
    loop {
        let compile =
            |order| budget.limited(work, |budget| selection.compile(order, usize::MAX, budget));
        if let Some(diagram) = [Order::Backward, Order::ByDepth].into_iter().find_map(compile) {
            return Some(diagram).filter(|diagram| diagram.root != TRUE);
        }
        selection.shrink().then_some(())?;
    }
}
