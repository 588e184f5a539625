//! Unit propagation through a circuit, and search with and without XORs.

use criterion::Criterion;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_cdcl::Engine;
use ubcount_formula::{Budget, Formula, Lit, Var, Xor};
use ubcount_tests::random::lits;

const INPUTS: usize = 100;

fn and_gates(gates: usize, rng: &mut Pcg64) -> Formula {
    let mut formula = Formula::new(INPUTS + gates);
    let vars: Vec<Var> = formula.vars().collect();
    for position in INPUTS..vars.len() {
        let (output, inputs) = (vars[position].positive(), lits(&vars[..position], 2, rng));
        formula.add_clause([output, !inputs[0], !inputs[1]]);
        inputs.iter().for_each(|&input| formula.add_clause([!output, input]));
    }
    formula
}

fn random_3sat(var_count: usize, clauses: usize, xors: usize, rng: &mut Pcg64) -> Formula {
    let mut formula = Formula::new(var_count);
    let vars: Vec<Var> = formula.vars().collect();
    (0..clauses).for_each(|_| formula.add_clause(lits(&vars, 3, rng)));
    (0..xors).for_each(|_| formula.add_xor(Xor::odd(lits(&vars, var_count, rng))));
    formula
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let rng = &mut Pcg64::seed_from_u64(1);
    let mut engine = Engine::from_formula(&and_gates(20_000, rng));
    criterion.bench_function("propagate 20000 gates", |b| {
        b.iter(|| {
            let inputs: Vec<Lit> =
                (0..INPUTS).map(|i| Var::from_index(i).lit(rng.random())).collect();
            engine.propagate(&inputs, &mut Budget::unlimited()).map(<[Lit]>::len)
        });
    });
    for (name, xors) in [("10000 conflicts, clauses", 0), ("10000 conflicts, XORs", 100)] {
        let mut engine = Engine::from_formula(&random_3sat(400, 1700 - 8 * xors, xors, rng));
        engine.set_conflict_limit(Some(10_000));
        criterion.bench_function(name, |b| {
            b.iter(|| engine.clone().solve(&[], &mut Budget::unlimited()));
        });
    }
    criterion.final_summary();
}
