//! The form that suits exact methods.
//!
//! Each existential variable ties its clauses into one component until all projected variables in them have
//! values, so those are eliminated where that pays. A variable that the projection defines is kept and counted
//! instead: it has one value in each projected model, and a search may branch on it.

use std::collections::BTreeMap;

use ubcount_formula::{Budget, Fate, Formula, Lit, Subformula, Var};
use ubcount_simplify::{reduce, strengthen};
use ubcount_support::Gates;

use crate::form::{Form, Setup, Wiring};
use crate::tuning::{MOST_STRENGTHENINGS, SIMPLER_SHARE, STRENGTHENED_SHARE};

pub(crate) fn reduced(setup: &Setup<'_>, budget: &mut Budget) -> Option<Form> {
    let (given, widened) = (setup.form, &setup.form.widened());
    let first = if existential_count(widened) > 0 { reduce } else { strengthen };
    let mut reduced = first(widened, budget);
    let mut goes_on =
        existential_count(widened) > 0 || is_simpler(&reduced.formula, widened, STRENGTHENED_SHARE);
    for _ in 0..MOST_STRENGTHENINGS {
        if goes_on {
            let stronger = strengthen(&reduced.formula, budget);
            goes_on = is_simpler(&stronger.formula, &reduced.formula, STRENGTHENED_SHARE);
            reduced = reduced.then(stronger);
        }
    }
    let formula = &reduced.formula;
    let (vars, existential, size) =
        (formula.var_count(), existential_count(formula), formula.size());
    tracing::info!(vars, existential, size, work = budget.spent(), "reduced");
    let is_like_given =
        !is_simpler(formula, widened, SIMPLER_SHARE) && setup.settings.only.is_none();
    let form = if setup.question.is_count() {
        given.derived(reduced.formula, &reduced.back)
    } else {
        let determined = reduced.origins(&formula.projection()).union(&given.formula.projection());
        let formula = in_parent_terms(&reduced, &given.formula);
        Form { determined: determined.into(), ..given.derived(formula, &Default::default()) }
    };
    let wiring = Wiring::Recovered(Box::new(Gates::new(&form.formula, budget)));
    Some(Form { is_like_given, wiring, ..form })
}

fn existential_count(formula: &Formula) -> usize {
    formula.var_count() - formula.projection().len()
}

fn is_simpler(new: &Formula, old: &Formula, share: f64) -> bool {
    let measures = [Formula::size, Formula::var_count, existential_count];
    measures.iter().any(|measure| (measure(new) as f64) < share * measure(old) as f64)
}

/// A formula with the variables, weights and projected models of `parent`, and the constraints of `reduced`.
/// The projected variables that simplification has fixed or merged come back as units and equivalences.
fn in_parent_terms(reduced: &Subformula, parent: &Formula) -> Formula {
    let mut formula = parent.without_constraints();
    let origin = |var: Var| reduced.origin[var.index()];
    reduced.formula.constraints().for_each(|constraint| formula.add_renamed(constraint, origin));
    if reduced.formula.clauses().any(<[Lit]>::is_empty) {
        return formula;
    }
    let projection: Vec<Var> = parent.projection().iter().collect();
    // By free class of equivalent variables: a literal that equals its positive one.
    let mut classes = BTreeMap::new();
    for (own, fate) in
        projection.iter().map(|var| var.positive()).zip(reduced.back.fates(&projection).0)
    {
        let equal = match fate {
            Fate::Fixed(value) => {
                formula.add_clause([own ^ !value]);
                continue;
            }
            Fate::Kept(lit) => origin(lit.var()).lit(lit.is_positive()),
            Fate::Free(lit) => {
                *classes.entry(lit.var()).or_insert(own ^ !lit.is_positive()) ^ !lit.is_positive()
            }
        };
        if equal != own {
            formula.add_clause([own, !equal]);
            formula.add_clause([!own, equal]);
        }
    }
    formula
}
