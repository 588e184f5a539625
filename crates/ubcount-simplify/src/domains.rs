//! Recovers the finite-domain variables of a small formula. A *domain* is a clause of which exactly one literal is
//! true. Encoders hide those behind binary codes, ladders and missing clauses, and each submodule undoes one way.

mod codes;
mod pigeonholes;
mod refinement;
mod relays;
mod symmetry;

use ubcount_dpll::{BitFormula, Layout};
use ubcount_formula::{Budget, Formula, Reconstruction, Step};

use crate::normalize;

/// A formula with the count of `formula`, multiplier included, if that is mostly made of *domains*:
/// clauses of which exactly one literal is true. Its variables need not be those of `formula`, so it
/// comes with the reconstruction of models.
pub fn recover_domains(
    formula: &Formula,
    budget: &mut Budget,
) -> Option<(Formula, Reconstruction)> {
    let mut back = Reconstruction::default();
    let mut take = |(changed, step): (Formula, Option<Step>), budget: &mut Budget| {
        let normal = normalize(&changed, budget);
        step.into_iter().for_each(|step| back.push(step));
        back = back.then(&normal.back);
        normal.formula
    };
    let decoded = codes::decoded(formula, budget).map(|(decoded, step)| (decoded, Some(step)));
    let mut formula = match decoded.or_else(|| Some((relays::bypassed(formula, budget)?, None))) {
        Some(change) => take(change, budget),
        None => formula.clone(),
    };
    let mut bitsets = bitsets_of(&formula, budget)?;
    if let Some(tighter) = pigeonholes::tightened(&formula, &bitsets, budget) {
        formula = take((tighter, None), budget);
        bitsets = bitsets_of(&formula, budget)?;
    }
    if formula.var_count() > 0 && 2 * Layout::new(&bitsets)?.chosen_vars() < formula.var_count() {
        return None;
    }
    while let Some((broken, step)) = symmetry::broken(&formula, &bitsets, budget) {
        formula = take((broken, Some(step)), budget);
        bitsets = bitsets_of(&formula, budget)?;
    }
    Some((formula, back))
}

fn bitsets_of(formula: &Formula, budget: &mut Budget) -> Option<BitFormula> {
    let bitsets = BitFormula::new(formula)?;
    budget.spend(8 * formula.size() as u64);
    Some(bitsets)
}
