//! Which variables a set defines, by Padoa's test.
//!
//! Targets are asked in circuit order, and each one proved is made equal in both copies along with
//! all that gates define from it, which keeps the later proofs short.

use ubcount_formula::{Budget, Formula, Var, VarSet};
use ubcount_solver::Outcome;

use crate::algorithm_1::Queries;
use crate::gates::Gates;
use crate::two_copies::TwoCopies;

pub(crate) struct Defined {
    /// The targets proved to be defined.
    pub(crate) vars: VarSet,
    /// The true variables of two models that agree on the known variables and not on a target.
    pub(crate) witnesses: Option<[VarSet; 2]>,
    pub(crate) undecided: bool,
}

/// Sorts `targets` by whether `known` defines them. With `all_or_nothing` it stops at the first
/// that is not defined.
pub(crate) fn defined(
    formula: &Formula,
    gates: &Gates,
    (known, targets): (&VarSet, &VarSet),
    all_or_nothing: bool,
    queries: Queries,
    budget: &mut Budget,
) -> Defined {
    let mut closure = gates.definitions.closure();
    known.iter().for_each(|var| closure.add(var));
    let mut open = gates.in_order(targets);
    open.retain(|&var| !closure.contains(var));
    let mut witnesses = None;
    if !open.is_empty() && !budget.is_exhausted() {
        let copies = TwoCopies::new(formula, |var| closure.contains(var));
        let mut solver = queries.backend.solver(&copies.formula);
        for conflicts in queries.passes() {
            solver.set_conflict_limit(Some(conflicts));
            let mut untried: Vec<Var> = open.drain(..).rev().collect();
            while let Some(var) = untried.pop() {
                let outcome = match () {
                    () if closure.contains(var) => Outcome::Unsat,
                    () if budget.is_exhausted() || (all_or_nothing && witnesses.is_some()) => {
                        Outcome::Unknown
                    }
                    () => solver.solve(&copies.differing(var), budget),
                };
                match outcome {
                    Outcome::Unsat => {
                        closure.add(var);
                        solver.add_clause(&copies.differing(var));
                        solver.add_clause(&copies.differing(var).map(|lit| !lit));
                    }
                    Outcome::Sat => {
                        // The two models refute every target on which they differ.
                        let first = |var: &Var| solver.value(var.positive());
                        let second = |var: &Var| solver.value(copies.twin(*var).positive());
                        untried.retain(|var| first(var) == second(var));
                        open.retain(|var| first(var) == second(var));
                        witnesses.get_or_insert_with(|| {
                            [
                                formula.vars().filter(first).collect(),
                                formula.vars().filter(second).collect(),
                            ]
                        });
                    }
                    Outcome::Unknown => open.push(var),
                }
            }
        }
    }
    let vars = targets.iter().filter(|&var| closure.contains(var)).collect();
    Defined { vars, witnesses, undecided: open.iter().any(|&var| !closure.contains(var)) }
}
