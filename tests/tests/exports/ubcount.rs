//! The exports of `ubcount` 0.1.0.

use std::fmt::{Debug, Display};
use std::num::NonZeroUsize;

use ubcount::{
    Answer, Backend, Bounds, Cancel, Count, Counter, Error, Formula, Guarantee, Lit, Method,
    ParseCountError, Phase, Progress, Support, SupportChoice, SupportKind, SupportSummary,
    Technique, Tolerance, ToleranceError, Var, VarSet, Verdict, Xor,
};

reexports! {
    Cancel = ubcount_formula::Cancel;
    Count = ubcount_formula::Count;
    Formula = ubcount_formula::Formula;
    Lit = ubcount_formula::Lit;
    ParseCountError = ubcount_formula::ParseCountError;
    Tolerance = ubcount_formula::Tolerance;
    ToleranceError = ubcount_formula::ToleranceError;
    Var = ubcount_formula::Var;
    VarSet = ubcount_formula::VarSet;
    Xor = ubcount_formula::Xor;
    Backend = ubcount_solver::Backend;
    Support = ubcount_support::Support;
    SupportKind = ubcount_support::SupportKind;
    Verdict = ubcount_support::Verdict;
}

traits! {
    Guarantee: [Copy, Debug, Eq, Send, Sync];
    Bounds: [Copy, Debug, PartialEq, Send, Sync];
    SupportSummary: [Copy, Debug, Eq, Send, Sync];
    Technique: [Copy, Debug, Eq, Display, Send, Sync];
    Answer: [Clone, Debug, PartialEq, Send, Sync];
    Counter: [Clone, Default, Debug, Send, Sync];
    Error: [Clone, Eq, std::error::Error, Send, Sync];
    Phase: [Copy, Debug, Eq, Send, Sync];
    Progress: [Copy, Debug, PartialEq, Send, Sync];
    SupportChoice: [Copy, Debug, Default, Eq, Send, Sync];
    Method: [Copy, Debug, Default, Eq, Send, Sync];
}

functions! {
    fn Counter::new() -> Counter;
    fn Counter::tolerance(this: Counter, tolerance: Tolerance) -> Counter;
    fn Counter::seed(this: Counter, seed: u64) -> Counter;
    fn Counter::support(this: Counter, support: SupportChoice) -> Counter;
    fn Counter::method(this: Counter, method: Method) -> Counter;
    fn Counter::solver(this: Counter, backend: Backend) -> Counter;
    fn Counter::conflicts(this: Counter, conflicts: u64) -> Counter;
    fn Counter::threads(this: Counter, threads: NonZeroUsize) -> Counter;
    fn Counter::memory_hint(this: Counter, bytes: usize) -> Counter;
    fn Counter::cancel(this: Counter, cancel: Cancel) -> Counter;
    fn Counter::support_cancel(this: Counter, cancel: Cancel) -> Counter;
    fn Counter::on_progress(
        this: Counter, observer: impl Fn(&Progress) + Send + Sync + 'static
    ) -> Counter;
    fn Counter::validate_count(this: &Counter) -> Result<(), Error>;
    fn Counter::count(this: &Counter, formula: &Formula) -> Result<Answer, Error>;
    fn Counter::bound(this: &Counter, formula: &Formula) -> Result<Answer, Error>;
    fn Counter::find_support(
        this: &Counter, formula: &Formula, kind: SupportKind
    ) -> Result<Support, Error>;
    fn Counter::check(
        this: &Counter, formula: &Formula, kind: SupportKind, variables: &VarSet
    ) -> Result<Verdict, Error>;
}

fn variants_of_guarantee() -> [Guarantee; 4] {
    [Guarantee::Exact, Guarantee::Approximate, Guarantee::UpperBound, Guarantee::Bounds]
}

fn fields_of_bounds(value: Bounds) {
    let _: Option<f64> = value.lower_log2;
    let _: Option<f64> = value.upper_log2;
}

fn fields_of_support_summary(value: SupportSummary) {
    let _: SupportChoice = value.kind;
    let _: usize = value.size;
}

fn variants_of_technique() -> [Technique; 8] {
    [
        Technique::Simplification,
        Technique::Enumeration,
        Technique::Sweep,
        Technique::Structure,
        Technique::Sampling,
        Technique::CanonicalPreimages,
        Technique::Hashing,
        Technique::BestBound,
    ]
}

fn fields_of_answer(value: Answer) {
    let _: Guarantee = value.guarantee;
    let _: Option<Count> = value.count;
    let _: Bounds = value.bounds;
    let _: Option<SupportSummary> = value.support;
    let _: Option<Method> = value.method;
    let _: Option<Technique> = value.technique;
}

fn variants_of_error(unknown_variable: Var, threads: String) -> [Error; 3] {
    [Error::UpperBoundOnly, Error::UnknownVariable(unknown_variable), Error::Threads(threads)]
}

fn variants_of_phase() -> [Phase; 3] {
    [Phase::Simplify, Phase::Support, Phase::Count]
}

fn fields_of_progress(value: Progress) {
    let _: Phase = value.phase;
    let _: Option<SupportSummary> = value.support;
    let _: usize = value.rounds_done;
    let _: usize = value.rounds_total;
    let _: Bounds = value.bounds;
}

fn variants_of_support_choice() -> [SupportChoice; 5] {
    [
        SupportChoice::Auto,
        SupportChoice::Is,
        SupportChoice::Gis,
        SupportChoice::Ubs,
        SupportChoice::Projection,
    ]
}

fn variants_of_method() -> [Method; 4] {
    [Method::Auto, Method::Hashing, Method::Sampling, Method::Exact]
}
