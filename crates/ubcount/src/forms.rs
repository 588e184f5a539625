//! The forms that a part can take, and how each is derived from the one that was given. None of
//! these steps uses a seed or a second core. Each keeps the way back to the given form's projected models.

use ubcount_formula::{Budget, Formula, Subformula, Xor};
use ubcount_simplify::{as_choices, intensify, recover_xors, reduce, strengthen};
use ubcount_support::{Dominated, Gates, SupportKind};

use crate::problem::{Problem, Setup, Wiring};
use crate::{SupportChoice, SupportSummary, tuning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// As simplification and splitting left it, with its gates.
    Given,
    /// With gates for the variables that its encoder defined in one direction only.
    Completed,
    /// As choices among literals, without the symmetries among those.
    Chosen,
    /// Without the hidden variables that resolution eliminates cheaply.
    Eliminated,
    /// Projected on a support that keeps the count, and then eliminated.
    Restricted,
    /// That, with the literals fixed that enumeration has found in all models.
    Pinned,
    /// Either of those, simplified again: the first with far more effort and a second support search.
    Intensified,
    /// Projected on an upper bound support, and then eliminated.
    OverUbs,
    /// With clauses that exclude preimages but the least.
    Dominated,
}

impl Form {
    /// This form and those that it comes from, but for the given one.
    pub(crate) fn lineage(self) -> Vec<Self> {
        match self {
            Self::Given => Vec::new(),
            Self::Pinned | Self::Intensified => vec![self, Self::Restricted],
            _ => vec![self],
        }
    }
}

pub(crate) fn completed(setup: &Setup<'_>, budget: &mut Budget) -> Option<Problem> {
    let (formula, circuit) = setup.problem.circuit()?.completed(&setup.problem.formula, budget)?;
    tracing::info!(inputs = circuit.inputs().len(), guesses = circuit.has_guesses(), "completed");
    Some(Problem::new(formula, Wiring::Completed(Box::new(circuit))))
}

pub(crate) fn chosen(setup: &Setup<'_>, budget: &mut Budget) -> Option<Problem> {
    let formula = &setup.problem.formula;
    let (chosen, back) =
        budget.limited(tuning::CHOICES.of(formula), |budget| as_choices(formula, budget))?;
    let (vars, symmetry) = (chosen.var_count(), chosen.multiplier().log2());
    tracing::info!(vars, symmetry, work = budget.spent(), "choices");
    Some(setup.problem.derived(chosen, &back))
}

/// Resolution can make a formula trivial, but it also destroys the gates that exact search lives on.
pub(crate) fn eliminated(setup: &Setup<'_>, budget: &mut Budget) -> Option<Problem> {
    let formula = &setup.problem.formula;
    (formula.projection().len() < formula.var_count()).then_some(())?;
    let reduced = budget.limited(tuning::ELIMINATION.of(formula), |budget| reduce(formula, budget));
    (reduced.formula.var_count() < formula.var_count()).then_some(())?;
    Some(setup.problem.derived(reduced.formula, &reduced.back))
}

pub(crate) fn dominated(setup: &Setup<'_>, budget: &mut Budget) -> Option<Problem> {
    let (formula, gates) = (&setup.problem.formula, setup.problem.gates()?);
    setup.problem.projected_inputs().is_none().then_some(())?;
    let (finder, mut search) = setup.finder(SupportKind::Ubs, tuning::DOMINANCE_SUPPORT, budget);
    let support = finder.inputs(formula, gates, &mut search);
    budget.spend(search.spent());
    let learn = |budget: &mut Budget| Dominated::new(formula, &support, budget);
    let Dominated { formula: stronger, is_collision_free } =
        budget.limited(tuning::DOMINANCE.of(formula), learn);
    (is_collision_free || stronger.clauses().len() > formula.clauses().len()).then_some(())?;
    let circuit = gates.circuit().constrained(stronger.clauses().skip(formula.clauses().len()));
    let narrowed = stronger.narrowed_to(&gates.independent_support(&formula.projection()));
    let weighted = formula.whole_weights().map(|(var, _)| var).collect();
    Some(Problem {
        support: SupportSummary::of(SupportChoice::Ubs, &support),
        ordered: Some(support.union(&weighted)),
        ..Problem::new(narrowed, Wiring::Inherited(Box::new(circuit)))
    })
}

