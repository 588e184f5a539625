//! Connected components. They share no variable, so their projected counts multiply.

use ubcount_formula::{Constraint, Formula, Partition, Subformula, Var};

/// The connected components of `formula`, in the order of their least variables.
///
/// Each has a multiplier of 1 and no free variable. The count of `formula` is its multiplier, times
/// 2 for each projected variable that occurs nowhere, times the counts of the components; with
/// weights, all in its whole weights. If a constraint over no variables is false or has a weight, the first
/// component has no variables.
pub fn split(formula: &Formula) -> Vec<Subformula> {
    let whole = |(formula, origin)| {
        Subformula::new(formula, origin, Default::default(), Default::default())
    };
    components(formula).into_iter().map(whole).collect()
}

/// Each with the number in `formula` of each of its variables.
fn components(formula: &Formula) -> Vec<(Formula, Vec<Var>)> {
    if formula.var_count() > formula.size() {
        let dense = Subformula::compact(formula);
        let mut parts = components(&dense.formula);
        let origins = parts.iter_mut().flat_map(|(_, origin)| origin);
        origins.for_each(|var| *var = dense.origin[var.index()]);
        return parts;
    }
    let mut partition = Partition::new(formula.var_count());
    let mut occurs = vec![false; formula.var_count()];
    // The constraints without variables that matter: contradictions, and tables of one entry.
    let mut constants = Formula::default();
    for constraint in formula.constraints() {
        match constraint.vars().next() {
            Some(first) => constraint.vars().for_each(|var| {
                occurs[var.index()] = true;
                partition.join(first.index(), var.index());
            }),
            None if constraint.is_contradiction() => constants.add_clause([]),
            None if matches!(constraint, Constraint::Table(_)) => {
                constants.add_renamed(constraint, |var| var);
            }
            None => {}
        }
    }
    let has_constants = constants.constraints().next().is_some();
    let mut parts = Vec::from_iter(has_constants.then_some((constants, Vec::new())));
    // For each variable, its component and its number there.
    let mut homes = vec![(0, Var::from_index(0)); formula.var_count()];
    for var in formula.vars().filter(|var| occurs[var.index()]) {
        let leader = partition.leader(var.index());
        let part = if leader == var.index() { parts.len() } else { homes[leader].0 };
        if part == parts.len() {
            parts.push(Default::default());
        }
        homes[var.index()] = (part, parts[part].0.new_var());
        parts[part].1.push(var);
    }
    for constraint in formula.constraints() {
        if let Some(first) = constraint.vars().next() {
            parts[homes[first.index()].0].0.add_renamed(constraint, |var| homes[var.index()].1);
        }
    }
    let is_projected = formula.projection().to_mask(formula.var_count());
    for part in &mut parts {
        let projected = part.1.iter().filter(|var| is_projected[var.index()]);
        part.0.set_projection(projected.map(|var| homes[var.index()].1).collect());
    }
    for (var, weights) in formula.whole_weights().filter(|(var, _)| occurs[var.index()]) {
        let (part, image) = homes[var.index()];
        parts[part].0.set_whole_weights(image, weights.clone());
    }
    parts
}
