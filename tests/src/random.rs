//! Seeded small formulas of every shape that the counters treat differently.

use proptest::prelude::{Strategy, any};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_formula::{Formula, Lit, Var, Xor};
use ubcount_numbers::{Count, Fraction};

/// A proptest strategy over [`formula`].
pub fn formulas(max_vars: usize) -> impl Strategy<Value = Formula> {
    any::<u64>().prop_map(move |seed| formula(seed, max_vars))
}

/// A formula of at most `max_vars` variables: clauses, XORs or a circuit (some of whose gates are
/// partial), or a mix, with shuffled variable numbers and any projection.
pub fn formula(seed: u64, max_vars: usize) -> Formula {
    let rng = &mut Pcg64::seed_from_u64(seed);
    let var_count = rng.random_range(0..=max_vars).max(rng.random_range(0..=max_vars));
    let mut formula = Formula::new(var_count);
    let mut vars: Vec<Var> = formula.vars().collect();
    vars.shuffle(rng);
    if var_count == 0 {
        return formula;
    }
    let is_circuit = rng.random_bool(0.5);
    let inputs = if is_circuit { rng.random_range(var_count.div_ceil(4)..=var_count) } else { 0 };
    if is_circuit {
        for output in inputs..var_count {
            add_gate(&mut formula, vars[output], &vars[..output], rng);
        }
    }
    let most_clauses = if is_circuit { 3 } else { var_count * rng.random_range(1..=4) };
    for _ in 0..rng.random_range(0..=most_clauses) {
        let length = [1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 5, 7][rng.random_range(0..16)];
        formula.add_clause(lits(&vars, length, rng));
    }
    if rng.random_bool(0.3) {
        for _ in 0..rng.random_range(1..=var_count.div_ceil(3)) {
            let xor = Xor::odd(lits(&vars, rng.random_range(1..=var_count + 2), rng));
            if xor.vars().len() <= 5 && rng.random_bool(0.3) {
                xor.clauses().for_each(|clause| formula.add_clause(clause));
            } else {
                formula.add_xor(xor);
            }
        }
    }
    match rng.random_range(0..6) {
        0 => {}
        1 | 2 if is_circuit => {
            let first = rng.random_range(inputs..=inputs.midpoint(var_count));
            formula.set_projection(vars[first..].iter().copied().collect());
        }
        _ => {
            let share = rng.random_range(0.1..1.0);
            formula.set_projection(formula.vars().filter(|_| rng.random_bool(share)).collect());
        }
    }
    formula
}

/// Gives some variables weights: ordinary, equal, tiny, large and, if `may_be_zero`, 0.
pub fn add_weights(formula: &mut Formula, may_be_zero: bool, rng: &mut Pcg64) {
    let (share, is_extreme) = (rng.random_range(0.1..1.0), rng.random_bool(0.4));
    let weight = |rng: &mut Pcg64| {
        let (top, bottom) =
            (Count::from(rng.random_range(1..12)), Count::from(rng.random_range(1..12)));
        let (top, bottom) = match rng.random_range(0..12) {
            0 if may_be_zero => (Count::ZERO, bottom),
            1 if is_extreme => (top, bottom << [30, 1500][rng.random_range(0..2)]),
            2 if is_extreme => (top << 70, bottom),
            _ => (top, bottom),
        };
        Fraction::new(top, bottom).expect("the denominator is positive")
    };
    formula.set_factor(&(&formula.factor() * &weight(rng)));
    for var in formula.vars() {
        if rng.random_bool(share) {
            let if_true = weight(rng);
            let if_false = if rng.random_bool(0.1) { if_true.clone() } else { weight(rng) };
            formula.set_weights(var, &if_true, &if_false);
        }
    }
}

/// A formula with `formula`'s count, in which variables are renumbered, signs flipped, and clauses
/// and their literals shuffled. It must have no XOR and no weights.
pub fn scrambled(formula: &Formula, rng: &mut Pcg64) -> Formula {
    let mut images: Vec<Lit> = formula.vars().map(|var| var.lit(rng.random())).collect();
    images.shuffle(rng);
    let image = |lit: &Lit| images[lit.var().index()] ^ !lit.is_positive();
    let mut clauses: Vec<Vec<Lit>> =
        formula.clauses().map(|c| c.iter().map(image).collect()).collect();
    clauses.shuffle(rng);
    let mut result = Formula::new(formula.var_count());
    for mut clause in clauses {
        clause.shuffle(rng);
        result.add_clause(clause);
    }
    result
        .set_projection(formula.projection().iter().map(|var| images[var.index()].var()).collect());
    result
}

/// `length` literals over `vars`. They may repeat or clash.
pub fn lits(vars: &[Var], length: usize, rng: &mut Pcg64) -> Vec<Lit> {
    (0..length).map(|_| vars[rng.random_range(0..vars.len())].lit(rng.random())).collect()
}

fn add_gate(formula: &mut Formula, output: Var, earlier: &[Var], rng: &mut Pcg64) {
    let output = output.lit(rng.random());
    let inputs = lits(earlier, rng.random_range(1..=3).max(rng.random_range(1..=3)), rng);
    let mut clauses: Vec<Vec<Lit>> = match (rng.random_range(0..5), &inputs[..]) {
        (0, _) => Xor::odd(inputs.iter().copied().chain([output])).clauses().collect(),
        (1, &[select, then, other]) => vec![
            vec![!select, !then, output],
            vec![!select, then, !output],
            vec![select, !other, output],
            vec![select, other, !output],
        ],
        (2, _) => (0..1 << inputs.len())
            .map(|row| {
                let differs = inputs.iter().enumerate().map(|(i, &lit)| lit ^ (row >> i & 1 == 1));
                differs.chain([output ^ rng.random()]).collect()
            })
            .collect(),
        _ => {
            let all = inputs.iter().map(|&input| !input).chain([output]).collect();
            inputs.iter().map(|&input| vec![input, !output]).chain([all]).collect()
        }
    };
    if rng.random_bool(0.08) {
        clauses.swap_remove(rng.random_range(0..clauses.len()));
    } else if rng.random_bool(0.08) {
        clauses.push(lits(earlier, 2, rng).into_iter().chain([output]).collect());
    }
    clauses.into_iter().for_each(|clause| formula.add_clause(clause));
}
