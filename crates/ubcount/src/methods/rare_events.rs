//! Draws from a union bound, for events that plain draws would hardly ever meet.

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
/// The method nearly always wins where the clauses are `BINARY` once the projection is fixed, as in the reliability
/// of a network, and seldom elsewhere. So the two kinds are derived after different delays.
pub(crate) fn trimmed<const BINARY: bool>(setup: &Setup<'_>, budget: &mut Budget) -> Option<Form> {
    let formula = &setup.form.formula;
    let determined = setup.form.determined();
    (determined.len() < formula.var_count() && formula.xors().is_empty()).then_some(())?;
    budget.spend(formula.size() as u64 / 4);
    let is_determined = determined.to_mask(formula.var_count());
    let open =
        |clause: &[Lit]| clause.iter().filter(|lit| !is_determined[lit.var().index()]).count();
    let wide = formula.clauses().filter(|clause| open(clause) > 2).count();
    let is_binary = wide <= 1 + formula.clauses().len() / tuning::CLAUSES_PER_WIDE_CLAUSE;
    (is_binary == BINARY).then_some(())?;
    let trimmed = trim(formula, tuning::LONGEST_TRIMMED_CLAUSE, budget);
    let (vars, clauses) = (trimmed.formula.var_count(), trimmed.formula.clauses().len());
    tracing::info!(vars, clauses, work = budget.spent(), "trimmed");
    Some(setup.form.derived(trimmed.formula, &trimmed.back))
}

/// Canonical preimages, with all variables for an upper bound support.
pub(crate) fn by_whole_models(setup: &Setup<'_>, budget: &mut Budget) -> Option<Started> {
    let Form { formula, support, derived_by, .. } = setup.form;
    // Other formulas are nearly always too wide, and would only lose time to sparse tables and mini-buckets.
    let is_binary = derived_by.contains(&Strategy::Trimming);
    let start = if is_binary { Sampler::of_whole_models } else { Sampler::of_narrow_models };
    let sampler =
        budget.limited(tuning::WHOLE_MODELS.of(formula), |budget| start(formula, budget))?;
    let size = support.size + formula.var_count() - formula.projection().len();
    let support = SupportSummary { kind: SupportChoice::Ubs, size };
    Some((Sampling::boxed(sampler, Technique::CanonicalPreimages, setup), support))
}
