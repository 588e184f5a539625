//! The exports of `ubcount-formula` 0.1.0.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{BitXor, Not, RangeInclusive, Shl};
use std::str::FromStr;

use ubcount_formula::{
    Budget, Cancel, Count, Formula, Interval, Lit, ParseCountError, Subformula, Tolerance,
    ToleranceError, Var, VarSet, Xor,
};

traits! {
    Cancel: [Clone, Debug, Default, Send, Sync];
    Budget: [Clone, Debug, Send, Sync];
    Count: [
        Clone, Default, Ord, Hash, Debug, Display, From<u64>,
        FromStr<Err = ParseCountError>, Shl<usize, Output = Count>, Send, Sync
    ];
    ParseCountError: [Clone, Eq, std::error::Error, Send, Sync];
    Formula: [Clone, Debug, Eq, Default, Send, Sync];
    Interval: [Clone, Debug, Eq, Send, Sync];
    Var: [Copy, Ord, Hash, Debug, Display, Send, Sync];
    Lit: [
        Copy, Ord, Hash, Debug, Display, Not<Output = Lit>, BitXor<bool, Output = Lit>,
        Send, Sync
    ];
    Subformula: [Clone, Debug, Send, Sync];
    Tolerance: [Copy, Debug, PartialEq, Default, Send, Sync];
    ToleranceError: [Copy, PartialEq, std::error::Error, Send, Sync];
    VarSet: [Clone, Default, Eq, Hash, Debug, FromIterator<Var>, Send, Sync];
    Xor: [Clone, Debug, Ord, Hash, Send, Sync];
}

