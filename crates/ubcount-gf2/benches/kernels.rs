//! Elimination and pivoting on each kernel, at the sizes that hashing produces.

use criterion::{BenchmarkId, Criterion};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_gf2::{Echelon, Kernel, Tableau};

const FREE_COLUMNS: usize = 32;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for rows in [60, 250, 500, 2000] {
        let rng = &mut Pcg64::seed_from_u64(1);
        let columns = rows + FREE_COLUMNS;
        let equations: Vec<Vec<usize>> =
            (0..rows).map(|_| (0..columns).filter(|_| rng.random()).collect()).collect();
        for kernel in Kernel::available() {
            let eliminate = || {
                let mut system = Echelon::new(columns, kernel);
                equations.iter().for_each(|row| system.insert(row.iter().copied(), true));
                system
            };
            let id = || BenchmarkId::new(kernel.name(), rows);
            criterion.benchmark_group("eliminate").bench_function(id(), |b| b.iter(eliminate));
            let mut tableau = Tableau::new(&eliminate());
            let mut row = 0;
            criterion.benchmark_group("pivot").bench_function(id(), |b| {
                b.iter(|| {
                    row = (row + 1) % rows;
                    if let Some(column) = (0..FREE_COLUMNS).find(|&c| tableau.has(row, c)) {
                        tableau.pivot(row, column);
                    }
                });
            });
        }
    }
    criterion.final_summary();
}
