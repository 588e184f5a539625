//! Deciding a domain whose literals are alike.
//!
//! A *symmetry* permutes the literals and keeps the clauses, the projection and the weights. If
//! symmetries take one of the k projected literals of a domain to each of the others, all have the same
//! count. So that one is made true, and the count multiplied by k. A variable is a domain of two.

use ubcount_dpll::BitFormula;
use ubcount_formula::{Budget, Formula, Lit, Step};
use ubcount_numbers::Count;

use super::refinement::{Colours, Graph};
use crate::tuning::SYMMETRY_CANDIDATES;

/// `formula` with one such domain decided. `bitsets` is its bit formula.
pub(super) fn broken(
    formula: &Formula,
    bitsets: &BitFormula,
    budget: &mut Budget,
) -> Option<(Formula, Step)> {
    // The graph knows of no other constraints than those with two literals or more.
    let is_plain = formula.xors().is_empty() && formula.clauses().all(|clause| clause.len() > 1);
    (is_plain && !budget.is_exhausted()).then_some(())?;
    let graph = Graph::new(formula, bitsets);
    let colours = graph.colours(budget);
    let long = (0..bitsets.clause_count()).filter(|&clause| bitsets.is_choice(clause));
    let pairs = formula.vars().map(|var| vec![var.positive(), var.negative()]);
    let mut domains: Vec<Vec<Lit>> =
        long.map(|at| bitsets.clause(at).collect()).chain(pairs).collect();
    domains.retain(|lits| {
        lits.iter()
            .all(|lit| bitsets.is_projected(*lit) && colours[lit.code()] == colours[lits[0].code()])
    });
    // Of the vertices of a graph to colour, this takes one that leaves many candidates for a clique.
    let mut is_candidate = vec![false; colours.len()];
    domains.iter().flatten().for_each(|lit| is_candidate[lit.code()] = true);
    let reach = |lit: Lit| bitsets.rivals(lit).filter(|rival| is_candidate[rival.code()]).count();
    domains.sort_by_cached_key(|lits| {
        std::cmp::Reverse((lits.len(), reach(lits[0]), bitsets.rivals(lits[0]).count()))
    });
    domains.truncate(SYMMETRY_CANDIDATES);
    let identity = || formula.vars().map(|var| var.positive()).collect();
    let with_symmetries =
        |lits| Some((lits, transversal(&graph, &colours, lits, identity(), budget)?));
    let (domain, symmetries) = domains.iter().map(Vec::as_slice).find_map(with_symmetries)?;
    let mut broken = formula.clone();
    broken.add_clause([domain[0]]);
    broken.set_multiplier(formula.multiplier() * &Count::from(domain.len() as u64));
    Some((broken, Step::Symmetric(symmetries)))
}

/// For each of `lits`, a symmetry that takes the first to it, by the images of the positive literals.
fn transversal(
    graph: &Graph<'_>,
    colours: &Colours,
    lits: &[Lit],
    identity: Vec<Lit>,
    budget: &mut Budget,
) -> Option<Vec<Vec<Lit>>> {
    // Each literal of the orbit, with a symmetry that reaches it.
    let mut orbit = vec![(lits[0], identity)];
    let has = |orbit: &[(Lit, _)], lit: Lit| orbit.iter().any(|member| member.0 == lit);
    while let Some(&target) = lits.iter().find(|&&lit| !has(&orbit, lit)) {
        let images = graph.symmetry(colours, [lits[0], target], budget)?;
        (images[lits[0].code()] == target).then_some(())?;
        let mut next = 0;
        while let Some((lit, reaching)) = orbit.get(next) {
            next += 1;
            if !has(&orbit, images[lit.code()]) {
                let further = reaching.iter().map(|lit| images[lit.code()]).collect();
                orbit.push((images[lit.code()], further));
            }
        }
    }
    orbit.retain(|member| lits.contains(&member.0));
    Some(orbit.into_iter().map(|member| member.1).collect())
}