functions! {
    fn Cancel::new() -> Cancel;
    fn Cancel::cancel(this: &Cancel);
    fn Cancel::is_cancelled(this: &Cancel) -> bool;
    fn Budget::new(limit: u64) -> Budget;
    fn Budget::unlimited() -> Budget;
    fn Budget::with_cancel(this: Budget, cancel: &Cancel) -> Budget;
    fn Budget::spend(this: &mut Budget, work: u64);
    fn Budget::spent(this: &Budget) -> u64;
    fn Budget::remaining(this: &Budget) -> u64;
    fn Budget::is_cancelled(this: &Budget) -> bool;
    fn Budget::is_exhausted(this: &Budget) -> bool;
    fn Budget::slice(this: &Budget, limit: u64) -> Budget;
    fn Budget::overdraft(this: &Budget) -> Budget;
    fn Budget::limited(
        this: &mut Budget, limit: u64, step: impl FnOnce(&mut Budget) -> String
    ) -> String;
    fn Count::power_of_two(exponent: usize) -> Count;
    fn Count::scaled(this: &Count, factor: f64) -> Count;
    fn Count::is_zero(this: &Count) -> bool;
    fn Count::bits(this: &Count) -> usize;
    fn Count::log2(this: &Count) -> Option<f64>;
    fn Count::to_u64(this: &Count) -> Option<u64>;
    fn Formula::new(var_count: usize) -> Formula;
    fn Formula::var_count(this: &Formula) -> usize;
    fn Formula::vars(
        this: &Formula
    ) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + Clone + use<>;
    fn Formula::new_var(this: &mut Formula) -> Var;
    fn Formula::declare(this: &mut Formula, var: Var);
    fn Formula::add_clause(this: &mut Formula, lits: impl IntoIterator<Item = Lit>);
    fn Formula::add_xor(this: &mut Formula, xor: Xor);
    fn Formula::clauses(
        this: &Formula
    ) -> impl DoubleEndedIterator<Item = &[Lit]> + ExactSizeIterator + Clone;
    fn Formula::clause(this: &Formula, index: usize) -> &[Lit];
    fn Formula::xors(this: &Formula) -> &[Xor];
    fn Formula::size(this: &Formula) -> usize;
    fn Formula::occurrences(this: &Formula) -> impl Iterator<Item = Var> + '_;
    fn Formula::projection(this: &Formula) -> Cow<'_, VarSet>;
    fn Formula::has_projection(this: &Formula) -> bool;
    fn Formula::set_projection(this: &mut Formula, projection: VarSet);
    fn Formula::clear_projection(this: &mut Formula);
    fn Formula::projected_on(this: &Formula, projection: VarSet) -> Formula;
    fn Formula::multiplier(this: &Formula) -> &Count;
    fn Formula::set_multiplier(this: &mut Formula, multiplier: Count);
    fn Formula::is_satisfied_by(this: &Formula, value: impl Fn(Var) -> bool) -> bool;
    fn Interval::new(lower: Count, upper: Count) -> Interval;
    fn Interval::exactly(count: Count) -> Interval;
    fn Interval::lower(this: &Interval) -> &Count;
    fn Interval::upper(this: &Interval) -> &Count;
    fn Interval::raise(this: &mut Interval, lower: Count);
    fn Interval::cap(this: &mut Interval, upper: Count);
    fn Interval::times(this: &Interval, other: &Interval) -> Interval;
    fn Var::from_dimacs(number: i64) -> Option<Var>;
    fn Lit::from_dimacs(number: i64) -> Option<Lit>;
    fn Subformula::compact(parent: &Formula) -> Subformula;
    fn Subformula::image(this: &Subformula, parent_var: Var) -> Option<Var>;
    fn Subformula::images(this: &Subformula, parent_vars: &VarSet) -> VarSet;
    fn Subformula::origins(this: &Subformula, vars: &VarSet) -> VarSet;
    fn Subformula::lift(this: &Subformula, vars: &VarSet) -> VarSet;
    fn Subformula::then(this: &Subformula, child: Subformula) -> Subformula;
    fn Tolerance::new(epsilon: f64, delta: f64) -> Result<Tolerance, ToleranceError>;
    fn Tolerance::epsilon(this: Tolerance) -> f64;
    fn Tolerance::delta(this: Tolerance) -> f64;
    fn Tolerance::per_factor(this: Tolerance, factors: usize) -> Tolerance;
    fn Tolerance::share(this: Tolerance, fraction: f64) -> Tolerance;
    fn VarSet::new() -> VarSet;
    fn VarSet::first(count: usize) -> VarSet;
    fn VarSet::from_ranges(ranges: impl IntoIterator<Item = RangeInclusive<Var>>) -> VarSet;
    fn VarSet::len(this: &VarSet) -> usize;
    fn VarSet::is_empty(this: &VarSet) -> bool;
    fn VarSet::contains(this: &VarSet, var: Var) -> bool;
    fn VarSet::last(this: &VarSet) -> Option<Var>;
    fn VarSet::iter(this: &VarSet) -> impl DoubleEndedIterator<Item = Var> + Clone + '_;
    fn VarSet::union(this: &VarSet, other: &VarSet) -> VarSet;
    fn VarSet::difference(this: &VarSet, other: &VarSet) -> VarSet;
    fn VarSet::to_mask(this: &VarSet, var_count: usize) -> Vec<bool>;
    fn Xor::new(vars: impl IntoIterator<Item = Var>, parity: bool) -> Xor;
    fn Xor::odd(lits: impl IntoIterator<Item = Lit>) -> Xor;
    fn Xor::vars(this: &Xor) -> &[Var];
    fn Xor::parity(this: &Xor) -> bool;
    fn Xor::renamed(this: &Xor, rename: impl FnMut(Var) -> Var) -> Xor;
    fn Xor::is_satisfied_by(this: &Xor, value: impl FnMut(Var) -> bool) -> bool;
    fn Xor::clauses(this: &Xor) -> impl Iterator<Item = Vec<Lit>> + '_;
}

const_functions! {
    fn Var::from_index(index: usize) -> Var;
    fn Var::index(this: Var) -> usize;
    fn Var::to_dimacs(this: Var) -> i32;
    fn Var::lit(this: Var, value: bool) -> Lit;
    fn Var::positive(this: Var) -> Lit;
    fn Var::negative(this: Var) -> Lit;
    fn Lit::from_code(code: usize) -> Lit;
    fn Lit::code(this: Lit) -> usize;
    fn Lit::to_dimacs(this: Lit) -> i32;
    fn Lit::var(this: Lit) -> Var;
    fn Lit::is_positive(this: Lit) -> bool;
}

const _: Count = Count::ZERO;
const _: Count = Count::ONE;
const _: usize = Var::LIMIT;

fn fields_of_subformula(value: Subformula) {
    let _: Formula = value.formula;
    let _: Vec<Var> = value.origin;
    let _: VarSet = value.free;
}

fn variants_of_tolerance_error(epsilon: f64, delta: f64) -> [ToleranceError; 2] {
    [ToleranceError::Epsilon(epsilon), ToleranceError::Delta(delta)]
}

fn arithmetic(mut a: Count, b: &Count) -> Count {
    a += b;
    a *= b;
    &(&a + b) * b
}
