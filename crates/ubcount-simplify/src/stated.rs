//! Normalization of a formula with gates, linear constraints, exactly-one constraints or tables.
//!
//! Values and equivalences are derived from the clauses of a *relaxation*: the formula's clauses, XORs
//! and gates. They hold in every model of the formula too, so they are substituted into all of its
//! constraints. Each keeps its kind, unless so little is left of it that it is dissolved into clauses.
//! Those may give further values, so this is repeated.

use std::borrow::Cow;

use ubcount_formula::{Budget, Constraint, Formula, Subformula, VarSet};

use crate::database::Database;
use crate::database::export::export;
use crate::tuning::{MAX_RELAXED_GATE_SIZE, STATED_ROUNDS};

pub(crate) fn normalize(
    formula: &Formula,
    budget: &mut Budget,
    techniques: fn(&mut Database),
) -> Subformula {
    let mut normal = Subformula::compact(&without_idle_gates(formula));
    budget.spend(2 * formula.size() as u64);
    for _ in 0..STATED_ROUNDS {
        let current = &normal.formula;
        if !current.constraints().any(may_imply_something) || budget.is_exhausted() {
            break;
        }
        let mut database = Database::new(&relaxation(current), budget);
        techniques(&mut database);
        let next = export(&mut database, current);
        let pruned = Subformula::compact(&without_idle_gates(&next.formula));
        let is_settled =
            pruned.formula.size() == current.size() && next.origin.len() == current.var_count();
        normal = normal.then(next.then(pruned));
        if is_settled {
            break;
        }
    }
    normal
}

/// Whether a value or an equivalence could start from `constraint`.
fn may_imply_something(constraint: Constraint<'_>) -> bool {
    match constraint {
        Constraint::Linear(_) => true,
        Constraint::Table(table) => table.entries().len() < 2,
        _ => constraint.vars().nth(2).is_none(),
    }
}

/// A clausal formula that `formula` implies, over the same variables.
fn relaxation(formula: &Formula) -> Formula {
    let mut relaxation = formula.without_constraints();
    let gate_size: usize = formula.gates().map(|gate| gate.inputs.len()).sum();
    for constraint in formula.constraints() {
        match constraint {
            Constraint::Clause(lits) => relaxation.add_clause(lits.iter().copied()),
            Constraint::Xor(xor) => relaxation.add_xor(xor.clone()),
            Constraint::Gate(gate)
                if gate_size <= MAX_RELAXED_GATE_SIZE || gate.inputs.len() < 2 =>
            {
                relaxation.add_gate_clauses(gate);
            }
            _ => {}
        }
    }
    relaxation
}

/// Drops each gate whose output is not projected and is read by nothing that stays. Any values of its
/// inputs satisfy it with one value of the output, so the projected models stay the same.
fn without_idle_gates(formula: &Formula) -> Cow<'_, Formula> {
    let mut uses: Vec<u32> =
        formula.projection().to_mask(formula.var_count()).into_iter().map(u32::from).collect();
    formula.occurrences().for_each(|var| uses[var.index()] += 1);
    // A gate is added after those of its inputs, so one pass from the end finds all.
    let mut idle = Vec::new();
    for gate in formula.gates().rev() {
        if uses[gate.output.var().index()] == 1 {
            gate.inputs.iter().for_each(|input| uses[input.var().index()] -= 1);
            idle.push(gate.output.var());
        }
    }
    if idle.is_empty() {
        return Cow::Borrowed(formula);
    }
    let idle: VarSet = idle.into_iter().collect();
    Cow::Owned(formula.without_gates(|gate| idle.contains(gate.output.var())))
}
