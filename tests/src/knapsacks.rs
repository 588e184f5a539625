//! Linear constraints that few assignments satisfy, stated or encoded, with their counts by brute force.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Domain, Formula, Linear, Lit, Var};
use ubcount_numbers::Count;

use crate::{brute_force, random};

const ITEMS: usize = 14;

/// By turns: one stated constraint, several beside clauses, adders, and a ball of multiplexers. The count is
/// in whole weights.
pub fn knapsack(seed: u64, is_weighted: bool) -> (Formula, Count) {
    let [formula, stated] = with_stated_twin(seed, is_weighted);
    (formula, brute_force::count(&stated))
}

/// The same formula, and one with its projected models that is small enough for brute force.
pub fn with_stated_twin(seed: u64, is_weighted: bool) -> [Formula; 2] {
    let (rng, mut formula) = (&mut Pcg64::seed_from_u64(seed), Formula::new(ITEMS));
    let vars: Vec<Var> = formula.vars().collect();
    let items: Vec<Lit> = vars.iter().map(|var| var.lit(rng.random())).collect();
    let (kind, mut encoded) = (seed % 5 % 4, formula.clone());
    for _ in 0..if kind == 0 { 1 } else { rng.random_range(1..=2) } {
        let most = [40, 1000, 1000, 1][kind as usize];
        let terms: Vec<_> = items.iter().map(|&item| (rng.random_range(1..=most), item)).collect();
        let capacity = terms.iter().map(|term| term.0).sum::<i128>() / rng.random_range(7..12);
        let least = if kind < 2 && rng.random() { capacity / 2 } else { 0 };
        let linear = Linear::new(terms, least..=capacity).expect("the sizes are short");
        let holds =
            if kind == 2 { by_adders(&mut encoded, &linear) } else { encoded.holds(&linear) };
        encoded.add_clause([holds]);
        formula.add_linear(linear);
    }
    for _ in 0..if kind == 0 { 0 } else { rng.random_range(0..4) } {
        let clause = random::lits(&vars, 3, rng);
        [&mut formula, &mut encoded].into_iter().for_each(|one| one.add_clause(clause.clone()));
    }
    if kind == 1 && rng.random() {
        formula.add_exactly_one(Domain::new(items[..4].to_vec()));
    }
    for &var in vars.iter().filter(|_| is_weighted) {
        let pair = [(); 2].map(|()| Count::from(rng.random_range(2..6)));
        [&mut formula, &mut encoded]
            .into_iter()
            .for_each(|one| one.set_whole_weights(var, pair.clone()));
    }
    [if kind < 2 { formula.clone() } else { encoded.lowered().into_owned() }, formula]
}

/// The bits of the sum of the literals in `columns`, the lowest first. `wire` sees each output of an adder.
pub fn add_up(
    formula: &mut Formula,
    mut columns: Vec<Vec<Lit>>,
    mut wire: impl FnMut(Lit) -> Lit,
) -> Vec<Lit> {
    let (zero, mut bits) = (formula.constant(false), Vec::new());
    while let Some(mut column) = columns.get(bits.len()).cloned() {
        while column.len() > 1 {
            let [a, b, c] = [(); 3].map(|()| column.pop().unwrap_or(zero));
            column.insert(0, wire(formula.xor([a, b, c])));
            columns.resize(columns.len().max(bits.len() + 2), Vec::new());
            columns[bits.len() + 1].push(wire(formula.majority(a, b, c)));
        }
        bits.push(column.pop().unwrap_or(zero));
    }
    bits
}

/// Whether the sum is at most the upper bound of `linear`, whose sizes are below 2^10.
fn by_adders(formula: &mut Formula, linear: &Linear) -> Lit {
    let terms = |bit: u32| linear.terms().iter().filter(move |term| term.0 >> bit & 1 == 1);
    let columns = (0..10).map(|bit| terms(bit).map(|term| term.1).collect()).collect();
    let (bits, truth) = (add_up(formula, columns, |lit| lit), formula.constant(true));
    bits.into_iter().enumerate().fold(truth, |lower_bits_fit, (index, bit)| {
        formula.majority(!bit, truth ^ (linear.at_most() >> index & 1 == 0), lower_bits_fit)
    })
}
