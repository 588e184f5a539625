//! From the input to the independent parts that need a real count.
//!
//! These steps keep the models on every variable that could belong to a small support.

use rayon::prelude::*;
use ubcount_exact::Structure;
use ubcount_formula::{Budget, Formula, Reconstruction, Subformula, Var};
use ubcount_numbers::Count;
use ubcount_simplify::normalize;
use ubcount_support::Gates;

use super::reconstruction::Origins;
use crate::derivations::with_long_xors;
use crate::form::{Form, Wiring};
use crate::portfolio::finding::Finding;
use crate::settings::Settings;
use crate::tuning::SIDE_COMPONENT;
use crate::{Guarantee, Method, SupportChoice, SupportSummary, Technique};

/// The input's count is that of `settled` times those of `open`, of which the largest is last.
/// Those have a multiplier of 1, and each of their variables occurs.
pub(crate) struct Split {
    pub(crate) settled: Finding,
    pub(crate) open: Vec<Form>,
    /// The components whose counts are in `settled`.
    pub(crate) counted: Vec<Formula>,
    pub(crate) back: Origins,
}

impl Split {
    /// With the counted components as one more open part, the first. Only whether `settled` is 0 still counts.
    pub(crate) fn reopened(mut self, budget: &mut Budget) -> Self {
        if self.counted.is_empty() {
            return self;
        }
        let (mut joined, mut projection) = (Formula::default(), Vec::new());
        for component in self.counted.drain(..) {
            let first = joined.var_count();
            let moved = |var: Var| Var::from_index(first + var.index());
            for clause in component.clauses() {
                joined.add_clause(clause.iter().map(|lit| moved(lit.var()).lit(lit.is_positive())));
            }
            component.xors().iter().for_each(|xor| joined.add_xor(xor.renamed(moved)));
            component
                .whole_weights()
                .for_each(|(var, pair)| joined.set_whole_weights(moved(var), pair.clone()));
            projection.extend(component.projection().iter().map(moved));
        }
        joined.set_projection(projection.into_iter().collect());
        let origin = self.back.origins.split_off(self.open.len()).concat();
        self.back.origins.insert(0, origin);
        let gates = Gates::new(&joined, budget);
        self.open.insert(0, given(joined, gates));
        self
    }
}

/// `input` without weights of 0, unless all its models weigh 0.
pub(crate) fn without_zero_weights(input: &Formula) -> Formula {
    let mut lowered = input.clone();
    if input.is_weighted() {
        lowered.lower_weights();
    }
    lowered
}

pub(crate) fn split(input: &Formula, settings: &Settings, budget: &mut Budget) -> Split {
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
    let (mut settled, formula, steps) = without_factor(normal, kind);

    let (mut counted, mut open) = (Vec::new(), Vec::new());
    if formula.var_count() == 0 {
        settled.count *= &Count::from(u64::from(formula.is_satisfied_by(|_| false)));
    } else if settings.method.allows(Method::Exact) {
        (counted, open) = count_side_components(&formula, &mut settled, budget);
    } else {
        // Without exact counts of the small components, splitting ε among all would cost too much.
        open.push((formula.clone(), formula.vars().collect()));
    }
    open.retain(|_| !settled.count.is_zero());
    let (open, mut origins): (Vec<Formula>, Vec<_>) = open.into_iter().unzip();
    let (counted, more_origins): (Vec<Formula>, Vec<_>) = counted.into_iter().unzip();
    origins.extend(more_origins);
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
    Split { settled, open, counted, back: Origins { steps, origins } }
}

/// One part, however little is in it, so that a method has to count it.
fn as_written(input: &Formula, budget: &mut Budget) -> Split {
    let (settled, formula, steps) =
        without_factor(Subformula::compact(input), SupportChoice::Projection);
    let gates = Gates::new(&formula, budget);
    let back = Origins { steps, origins: vec![formula.vars().collect()] };
    Split { settled, open: vec![given(formula, gates)], counted: Vec::new(), back }
}

/// The multiplier of `simplified`, its formula without that, and the way back.
fn without_factor(
    simplified: Subformula,
    kind: SupportChoice,
) -> (Finding, Formula, Reconstruction) {
    let support = SupportSummary { kind, size: simplified.free.len() };
    let mut formula = simplified.formula;
    let factor = formula.multiplier().clone();
    formula.set_multiplier(Count::ONE);
    if formula.whole_weights().next().is_none() {
        formula.clear_weights();
    }
    (
        Finding::new(Guarantee::Exact, factor, support, Technique::Simplification),
        formula,
        simplified.back,
    )
}

fn given(formula: Formula, gates: Gates) -> Form {
    Form::new(formula, Wiring::Recovered(Box::new(gates)))
}

/// A formula, and the number in the whole of each of its variables.
type Component = (Formula, Vec<Var>);

/// Multiplies `settled` by the counts of the components, other than the largest, that are cheap. Returns
/// those, and the others with the largest last. Every variable of `formula` occurs.
fn count_side_components(
    formula: &Formula,
    settled: &mut Finding,
    budget: &mut Budget,
) -> (Vec<Component>, Vec<Component>) {
    let mut components: Vec<Component> =
        ubcount_simplify::split(formula).into_iter().map(|one| (one.formula, one.origin)).collect();
    components.sort_by_key(|(formula, _)| formula.size());
    let largest = components.pop();
    let count = |(component, _): &Component| {
        let slice = &mut budget.slice(SIDE_COMPONENT.of(component));
        (Structure::new(component).advance(slice), slice.spent())
    };
    let results: Vec<(Option<Count>, u64)> = components.par_iter().map(count).collect();
    let (mut factors, mut counted, mut open) =
        (vec![settled.count.clone()], Vec::new(), Vec::new());
    for (component, (count, work)) in components.into_iter().zip(results) {
        budget.spend(work);
        match count {
            Some(count) => {
                factors.push(count);
                settled.support.size += component.0.projection().len();
                counted.push(component);
            }
            None => open.push(component),
        }
    }
    open.extend(largest);
    settled.count = Count::product(factors);
    (counted, open)
}
