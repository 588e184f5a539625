//! From the input to the independent parts that need a real count.
//!
//! These steps keep the models on every variable that could belong to a small support.

use rayon::prelude::*;
use ubcount_exact::Structure;
use ubcount_formula::{Budget, Count, Formula, Subformula};
use ubcount_simplify::normalize;
use ubcount_support::Gates;

use super::finding::Finding;
use crate::forms::with_long_xors;
use crate::problem::{Problem, Wiring};
use crate::settings::Settings;
use crate::tuning::SIDE_COMPONENT;
use crate::{Guarantee, Method, SupportChoice, SupportSummary, Technique};

/// The input's count is that of `settled` times those of `open`, of which the largest is last.
/// Those have a multiplier of 1, and each of their variables occurs.
pub(super) struct Split {
    pub(super) settled: Finding,
    pub(super) open: Vec<Problem>,
}

pub(super) fn split(input: &Formula, settings: &Settings, budget: &mut Budget) -> Split {
    if settings.is_as_written {
        return as_written(input, budget);
    }
    let mut normal = normalize(input, budget);
    if let Some(linear) = with_long_xors(&normal.formula, budget) {
        normal = normal.then(linear);
    }
    let mut gates = Some(Gates::new(&normal.formula, budget));
    let pruned = gates.iter().map(|gates| gates.circuit().pruned(&normal.formula)).next();
    if let Some(pruned) = pruned.filter(|pruned| pruned.size() < normal.formula.size() * 7 / 8) {
        normal = normal.then(Subformula::compact(&pruned));
        gates = None;
    }
    let kind = match settings.support {
        SupportChoice::Auto => SupportChoice::Projection,
        chosen => chosen,
    };
    let (mut settled, formula) = without_factor(normal, kind);

    let mut open = if formula.var_count() == 0 {
        settled.count *= &Count::from(u64::from(formula.is_satisfied_by(|_| false)));
        Vec::new()
    } else if settings.method.allows(Method::Exact) {
        let (factor, size, open) = without_side_components(&formula, budget);
        settled.count *= &factor;
        settled.support.size += size;
        open
    } else {
        // Without exact counts of the small components, splitting ε among all would cost too much.
        vec![formula.clone()]
    };
    open.retain(|_| !settled.count.is_zero());
    let gates = gates.filter(|_| open.len() == 1 && open[0].var_count() == formula.var_count());
    let open = match gates {
        Some(gates) => vec![given(formula, gates)],
        None => {
            let with_gates = |formula| {
                let gates = Gates::new(&formula, &mut budget.clone());
                given(formula, gates)
            };
            open.into_par_iter().map(with_gates).collect()
        }
    };
    Split { settled, open }
}

/// One part, however little is in it, so that a method has to count it.
fn as_written(input: &Formula, budget: &mut Budget) -> Split {
    let (settled, formula) = without_factor(Subformula::compact(input), SupportChoice::Projection);
    let gates = Gates::new(&formula, budget);
    Split { settled, open: vec![given(formula, gates)] }
}

/// The multiplier of `simplified`, and its formula without it.
fn without_factor(simplified: Subformula, kind: SupportChoice) -> (Finding, Formula) {
    let support = SupportSummary { kind, size: simplified.free.len() };
    let mut formula = simplified.formula;
    let factor = formula.multiplier().clone();
    formula.set_multiplier(Count::ONE);
    if formula.whole_weights().next().is_none() {
        formula.clear_weights();
    }
    (Finding::new(Guarantee::Exact, factor, support, Technique::Simplification), formula)
}

fn given(formula: Formula, gates: Gates) -> Problem {
    Problem::new(formula, Wiring::Recovered(Box::new(gates)))
}

/// Counts exactly the components, other than the largest, for which that is cheap. Returns their
/// product, the number of their projected variables, and the other components, the largest last.
/// The multiplier of `formula`, in which every variable occurs, is left out.
fn without_side_components(formula: &Formula, budget: &mut Budget) -> (Count, usize, Vec<Formula>) {
    let mut components: Vec<Formula> =
        ubcount_simplify::split(formula).into_iter().map(|c| c.formula).collect();
    components.sort_by_key(Formula::size);
    let largest = components.pop();
    let count = |component: &Formula| {
        let slice = &mut budget.slice(SIDE_COMPONENT.of(component));
        (Structure::new(component).advance(slice), slice.spent())
    };
    let results: Vec<(Option<Count>, u64)> = components.par_iter().map(count).collect();
    let (mut factors, mut size, mut open) = (Vec::new(), 0, Vec::new());
    for (component, (count, work)) in components.into_iter().zip(results) {
        budget.spend(work);
        match count {
            Some(count) => {
                factors.push(count);
                size += component.projection().len();
            }
            None => open.push(component),
        }
    }
    open.extend(largest);
    (Count::product(factors), size, open)
}
