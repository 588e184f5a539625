//! Draws from a union bound, for events that plain draws would hardly ever meet.

use ubcount_circuit::Circuit;
use ubcount_formula::{Budget, Lit};
use ubcount_sample::Sampler;
use ubcount_simplify::trim;

use super::sampling::Sampling;
use super::{Resumable, Started};
use crate::form::{Form, Setup};
use crate::{Strategy, SupportChoice, SupportSummary, Technique, tuning};

/// For a formula that is mostly a DNF.
pub(crate) fn by_terms(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let form = setup.form;
    let support = form.projected_inputs().unwrap_or_else(|| form.formula.projection().into_owned());
    let sampler = Sampler::of_terms(&form.formula, &support, form.circuit(), budget)?;
    let mut sampling = Sampling::boxed(sampler, Technique::Sampling, setup);
    if support.len() <= tuning::SMALL_SUPPORT {
        // An exact count is quick, so this waits as if it had a delay.
        budget.spend(tuning::delay::SUPPORT.of(&form.formula));
    } else {
        // That is often all it needs. The sampler keeps its result for the next call.
        budget
            .limited(tuning::UNION_HEAD_START.of(&form.formula), |budget| sampling.advance(budget));
    }
    Some((sampling, SupportSummary::of(SupportChoice::Is, &support)))
}

/// The form for [`by_whole_models`]. Each existential variable that it lacks would have multiplied the whole
/// models of some projections.
///
/// The method nearly always wins on a `NETWORK`, and seldom elsewhere. So the two kinds are derived after different
/// delays.
pub(crate) fn trimmed<const NETWORK: bool>(setup: &Setup<'_>, budget: &mut Budget) -> Option<Form> {
    let formula = &setup.form.formula;
    let determined = setup.form.determined();
    (determined.len() < formula.var_count() && formula.xors().is_empty()).then_some(())?;
    budget.spend(formula.size() as u64 / 4);
    (is_network(setup.form, &determined.to_mask(formula.var_count())) == NETWORK).then_some(())?;
    let trimmed = trim(formula, tuning::LONGEST_TRIMMED_CLAUSE, budget);
    let (vars, clauses) = (trimmed.formula.var_count(), trimmed.formula.clauses().len());
    tracing::info!(vars, clauses, work = budget.spent(), "trimmed");
    Some(setup.form.derived(trimmed.formula, &trimmed.back))
}

/// Whether the formula reads like the failure of a network, but for a few exceptions. It is sparse. Its clauses are
/// binary once the projection is fixed. The variables that the projection determines only switch clauses off, each
/// by one of its values, and nothing but their gates constrains them otherwise.
fn is_network(form: &Form, is_determined: &[bool]) -> bool {
    let formula = &form.formula;
    let open =
        |clause: &[Lit]| clause.iter().filter(|lit| !is_determined[lit.var().index()]).count();
    let mut occurs = vec![[false; 2]; formula.var_count()];
    for lit in formula.clauses().filter(|clause| open(clause) > 0).flatten() {
        occurs[lit.var().index()][usize::from(lit.is_positive())] =
            is_determined[lit.var().index()];
    }
    let asserted = form.circuit().map_or(formula, Circuit::residual);
    let exceptions = formula.clauses().filter(|clause| open(clause) > 2).count()
        + occurs.iter().filter(|&&signs| signs == [true; 2]).count()
        + asserted.clauses().filter(|clause| open(clause) == 0).count();
    let clauses = formula.clauses().len();
    clauses <= tuning::NETWORK_CLAUSES_PER_VAR * formula.var_count()
        && exceptions <= 1 + clauses / tuning::NETWORK_CLAUSES_PER_EXCEPTION
}

/// Canonical preimages, with all variables for an upper bound support.
pub(crate) fn by_whole_models(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let Form { formula, support, derived_by, .. } = setup.form;
    // Other formulas are nearly always too wide, and would only lose time to sparse tables and mini-buckets.
    let is_network = derived_by.contains(&Strategy::Trimming);
    let start = if is_network { Sampler::of_whole_models } else { Sampler::of_narrow_models };
    let sampler =
        budget.limited(tuning::WHOLE_MODELS.of(formula), |budget| start(formula, budget))?;
    let size = support.size + formula.var_count() - formula.projection().len();
    let support = SupportSummary { kind: SupportChoice::Ubs, size };
    Some((Sampling::boxed(sampler, Technique::CanonicalPreimages, setup), support))
}
