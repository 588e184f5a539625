//! Orders in which stochastic enumeration, dives and the cover assign the projected variables.
//!
//! A good one takes influential variables early and keeps related ones together. A poor partial assignment then
//! shows that it is poor while better ones are still in the population.

use std::cmp::Reverse;

use ubcount_circuit::Circuit;
use ubcount_formula::{Formula, Var};

/// As numbered; the most frequent first; and breadth first from the most frequent.
pub(crate) fn by_clauses(formula: &Formula) -> Vec<Vec<Var>> {
    let constraints_of = formula.constraints_by_variable();
    let clause_count = formula.clauses().len();
    let clauses_of = |var: Var| constraints_of.of(var.index()).filter(|&at| at < clause_count);
    let numbered: Vec<Var> = formula.projection().iter().collect();
    let mut frequent = numbered.clone();
    frequent.sort_by_cached_key(|&var| Reverse(clauses_of(var).count()));

    let mut is_seen = vec![false; formula.var_count()];
    let mut is_visited = vec![false; clause_count];
    let (mut reached, mut next) = (Vec::new(), 0);
    for &start in &frequent {
        reached.extend((!std::mem::replace(&mut is_seen[start.index()], true)).then_some(start));
        while let Some(&var) = reached.get(next) {
            next += 1;
            for index in clauses_of(var) {
                if !std::mem::replace(&mut is_visited[index], true) {
                    let vars = formula.clause(index).iter().map(|lit| lit.var());
                    reached
                        .extend(vars.filter(|v| !std::mem::replace(&mut is_seen[v.index()], true)));
                }
            }
        }
    }
    reached.retain(|var| numbered.binary_search(var).is_ok());
    vec![numbered, frequent, reached]
}

/// Those that depend on the fewest inputs first, and the shallowest of those; and as numbered.
pub(crate) fn by_cones(formula: &Formula, circuit: &Circuit) -> Vec<Vec<Var>> {
    // Inputs share the bits of a sketch, which only blurs the larger cones.
    let mut cones = vec![([0u128; 2], 0); formula.var_count()];
    for (index, input) in circuit.inputs().iter().enumerate() {
        cones[input.index()].0[index / 128 % 2] = 1 << (index % 128);
    }
    for gate in circuit.gates() {
        let inputs = gate.inputs().iter().map(|input| cones[input.index()]);
        cones[gate.output().index()] = inputs
            .fold(([0; 2], 0), |([a, b], most), ([c, d], depth)| {
                ([a | c, b | d], most.max(depth + 1))
            });
    }
    let numbered: Vec<Var> = formula.projection().iter().collect();
    let mut narrow = numbered.clone();
    narrow.sort_by_key(|var| {
        let ([low, high], depth) = cones[var.index()];
        (low.count_ones() + high.count_ones(), depth)
    });
    vec![narrow, numbered]
}
