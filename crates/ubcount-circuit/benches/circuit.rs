//! Gate recovery and simulation on multipliers of growing size. Throughput is in variables.

#[path = "../tests/encoder/mod.rs"]
mod encoder;

use criterion::{BenchmarkId, Criterion, Throughput};
use ubcount_circuit::{Circuit, Definitions, Simulator};
use ubcount_formula::{Budget, Var};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("multiplier");
    for bits in [16, 50, 160] {
        let formula = encoder::multiplier(bits);
        let budget = &mut Budget::unlimited();
        let definitions = Definitions::find(&formula, budget);
        let circuit = Circuit::new(&formula, &definitions);
        let outputs: Vec<Var> = formula.projection().iter().collect();
        let mut simulator = Simulator::new(&formula, &circuit, &outputs);

        group.throughput(Throughput::Elements(formula.var_count() as u64));
        group.bench_function(BenchmarkId::new("definitions", bits), |bencher| {
            bencher.iter(|| Definitions::find(&formula, budget));
        });
        group.bench_function(BenchmarkId::new("circuit", bits), |bencher| {
            bencher.iter(|| Circuit::new(&formula, &definitions));
        });
        group.bench_function(BenchmarkId::new("compilation", bits), |bencher| {
            bencher.iter(|| Simulator::new(&formula, &circuit, &outputs));
        });
        group.bench_function(BenchmarkId::new("simulation", bits), |bencher| {
            bencher.iter(|| {
                for &input in circuit.inputs() {
                    simulator.set(input, [input.index() as u64; 8]);
                }
                simulator.run(budget)
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
