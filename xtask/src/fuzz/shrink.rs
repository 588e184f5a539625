//! Shrinks a failing case greedily: takes any smaller one that still fails, until none does.

use ubcount_formula::{Formula, Lit, Var, VarSet, Xor};
use ubcount_numbers::{Complex, Count};

use super::case::{Case, Question};

/// Brute force on more variables would make each step of shrinking slow.
const MOST_LOWERED_VARS: usize = 20;

/// A case that `fails`, from which no constraint, literal or variable can be taken.
pub(super) fn shrink(mut case: Case, fails: impl Fn(&Case) -> bool) -> Case {
    while let Some(smaller) = neighbours(&case).into_iter().find(&fails) {
        case = smaller;
    }
    case
}

/// The cases one step smaller, the boldest steps first.
fn neighbours(case: &Case) -> Vec<Case> {
    let formula = &case.formula;
    if !formula.is_clausal() {
        // A fault that the lowering has too is shrunk further there.
        let lowered =
            Some(formula.lowered().into_owned()).filter(|one| one.var_count() <= MOST_LOWERED_VARS);
        let smaller = (0..formula.constraints().count()).filter_map(|at| without(case, at));
        return smaller.chain(lowered.map(|formula| Case { formula, ..case.clone() })).collect();
    }
    let fixings = formula.vars().flat_map(|var| [var.negative(), var.positive()]);
    let mut cases: Vec<Case> = fixings.map(|lit| fixed(case, lit)).collect();

    let whole = Draft::of(formula);
    let mut edit = |change: &dyn Fn(&mut Draft)| {
        let mut draft = whole.clone();
        change(&mut draft);
        cases.push(Case { formula: draft.formula(), ..case.clone() });
    };
    (0..whole.clauses.len())
        .for_each(|position| edit(&|draft| drop(draft.clauses.remove(position))));
    (0..whole.xors.len()).for_each(|position| edit(&|draft| drop(draft.xors.remove(position))));
    for (position, clause) in whole.clauses.iter().enumerate() {
        (0..clause.len()).for_each(|lit| edit(&|draft| _ = draft.clauses[position].remove(lit)));
    }
    if whole.weights.is_some() {
        edit(&|draft| draft.weights = None);
    } else if whole.multiplier != Count::ONE {
        edit(&|draft| draft.multiplier = Count::ONE);
    }
    cases
}

/// A stated `case` without one constraint, unless a table brings that back. Its tables get whole entries.
fn without(case: &Case, index: usize) -> Option<Case> {
    let mut formula = case.formula.without_constraints();
    let others = case.formula.constraints().enumerate().filter(|other| other.0 != index);
    others.for_each(|(_, constraint)| formula.add_renamed(constraint, |var| var));
    let is_smaller = formula.constraints().count() < case.formula.constraints().count();
    is_smaller.then(|| Case { formula, ..case.clone() })
}

/// `case` with `lit` made true, and the later variables moved down into its place.
fn fixed(case: &Case, lit: Lit) -> Case {
    let gone = lit.var();
    let rename =
        |var: Var| (var != gone).then(|| Var::from_index(var.index() - usize::from(var > gone)));
    let rename_set = |set: &VarSet| set.iter().filter_map(rename).collect::<VarSet>();

    let mut draft = Draft::of(&case.formula);
    draft.var_count -= 1;
    draft.weights.iter_mut().for_each(|(_, pairs)| drop(pairs.remove(gone.index())));
    draft.clauses.retain(|clause| !clause.contains(&lit));
    for clause in &mut draft.clauses {
        *clause =
            clause.iter().filter_map(|l| Some(rename(l.var())?.lit(l.is_positive()))).collect();
    }
    for xor in &mut draft.xors {
        let flips = lit.is_positive() && xor.vars().contains(&gone);
        *xor = Xor::new(xor.vars().iter().copied().filter_map(rename), xor.parity() ^ flips);
    }
    draft.projection = draft.projection.as_ref().map(rename_set);

    let mut smaller = Case { formula: draft.formula(), ..case.clone() };
    if let Question::Check(_, vars) = &mut smaller.question {
        *vars = rename_set(vars);
    }
    smaller
}

/// A formula in a form that can be edited.
#[derive(Clone)]
struct Draft {
    var_count: usize,
    clauses: Vec<Vec<Lit>>,
    xors: Vec<Xor>,
    projection: Option<VarSet>,
    multiplier: Count,
    /// For a weighted formula: the factor, and the weights of true and false for each variable.
    weights: Option<(Complex, Vec<[Complex; 2]>)>,
}

impl Draft {
    fn of(formula: &Formula) -> Self {
        let pair =
            |var: Var| [var.positive(), var.negative()].map(|lit| formula.complex_weight(lit));
        Self {
            weights: formula
                .is_weighted()
                .then(|| (formula.complex_factor(), formula.vars().map(pair).collect())),
            var_count: formula.var_count(),
            clauses: formula.clauses().map(<[Lit]>::to_vec).collect(),
            xors: formula.xors().to_vec(),
            projection: formula.has_projection().then(|| formula.projection().into_owned()),
            multiplier: formula.multiplier().clone(),
        }
    }

    fn formula(self) -> Formula {
        let mut formula = Formula::new(self.var_count);
        self.clauses.into_iter().for_each(|clause| formula.add_clause(clause));
        self.xors.into_iter().for_each(|xor| formula.add_xor(xor));
        if let Some(projection) = self.projection {
            formula.set_projection(projection);
        }
        formula.set_multiplier(self.multiplier);
        if let Some((factor, pairs)) = self.weights {
            formula.set_complex_factor(&factor);
            formula
                .vars()
                .zip(pairs)
                .for_each(|(var, [high, low])| formula.set_complex_weights(var, &high, &low));
        }
        formula
    }
}
