//! Answers by trying every assignment. An assignment is a bit mask, bit `i` for variable index `i`.

use std::collections::HashMap;

use ubcount_formula::{Formula, Var, VarSet};
use ubcount_numbers::{Count, Fraction};

/// The bit mask of some variables.
pub fn mask(vars: impl IntoIterator<Item = Var>) -> u32 {
    vars.into_iter().fold(0, |mask, var| mask | 1 << var.index())
}

/// Every model of a formula of at most 24 variables.
pub fn models(formula: &Formula) -> Vec<u32> {
    assert!(formula.var_count() <= 24, "too many variables for brute force");
    let mut models: Vec<u32> = (0..1 << formula.var_count()).collect();
    for clause in formula.clauses() {
        let side = |sign| mask(clause.iter().filter(|l| l.is_positive() == sign).map(|l| l.var()));
        let (positive, negative) = (side(true), side(false));
        models.retain(|bits| bits & positive != 0 || !bits & negative != 0);
    }
    for xor in formula.xors() {
        let vars = mask(xor.vars().iter().copied());
        models.retain(|bits| ((bits & vars).count_ones() % 2 == 1) == xor.parity());
    }
    models
}

/// The distinct restrictions of `models` to `vars`, ascending.
pub fn projections(models: &[u32], vars: &VarSet) -> Vec<u32> {
    let vars = mask(vars.iter());
    let mut distinct: Vec<u32> = models.iter().map(|bits| bits & vars).collect();
    distinct.sort_unstable();
    distinct.dedup();
    distinct
}

/// Their number.
pub fn distinct(models: &[u32], vars: &VarSet) -> u64 {
    projections(models, vars).len() as u64
}

/// The projected count, multiplier included. With weights, over their whole weights.
pub fn count(formula: &Formula) -> Count {
    let weighted = weight(formula, &models(formula));
    (&weighted * &formula.denominator().into()).numerator()
}

/// The weighted count of a formula with these models, in exact fractions.
pub fn weight(formula: &Formula, models: &[u32]) -> Fraction {
    let projection = formula.projection();
    let distinct = projections(models, &projection);
    let weighted: Vec<Var> =
        formula.weighted_vars().filter(|&var| projection.contains(var)).collect();
    &sum(formula, &distinct, &weighted) * &formula.factor()
}

fn sum(formula: &Formula, assignments: &[u32], vars: &[Var]) -> Fraction {
    let Some((var, rest)) = vars.split_first().filter(|_| !assignments.is_empty()) else {
        return Count::from(assignments.len() as u64).into();
    };
    let (high, low): (Vec<u32>, Vec<u32>) =
        assignments.iter().partition(|&bits| bits >> var.index() & 1 == 1);
    let side = |bits: &[u32], value| &sum(formula, bits, rest) * &formula.weight(var.lit(value));
    &side(&low, false) + &side(&high, true)
}

/// Whether any two of `models` that agree on `from` agree on `to`.
pub fn determines(models: &[u32], from: &VarSet, to: &VarSet) -> bool {
    let (from, to) = (mask(from.iter()), mask(to.iter()));
    let mut seen = HashMap::new();
    models.iter().all(|bits| *seen.entry(bits & from).or_insert(bits & to) == bits & to)
}
