//! The exports of `ubcount-support` 0.1.0.

use std::fmt::Debug;

use ubcount_circuit::Circuit;
use ubcount_formula::{Budget, Formula, Subformula, Var, VarSet};
use ubcount_support::{Backend, Finder, Gates, Support, SupportKind, Verdict, check};

reexports! {
    Backend = ubcount_solver::Backend;
}

traits! {
    Verdict: [Clone, Debug, Eq, Send, Sync];
    Finder: [Copy, Debug, Send, Sync];
    Gates: [Send, Sync];
    SupportKind: [Copy, Debug, Eq, Send, Sync];
    Support: [Clone, Debug, Eq, Send, Sync];
}

functions! {
    fn check(
        formula: &Formula, kind: SupportKind, variables: &VarSet, backend: Backend, budget: &mut Budget
    ) -> Verdict;
    fn Finder::new(kind: SupportKind) -> Finder;
    fn Finder::backend(this: Finder, backend: Backend) -> Finder;
    fn Finder::conflicts(this: Finder, conflicts: u64) -> Finder;
    fn Finder::patience(this: Finder, work: u64) -> Finder;
    fn Finder::find(this: &Finder, formula: &Formula, budget: &mut Budget) -> Support;
    fn Finder::restrict(
        this: &Finder, formula: &Formula, gates: &Gates, search: &mut Budget, budget: &mut Budget
    ) -> Subformula;
    fn Finder::inputs(
        this: &Finder, formula: &Formula, gates: &Gates, budget: &mut Budget
    ) -> VarSet;
    fn Gates::new(formula: &Formula, budget: &mut Budget) -> Gates;
    fn Gates::circuit(this: &Gates) -> &Circuit;
    fn Gates::independent_support(this: &Gates, projection: &VarSet) -> VarSet;
    fn Gates::upper_bound_support(this: &Gates, projection: &VarSet) -> VarSet;
}

fn variants_of_verdict(refuted: [VarSet; 2], outside_projection: Var) -> [Verdict; 4] {
    [
        Verdict::Holds,
        Verdict::Refuted(refuted),
        Verdict::OutsideProjection(outside_projection),
        Verdict::Undecided,
    ]
}

fn variants_of_support_kind() -> [SupportKind; 4] {
    [SupportKind::Is, SupportKind::Ubs, SupportKind::Gis, SupportKind::Lbs]
}

fn fields_of_support(value: Support) {
    let _: SupportKind = value.kind;
    let _: VarSet = value.variables;
    let _: bool = value.minimal;
}
