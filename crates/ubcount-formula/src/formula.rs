//! A formula and what to count of it.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use ubcount_numbers::Count;

use crate::constraint::Structure;
use crate::names::Names;
use crate::weight_store::Weights;
use crate::{Constraint, Domain, Gate, Linear, Lit, Table, Var, VarSet, Xor};

/// [Constraints](Constraint) over the first [`var_count`](Self::var_count) variables, with a projection.
///
/// Its *count* is the number of assignments to the projection that extend to a model, times the
/// [`multiplier`](Self::multiplier). Clauses are kept as given, repeats and tautologies included.
///
/// With [weights](Self::set_weights), each assignment counts as the product of the weights of its
/// literals. The weights of a variable outside the projection have no effect.
///
/// Gates, linear constraints, exactly-one constraints and tables are kept as they were stated. Code
/// that reads only [`clauses`](Self::clauses) and [`xors`](Self::xors) takes the
/// [`lowered`](Self::lowered) formula, and cannot get at them otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    var_count: usize,
    lits: Vec<Lit>,
    /// Clause `i` is `lits[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
    xors: Vec<Xor>,
    pub(crate) structure: Option<Box<Structure>>,
    /// The outputs of the gates that the formula made itself.
    pub(crate) auxiliary: VarSet,
    pub(crate) names: Option<Arc<Names>>,
    projection: Option<VarSet>,
    multiplier: Count,
    /// `None` unless the formula is weighted.
    pub(crate) weights: Option<Arc<Weights>>,
}

impl Formula {
    /// A formula with no constraint over `var_count` variables, at most [`Var::LIMIT`].
    pub fn new(var_count: usize) -> Self {
        Self {
            var_count: var_count.min(Var::LIMIT),
            lits: Vec::new(),
            bounds: vec![0],
            xors: Vec::new(),
            structure: None,
            auxiliary: VarSet::new(),
            names: None,
            projection: None,
            multiplier: Count::ONE,
            weights: None,
        }
    }

    /// The number of variables. It grows to cover every variable that the formula is given.
    pub fn var_count(&self) -> usize {
        self.var_count
    }

    /// Every variable, ascending.
    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + Clone + use<> {
        (0..self.var_count).map(Var::from_index)
    }

    /// Adds a variable and returns it.
    pub fn new_var(&mut self) -> Var {
        self.var_count += 1;
        Var::from_index(self.var_count - 1)
    }

    /// Adds a variable that the default projection leaves out.
    pub(crate) fn new_auxiliary(&mut self) -> Var {
        let var = self.new_var();
        self.auxiliary.push(var);
        var
    }

    /// Makes sure that `var` and all variables before it exist.
    #[inline]
    pub fn declare(&mut self, var: Var) {
        self.var_count = self.var_count.max(var.index() + 1);
    }

