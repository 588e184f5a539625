//! Draws from an upper bound support, of which one is accepted for each projection: the least.

use ubcount_formula::Budget;
use ubcount_sample::Sampler;
use ubcount_support::SupportKind;

use super::Started;
use super::sampling::Sampling;
use crate::form::{Form, Setup};
use crate::settings::Question;
use crate::{SupportChoice, SupportSummary, Technique, tuning};

/// Over the inputs of the circuit.
pub(crate) fn start(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let (formula, gates) = (&setup.form.formula, setup.form.gates()?);
    if setup.settings.support == SupportChoice::Auto && setup.form.projected_inputs().is_some() {
        return None;
    }
    let (finder, mut search) = setup.finder(SupportKind::Ubs, tuning::INPUT_SEARCH, budget);
    let support = finder.inputs(formula, gates, &mut search);
    budget.spend(search.spent() + formula.size() as u64);
    let narrowed = formula.narrowed_to(&gates.independent_support(&formula.projection()));
    let sampler =
        Sampler::through(&narrowed, &support).circuit(gates.circuit()).patience(patience(setup));
    tracing::info!(
        size = support.len(),
        simulates = sampler.simulates(),
        "support among the inputs"
    );
    let support = SupportSummary::of(SupportChoice::Ubs, &support);
    Some((Sampling::boxed(sampler, Technique::CanonicalPreimages, setup), support))
}

/// From a proposal of the formula with dominance clauses.
pub(crate) fn within_dominance(setup: &Setup<'_>, _: &mut Budget) -> Option<Started> {
    let Form { formula, ordered, support, .. } = setup.form;
    let sampler = Sampler::through(formula, ordered.as_ref()?);
    let sampler = sampler.circuit(setup.form.circuit()?).patience(patience(setup)).learning();
    Some((Sampling::boxed(sampler, Technique::CanonicalPreimages, setup), *support))
}

fn patience(setup: &Setup<'_>) -> u64 {
    if setup.question == Question::Bound { tuning::PREIMAGE_PATIENCE } else { u64::MAX }
}
