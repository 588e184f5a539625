//! Checking a set against the definition of a support, on the formula as given.

use ubcount_formula::{Budget, Formula, Subformula, Var, VarSet};
use ubcount_solver::Backend;

use crate::SupportKind;
use crate::algorithm_1::Queries;
use crate::defined::defined;
use crate::gates::Gates;

/// Whether a set is a support of some kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is.
    Holds,
    /// It is not: here are the true variables of two models that agree on one of the set and the
    /// projection, and not on the other.
    Refuted([VarSet; 2]),
    /// It is no independent support, because this variable is outside the projection.
    OutsideProjection(Var),
    /// The budget ended first.
    Undecided,
}

/// Checks that `variables` are a support of `kind` for the projection of `formula`.
pub fn check(
    formula: &Formula,
    kind: SupportKind,
    variables: &VarSet,
    backend: Backend,
    budget: &mut Budget,
) -> Verdict {
    let projection = formula.projection();
    let mut determines = |known, targets| determines(formula, known, targets, backend, budget);
    match kind {
        SupportKind::Is => match variables.difference(&projection).iter().next() {
            Some(outsider) => Verdict::OutsideProjection(outsider),
            None => determines(variables, &projection),
        },
        SupportKind::Ubs => determines(variables, &projection),
        SupportKind::Lbs => determines(&projection, variables),
        SupportKind::Gis => match determines(variables, &projection) {
            Verdict::Holds => determines(&projection, variables),
            other => other,
        },
    }
}

fn determines(
    formula: &Formula,
    known: &VarSet,
    targets: &VarSet,
    backend: Backend,
    budget: &mut Budget,
) -> Verdict {
    let targets = targets.difference(known);
    let mut widened = formula.projected_on(VarSet::new()).lowered().into_owned();
    let auxiliary =
        VarSet::first(widened.var_count()).difference(&VarSet::first(formula.var_count()));
    // Renumbering drops the variables in no constraint. One such target stands for all of them.
    if let Some(unused) = targets.difference(&widened.occurrences().collect()).iter().next() {
        widened.add_clause([unused.positive(), unused.negative()]);
    }
    let compact = Subformula::compact(&widened);
    let gates = Gates::new(&compact.formula, budget);
    let sets = (&compact.images(known), &compact.images(&targets));
    let queries = Queries { backend, conflicts: u64::MAX, patience: u64::MAX };
    let result = defined(&compact.formula, &gates, sets, true, queries, budget);
    match result.witnesses {
        Some(models) => {
            Verdict::Refuted(models.map(|model| compact.origins(&model).difference(&auxiliary)))
        }
        None if result.undecided => Verdict::Undecided,
        None => Verdict::Holds,
    }
}
