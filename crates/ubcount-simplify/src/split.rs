//! Connected components. They share no variable, so their projected counts multiply.

use ubcount_formula::{Formula, Lit, Partition, Subformula, Var};

/// The connected components of `formula`, in the order of their least variables.
///
/// Each has a multiplier of 1 and no free variable. The count of `formula` is its multiplier, times
/// 2 for each projected variable that occurs nowhere, times the counts of the components; with
/// weights, all in its whole weights. If a constraint over no variables is false, the first component is a single empty clause.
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
    for [a, b] in formula.clauses().flat_map(<[Lit]>::array_windows) {
        partition.join(a.var().index(), b.var().index());
    }
    for [a, b] in formula.xors().iter().flat_map(|xor| xor.vars().array_windows()) {
        partition.join(a.index(), b.index());
    }
    let mut occurs = vec![false; formula.var_count()];
    formula.occurrences().for_each(|var| occurs[var.index()] = true);

    let mut parts: Vec<(Formula, Vec<Var>)> = Vec::new();
    if formula.clauses().any(<[Lit]>::is_empty)
        || formula.xors().iter().any(|xor| xor.vars().is_empty() && xor.parity())
    {
        parts.push(Default::default());
        parts[0].0.add_clause([]);
    }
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
    for clause in formula.clauses().filter(|clause| !clause.is_empty()) {
        let lits = clause.iter().map(|lit| homes[lit.var().index()].1.lit(lit.is_positive()));
        parts[homes[clause[0].var().index()].0].0.add_clause(lits);
    }
    for xor in formula.xors().iter().filter(|xor| !xor.vars().is_empty()) {
        let part = &mut parts[homes[xor.vars()[0].index()].0];
        part.0.add_xor(xor.renamed(|var| homes[var.index()].1));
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