    /// Adds the constraint that one of `lits` holds.
    #[inline]
    pub fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let start = self.lits.len();
        self.lits.extend(lits);
        if let Some(last) = self.lits[start..].iter().max() {
            self.declare(last.var());
        }
        self.bounds.push(self.lits.len());
    }

    /// Adds a parity constraint.
    pub fn add_xor(&mut self, xor: Xor) {
        if let Some(&last) = xor.vars().last() {
            self.declare(last);
        }
        self.xors.push(xor);
    }

    /// The clauses, in the order of addition.
    ///
    /// # Panics
    /// Unless the formula [is clausal](Self::is_clausal), so that no other constraint can be overlooked.
    pub fn clauses(&self) -> impl DoubleEndedIterator<Item = &[Lit]> + ExactSizeIterator + Clone {
        self.assert_clausal();
        self.clausal_part().0
    }

    pub(crate) fn clausal_part(
        &self,
    ) -> (impl DoubleEndedIterator<Item = &[Lit]> + ExactSizeIterator + Clone, &[Xor]) {
        (self.bounds.windows(2).map(|bounds| &self.lits[bounds[0]..bounds[1]]), &self.xors)
    }

    #[inline]
    fn assert_clausal(&self) {
        assert!(self.structure.is_none() || self.is_clausal(), "the formula must be lowered first");
    }

    /// The clause at an index in [`clauses`](Self::clauses).
    ///
    /// # Panics
    /// If there is no such clause.
    #[inline]
    pub fn clause(&self, index: usize) -> &[Lit] {
        &self.lits[self.bounds[index]..self.bounds[index + 1]]
    }

    /// The parity constraints, in the order of addition.
    ///
    /// # Panics
    /// As [`clauses`](Self::clauses) does.
    pub fn xors(&self) -> &[Xor] {
        self.assert_clausal();
        &self.xors
    }

    /// Whether all constraints are clauses or XORs.
    pub fn is_clausal(&self) -> bool {
        self.structure.as_ref().is_none_or(|structure| structure.constraints().next().is_none())
    }

    /// All constraints, kind by kind in the order of [`Constraint`], and each kind in the order of
    /// addition.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> + Clone {
        let (clauses, xors) = self.clausal_part();
        (clauses.map(Constraint::Clause).chain(xors.iter().map(Constraint::Xor)))
            .chain(self.structure().constraints())
    }

    /// The gates among the [`constraints`](Self::constraints).
    pub fn gates(&self) -> impl DoubleEndedIterator<Item = Gate<'_>> + ExactSizeIterator + Clone {
        self.structure().gates.iter()
    }

    /// The linear ones among the [`constraints`](Self::constraints).
    pub fn linears(&self) -> &[Linear] {
        &self.structure().linears
    }

    /// The exactly-one [`constraints`](Self::constraints). None is Boolean, and no two are equal.
    pub fn domains(&self) -> &[Domain] {
        &self.structure().domains
    }

    /// The tables among the [`constraints`](Self::constraints).
    pub fn tables(&self) -> &[Table] {
        &self.structure().tables
    }

    pub(crate) fn structure(&self) -> &Structure {
        static NONE: LazyLock<Structure> = LazyLock::new(Structure::default);
        self.structure.as_deref().unwrap_or_else(|| &NONE)
    }

    pub(crate) fn structure_mut(&mut self) -> &mut Structure {
        self.structure.get_or_insert_default()
    }

    /// The number of variable occurrences and table entries: the measure of a formula's size.
    pub fn size(&self) -> usize {
        let in_xors: usize = self.xors.iter().map(|xor| xor.vars().len()).sum();
        self.lits.len() + in_xors + self.structure().size()
    }

    /// Each occurrence of a variable in a constraint.
    pub fn occurrences(&self) -> impl Iterator<Item = Var> + '_ {
        let in_xors = self.xors.iter().flat_map(|xor| xor.vars().iter().copied());
        let in_others = self.structure().constraints().flat_map(Constraint::vars);
        self.lits.iter().map(|lit| lit.var()).chain(in_xors).chain(in_others)
    }

    /// The variables to count over. Unless a projection was set, those are all but the outputs of the
    /// gates that the formula made itself and that have no weights.
    pub fn projection(&self) -> Cow<'_, VarSet> {
        match &self.projection {
            Some(projection) => Cow::Borrowed(projection),
            None if self.auxiliary.is_empty() => Cow::Owned(VarSet::first(self.var_count)),
            None => {
                let unweighted = self.auxiliary.difference(&self.weighted_vars().collect());
                Cow::Owned(VarSet::first(self.var_count).difference(&unweighted))
            }
        }
    }

    /// Whether a projection was set.
    pub fn has_projection(&self) -> bool {
        self.projection.is_some()
    }

    /// Counts over `projection` from now on. An empty one asks for satisfiability.
    pub fn set_projection(&mut self, projection: VarSet) {
        if let Some(last) = projection.last() {
            self.declare(last);
        }
        self.projection = Some(projection);
    }

    /// Counts over the default [`projection`](Self::projection) from now on.
    pub fn clear_projection(&mut self) {
        self.projection = None;
    }

    /// A copy that counts the assignments to `projection`, with a multiplier of 1 and no weights.
    pub fn projected_on(&self, projection: VarSet) -> Self {
        let mut copy = self.clone();
        copy.set_projection(projection);
        copy.multiplier = Count::ONE;
        copy.clear_weights();
        copy
    }

    /// The factor that preprocessing took out of the count; 1 at first.
    pub fn multiplier(&self) -> &Count {
        &self.multiplier
    }

    /// Replaces the [`multiplier`](Self::multiplier).
    pub fn set_multiplier(&mut self, multiplier: Count) {
        self.multiplier = multiplier;
    }

    /// Whether an assignment satisfies every constraint.
    pub fn is_satisfied_by(&self, value: impl Fn(Var) -> bool) -> bool {
        self.constraints().all(|constraint| constraint.is_satisfied_by(&value))
    }
}

impl Default for Formula {
    fn default() -> Self {
        Self::new(0)
    }
}
