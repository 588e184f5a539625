//! Answers by trying every assignment. An assignment is a bit mask, bit `i` for variable index `i`.

use std::collections::HashMap;

use ubcount_formula::{Constraint, Domain, Formula, Lit, Operator, Table, Var, VarSet};
use ubcount_numbers::{Count, Fraction};

/// The bit mask of some variables.
pub fn mask(vars: impl IntoIterator<Item = Var>) -> u32 {
    vars.into_iter().fold(0, |mask, var| mask | 1 << var.index())
}

/// Every model of a formula of at most 24 variables.
pub fn models(formula: &Formula) -> Vec<u32> {
    assert!(formula.var_count() <= 24, "too many variables for brute force");
    let mut models: Vec<u32> = (0..1 << formula.var_count()).collect();
    formula.constraints().for_each(|constraint| retain(&mut models, constraint));
    models
}

/// Keeps the `models` of `constraint`, by a reading of it that shares no code with the library's.
fn retain(models: &mut Vec<u32>, constraint: Constraint<'_>) {
    let trues = |lits: &[Lit], bits| lits.iter().filter(|&&lit| holds(lit, bits)).count();
    match constraint {
        Constraint::Clause(lits) => {
            let side =
                |sign| mask(lits.iter().filter(|l| l.is_positive() == sign).map(|l| l.var()));
            let (positive, negative) = (side(true), side(false));
            models.retain(|bits| bits & positive != 0 || !bits & negative != 0);
        }
        Constraint::Xor(xor) => {
            let vars = mask(xor.vars().iter().copied());
            models.retain(|bits| ((bits & vars).count_ones() % 2 == 1) == xor.parity());
        }
        Constraint::Gate(gate) => models.retain(|&bits| {
            let inputs = gate.inputs;
            let value = match gate.operator {
                Operator::And => trues(inputs, bits) == inputs.len(),
                Operator::Xor => trues(inputs, bits) % 2 == 1,
                Operator::Ite => holds(inputs[2 - trues(&inputs[..1], bits)], bits),
                Operator::Majority => trues(inputs, bits) > 1,
            };
            value == holds(gate.output, bits)
        }),
        Constraint::Linear(linear) => models.retain(|&bits| {
            let sum: u128 = linear.terms().iter().map(|t| t.0 * u128::from(holds(t.1, bits))).sum();
            linear.at_least() <= sum && sum <= linear.at_most()
        }),
        Constraint::ExactlyOne(domain) => models.retain(|&bits| trues(domain.lits(), bits) == 1),
        Constraint::Table(table) => {
            models.retain(|&bits| table.entries()[entry(table, bits)] > 0.0)
        }
    }
}

fn holds(lit: Lit, bits: u32) -> bool {
    (bits >> lit.var().index() & 1 == 1) == lit.is_positive()
}

/// The index that `bits` select, which satisfy the table's axes.
fn entry(table: &Table, bits: u32) -> usize {
    table.axes().iter().map(Domain::lits).fold(0, |index, lits| {
        index * lits.len() + lits.iter().take_while(|&&lit| !holds(lit, bits)).count()
    })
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
    let summed = formula.tables().iter().map(Constraint::Table).flat_map(Constraint::vars);
    let distinct = projections(models, &projection.union(&summed.collect()));
    let weighted: Vec<Var> =
        formula.weighted_vars().filter(|&var| projection.contains(var)).collect();
    &sum(formula, &distinct, &weighted) * &formula.factor()
}

fn sum(formula: &Formula, assignments: &[u32], vars: &[Var]) -> Fraction {
    let Some((var, rest)) = vars.split_first().filter(|_| !assignments.is_empty()) else {
        if formula.tables().is_empty() {
            return Count::from(assignments.len() as u64).into();
        }
        let entries = |bits| formula.tables().iter().map(move |one| one.weight(entry(one, bits)));
        let product = |&bits| entries(bits).fold(Fraction::ONE, |all, one| &all * &one);
        return assignments.iter().map(product).fold(Fraction::ZERO, |all, one| &all + &one);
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