pub(crate) fn restricted(setup: &Setup<'_>, budget: &mut Budget) -> Option<Problem> {
    match setup.settings.support {
        SupportChoice::Auto | SupportChoice::Is => restrict(setup, SupportChoice::Is, budget),
        SupportChoice::Gis => restrict(setup, SupportChoice::Gis, budget),
        // With a UBS this form serves only small counts, which sampling could miss for ever.
        _ => restrict(setup, SupportChoice::Projection, budget),
    }
}

/// It runs late, so that its effort is in proportion to what the run has already taken.
pub(crate) fn intensified(setup: &Setup<'_>, budget: &mut Budget) -> Option<Problem> {
    let formula = &setup.problem.formula;
    let work = tuning::INTENSIFICATION.of(formula);
    let mut smaller = budget.limited(work, |budget| intensify(formula, budget));
    if setup.settings.support == SupportChoice::Auto {
        // Shorter clauses can show more variables to be defined, and those can then be eliminated.
        let gates = Gates::new(&smaller.formula, budget);
        let (finder, mut search) = setup.finder(SupportKind::Is, tuning::SECOND_SUPPORT, budget);
        smaller = smaller.then(finder.restrict(&smaller.formula, &gates, &mut search, budget));
        budget.spend(search.spent());
    }
    let (vars, size) = (smaller.formula.var_count(), smaller.formula.size());
    tracing::info!(vars, size, before = formula.size(), work = budget.spent(), "intensified");
    Some(setup.problem.derived(smaller.formula, &smaller.back))
}

/// Without elimination, which would blur the tight constraints that dense search lives on.
pub(crate) fn propagated(setup: &Setup<'_>, budget: &mut Budget) -> Option<Problem> {
    let smaller = strengthen(&setup.problem.formula, budget);
    Some(setup.problem.derived(smaller.formula, &smaller.back))
}

pub(crate) fn over_ubs(setup: &Setup<'_>, budget: &mut Budget) -> Option<Problem> {
    restrict(setup, SupportChoice::Ubs, budget)
}

fn restrict(setup: &Setup<'_>, choice: SupportChoice, budget: &mut Budget) -> Option<Problem> {
    let (formula, gates) = (&setup.problem.formula, setup.problem.gates()?);
    let kind = match choice {
        SupportChoice::Is => Some(SupportKind::Is),
        SupportChoice::Gis => Some(SupportKind::Gis),
        SupportChoice::Ubs => Some(SupportKind::Ubs),
        _ => None,
    };
    let restricted = match kind {
        None => reduce(formula, budget),
        Some(kind) => {
            let (finder, mut search) = setup.finder(kind, tuning::SUPPORT_SEARCH, budget);
            let restricted = finder.restrict(formula, gates, &mut search, budget);
            budget.spend(search.spent());
            restricted
        }
    };
    let variables = restricted.lift(&restricted.formula.projection());
    let overcounts =
        choice == SupportChoice::Ubs && !variables.difference(&formula.projection()).is_empty();
    let linear = with_long_xors(&restricted.formula, budget).map(|linear| restricted.then(linear));
    let Subformula { formula, back, .. } = linear.unwrap_or(restricted);
    let (vars, clauses) = (formula.var_count(), formula.clauses().len());
    tracing::info!(kind = ?choice, size = variables.len(), vars, clauses, work = budget.spent(), "support");
    let support = SupportSummary::of(choice, &variables);
    Some(Problem { support, overcounts, ..setup.problem.derived(formula, &back) })
}

/// `formula` with XORs in place of the clauses that spell long ones, if there are any. Short ones are
/// usually gates, and stay clauses unless they are nearly all that there is.
pub(crate) fn with_long_xors(formula: &Formula, budget: &mut Budget) -> Option<Subformula> {
    let recovered = recover_xors(formula, budget);
    let (clauses, xors) = (recovered.clauses(), recovered.xors());
    let is_linear = clauses.len() <= xors.len() / 2;
    let is_kept = |xor: &Xor| is_linear || xor.vars().len() >= tuning::LONG_XOR;
    if clauses.len() == formula.clauses().len() || !xors.iter().any(is_kept) {
        return None;
    }
    let mut mixed = recovered.without_constraints();
    clauses.for_each(|clause| mixed.add_clause(clause.iter().copied()));
    for xor in xors {
        if is_kept(xor) {
            mixed.add_xor(xor.clone());
        } else {
            xor.clauses().for_each(|clause| mixed.add_clause(clause));
        }
    }
    Some(Subformula::compact(&mixed))
}
