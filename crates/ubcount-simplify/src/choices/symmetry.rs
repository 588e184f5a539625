//! Deciding a choice whose literals are alike.
//!
//! A *symmetry* permutes the literals and keeps the clauses, the projection and the weights. If
//! symmetries take one of the k projected literals of a choice to each of the others, all have the same
//! count. So that one is made true, and the count multiplied by k. A variable is a choice of two.

use ubcount_dpll::parts::Board;
use ubcount_formula::{Budget, Count, Formula, Lit};

use super::refinement::{Colours, Graph};
use crate::tuning::SYMMETRY_CANDIDATES;

/// `formula` with one such choice decided. `board` is its board.
pub(super) fn broken(formula: &Formula, board: &Board, budget: &mut Budget) -> Option<Formula> {
    // The graph knows of no other constraints than those with two literals or more.
    let is_plain = formula.xors().is_empty() && formula.clauses().all(|clause| clause.len() > 1);
    (is_plain && !budget.is_exhausted()).then_some(())?;
    let graph = Graph::new(formula, board);
    let colours = graph.colours(budget);
    let long = (0..board.clause_count()).filter(|&clause| board.is_choice(clause));
    let pairs = formula.vars().map(|var| vec![var.positive(), var.negative()]);
    let mut choices: Vec<Vec<Lit>> =
        long.map(|at| board.clause(at).collect()).chain(pairs).collect();
    choices.retain(|lits| {
        lits.iter()
            .all(|lit| board.is_projected(*lit) && colours[lit.code()] == colours[lits[0].code()])
    });
    // Of the vertices of a graph to colour, this takes one that leaves many candidates for a clique.
    let mut is_candidate = vec![false; colours.len()];
    choices.iter().flatten().for_each(|lit| is_candidate[lit.code()] = true);
    let reach = |lit: Lit| board.rivals(lit).filter(|rival| is_candidate[rival.code()]).count();
    choices.sort_by_cached_key(|lits| {
        std::cmp::Reverse((lits.len(), reach(lits[0]), board.rivals(lits[0]).count()))
    });
    choices.truncate(SYMMETRY_CANDIDATES);
    let choice = choices.iter().find(|lits| is_one_orbit(&graph, &colours, lits, budget))?;
    let mut broken = formula.clone();
    broken.add_clause([choice[0]]);
    broken.set_multiplier(formula.multiplier() * &Count::from(choice.len() as u64));
    Some(broken)
}

fn is_one_orbit(graph: &Graph<'_>, colours: &Colours, lits: &[Lit], budget: &mut Budget) -> bool {
    let mut orbit = vec![lits[0]];
    while let Some(&target) = lits.iter().find(|lit| !orbit.contains(lit)) {
        let images = graph.symmetry(colours, [lits[0], target], budget);
        let Some(images) = images.filter(|images| images[lits[0].code()] == target) else {
            return false;
        };
        let mut next = 0;
        while let Some(image) = orbit.get(next).map(|lit| images[lit.code()]) {
            next += 1;
            orbit.extend((!orbit.contains(&image)).then_some(image));
        }
    }
    true
}
