//! Whole counts of lattices, on one thread and two, against copying as many entries as they write.

use std::hint::black_box;
use std::time::Instant;

use ubcount_formula::{Budget, ExactMethod, Formula, Var};
use ubcount_numbers::Real;
use ubcount_tables::{Network, Tables};

/// The independent sets of a lattice that is long enough for most tables to have the full width.
fn lattice(side: usize) -> Formula {
    let sites = 2 * side * side;
    let mut formula = Formula::new(sites);
    for site in 0..sites {
        for other in
            [(site % side > 0).then(|| site - 1), site.checked_sub(side)].into_iter().flatten()
        {
            formula.add_clause([site, other].map(|index| Var::from_index(index).negative()));
        }
    }
    formula
}

/// The least of two runs.
fn seconds(mut run: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        run();
        start.elapsed().as_secs_f64()
    };
    (0..2).map(once).fold(f64::INFINITY, f64::min)
}

fn main() {
    for side in [20, 22, 24] {
        let (formula, mut shape) = (lattice(side), None);
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            seconds(|| {
                let mut tables = Tables::<Real>::new(
                    Network::new(&formula, &mut Budget::unlimited()),
                    &ubcount_formula::Leaves::of(&formula),
                    1 << 30,
                );
                pool.install(|| tables.run(&mut Budget::unlimited())).unwrap();
                shape = tables.width().zip(tables.entries());
            })
        });
        let (width, entries) = shape.unwrap();
        let [mut from, mut to] = [1.0, 2.0].map(|entry| vec![entry; 1 << width as usize]);
        let copies = entries / 2.0 / from.len() as f64;
        let copying = seconds(|| {
            for _ in 0..copies.round() as usize {
                to.copy_from_slice(black_box(&from));
                std::mem::swap(&mut from, &mut to);
            }
        });
        println!(
            "width {width}: {one:.3} s, {:.2} times a copy; two threads gain {:.2}",
            one / copying,
            one / two
        );
    }
}
