//! Events that are a union of many causes: a DNF in several encodings, and the cuts of a graph. Some formulas
//! fall just short of their kind, by a clause that is missing or one that is added.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Lit, Var, VarSet};
use ubcount_numbers::{Count, Fraction};

use crate::random;

/// A formula of at most 17 variables. With weights, most of its events are rare.
pub fn union(seed: u64, is_weighted: bool) -> Formula {
    let rng = &mut Pcg64::seed_from_u64(seed);
    let whole = if rng.random() { dnf(rng) } else { small_cut(rng) };
    let mut formula = whole.without_constraints();
    let missing = rng.random_range(0..8 * whole.clauses().len());
    let kept = whole.clauses().enumerate().filter(|&(index, _)| index != missing);
    kept.for_each(|(_, clause)| formula.add_clause(clause.iter().copied()));
    if rng.random_ratio(1, 4) {
        let vars: Vec<Var> = formula.vars().collect();
        formula.add_clause(random::lits(&vars, rng.random_range(2..=3), rng));
    }
    let mut formula = random::scrambled(&formula, rng);
    // The literal that satisfies more clauses is the failure.
    let occurrences = formula.clauses_by_literal();
    for var in formula.projection().into_owned().iter().filter(|_| is_weighted) {
        let excess =
            occurrences[var.positive().code()].len() > occurrences[var.negative().code()].len();
        let mut weights =
            [*[2, 5, 9, 100, 1 << 40].choose(rng).expect("a weight"), 1].map(Count::from);
        weights.rotate_left(usize::from(!excess));
        formula.set_whole_weights(var, weights);
    }
    formula
}

/// Like [`union`], or else a DNF that is stated as gates.
pub fn in_any_form(seed: u64, is_weighted: bool) -> Formula {
    let rng = &mut Pcg64::seed_from_u64(!seed);
    if rng.random_ratio(2, 3) {
        return union(seed, is_weighted);
    }
    let mut formula = Formula::new(9);
    let inputs: Vec<Var> = formula.vars().collect();
    if is_weighted {
        random::add_weights(&mut formula, false, rng);
    }
    let shared = random::lits(&inputs[..4], rng.random_range(0..=3), rng);
    let mut terms = Vec::new();
    for _ in 0..7 {
        let mut lits = random::lits(&inputs[4..], rng.random_range(1..=3), rng);
        // Now and then a term has another's gate in it, or is negated.
        lits.extend(terms.last().filter(|_| rng.random_ratio(1, 40)));
        terms.push(formula.and([&shared[..], &lits].concat()) ^ rng.random_ratio(1, 40));
    }
    formula.add_clause(terms.iter().copied());
    match rng.random_range(0..12) {
        0 => formula.add_clause(random::lits(&inputs, 2, rng)),
        1 => formula.set_projection(inputs.iter().copied().chain([terms[0].var()]).collect()),
        2 => formula.set_projection(VarSet::first(8)),
        _ => {}
    }
    formula
}

fn dnf(rng: &mut Pcg64) -> Formula {
    let mut formula = Formula::new(9);
    let inputs: Vec<Var> = formula.vars().collect();
    let (is_defined, is_tree) = (rng.random_ratio(2, 3), rng.random_ratio(1, 4));
    // With many shared literals, the terms overlap almost wholly.
    let (shared, own) = inputs.split_at([0, 0, 3, 6][rng.random_range(0..4)]);
    let mut and = |lits: Vec<Lit>| {
        let output = formula.new_var().positive();
        lits.iter().for_each(|&lit| formula.add_clause([!output, lit]));
        if is_defined {
            formula.add_clause(lits.iter().map(|&lit| !lit).chain([output]));
        }
        output
    };
    let mut term = |_| {
        let length = rng.random_range(1..=2) + if shared.is_empty() { 3 } else { 0 };
        let mut lits: Vec<Lit> = shared.iter().map(|var| var.positive()).collect();
        lits.extend(
            (0..length).map(|_| own.choose(rng).expect("an input").lit(rng.random_ratio(7, 8))),
        );
        and(lits)
    };
    let mut terms: Vec<Lit> = (0..if is_tree { 6 } else { 8 }).map(&mut term).collect();
    for _ in 0..if is_tree && is_defined { 2 } else { 0 } {
        let neither = and(terms.drain(..3).map(|term| !term).collect());
        terms.push(!neither);
    }
    formula.add_clause(terms);
    let shown = if rng.random_ratio(1, 4) { formula.var_count() } else { rng.random_range(8..=9) };
    formula.set_projection(VarSet::first(shown));
    formula
}

/// Most nodes of a sparse graph can take either side, so a cut has many witnesses.
fn small_cut(rng: &mut Pcg64) -> Formula {
    let nodes = rng.random_range(5..=8);
    let edge = |index: usize| {
        let from = 1 + index % (nodes - 1);
        [from, rng.random_range(0..from)]
    };
    let edges: Vec<_> = (0..17 - nodes).map(edge).collect();
    cut(nodes, &edges, rng.random::<bool>().then_some(nodes - 1))
}

/// Node 0 is cut off from `target`, or else from any node. It is projected on the edges, which come first and
/// are true if they fail. The other variables give each node its side.
pub fn cut(nodes: usize, edges: &[[usize; 2]], target: Option<usize>) -> Formula {
    let mut formula = Formula::new(edges.len() + nodes);
    let side = |node: usize| Var::from_index(edges.len() + node).positive();
    for (fails, &[a, b]) in formula.vars().zip(edges) {
        formula.add_clause([fails.positive(), !side(a), side(b)]);
        formula.add_clause([fails.positive(), side(a), !side(b)]);
    }
    formula.add_clause([side(0)]);
    formula.add_clause(target.map_or(0..nodes, |node| node..node + 1).map(|node| !side(node)));
    formula.set_projection(VarSet::first(edges.len()));
    formula
}

/// The edges of a square lattice, whose node 0 is a corner.
pub fn lattice(side: usize) -> Vec<[usize; 2]> {
    let along = (0..side * side).filter(|node| node % side > 0).map(|node| [node - 1, node]);
    along.chain((side..side * side).map(|node| [node - side, node])).collect()
}

/// `formula`, with each projected variable true in one of so many `cases`.
pub fn with_chance(mut formula: Formula, cases: u64) -> Formula {
    let [rare, common] =
        [1, cases - 1].map(|top| Fraction::new(top.into(), cases.into()).expect("a case"));
    formula
        .projection()
        .into_owned()
        .iter()
        .for_each(|var| formula.set_weights(var, &rare, &common));
    formula
}
