//! Tables against brute force and against a transfer matrix, in each kind of entry and in slices.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use ubcount_formula::{Budget, ExactMethod, Formula, Leaves, Var};
use ubcount_numbers::{Algebra, Count, Models, Real};
use ubcount_tables::{Network, Tables};
use ubcount_tests::{brute_force, random};

/// The result, if the tables fit, and the number of sliced variables.
fn count<N: Algebra>(formula: &Formula, bytes: usize, truth: &Count) -> Option<(Models<N>, usize)> {
    let mut tables = Tables::<N>::new(
        Network::new(formula, &mut Budget::unlimited()),
        &Leaves::of(formula),
        bytes,
    );
    while !tables.has_given_up() {
        if let Some(models) = tables.run(&mut Budget::new(1000)) {
            return Some((models, tables.sliced()));
        }
        assert!(tables.proven().0 <= *truth);
    }
    None
}

fn is_close(models: &Models<Real>, truth: &Count) -> bool {
    let found = models.0.map_or(Real::ZERO, |found| found / Real::from(truth).max(Real::ONE));
    truth.is_zero() && found.is_zero() || (found.to_f64() - 1.0).abs() < 1e-11
}

#[test]
fn small_formulas_agree_with_brute_force() {
    let (mut counted, mut sliced) = (0, 0);
    for seed in 0..1500 {
        let mut formula = random::formula(seed, 14);
        if seed % 2 == 0 {
            random::add_weights(&mut formula, true, &mut Pcg64::seed_from_u64(seed));
        }
        let (truth, bytes) = (brute_force::count(&formula), 1 << (8 + seed % 3 * 6));
        if let Some((models, slices)) = count::<Real>(&formula, bytes, &truth) {
            assert!(is_close(&models, &truth), "seed {seed}: {models:?} for {truth}");
            (counted, sliced) = (counted + 1, sliced + usize::from(slices > 0));
        }
        if let Some((models, _)) = count::<Count>(&formula, bytes << 3, &truth) {
            assert_eq!(models.is_empty(), brute_force::models(&formula).is_empty(), "seed {seed}");
            assert_eq!(models.count(), truth, "seed {seed}");
        }
    }
    assert!(counted > 1200 && sliced > 100, "{counted}, {sliced}");
}

/// The independent sets of a square lattice in which a chosen site weighs `weight`, row by row.
fn hard_squares(side: usize, weight: &Count) -> (Formula, Count) {
    let mut formula = Formula::new(side * side);
    for site in 0..side * side {
        let earlier = [(site % side > 0).then(|| site - 1), site.checked_sub(side)];
        for other in earlier.into_iter().flatten() {
            formula.add_clause([site, other].map(|index| Var::from_index(index).negative()));
        }
        formula.set_whole_weights(Var::from_index(site), [Count::ONE, weight.clone()]);
    }
    let rows: Vec<u32> = (0..1 << side).filter(|row| row & row << 1 == 0).collect();
    let mut counts: Vec<Count> = rows.iter().map(|&row| Count::from(u64::from(row == 0))).collect();
    for _ in 0..=side {
        let below = |&row: &u32| {
            let fitting = rows.iter().zip(&counts).filter(|(other, _)| *other & row == 0);
            let sum = fitting.fold(Count::ZERO, |sum, (_, count)| &sum + count);
            (0..row.count_ones()).fold(sum, |product, _| &product * weight)
        };
        counts = rows.iter().map(below).collect();
    }
    (formula, counts.swap_remove(0))
}

#[test]
fn lattices_agree_with_a_transfer_matrix() {
    // The second takes many tightenings, the third leaves the range of a double, and the last slices.
    for (side, doublings, bytes) in
        [(17, 0, 1 << 30), (12, 60, 1 << 30), (8, 700, 1 << 30), (13, 1, 1 << 15)]
    {
        let (formula, truth) = hard_squares(side, &(Count::from(3) << doublings));
        let (models, sliced) = count::<Real>(&formula, bytes, &truth).unwrap();
        assert!(is_close(&models, &truth) && (sliced > 0) == (bytes < 1 << 20), "side {side}");
    }
    let (formula, truth) = hard_squares(10, &Count::ONE);
    assert_eq!(count::<Count>(&formula, 1 << 30, &truth).unwrap().0.count(), truth);
}

#[test]
fn a_shuffled_lattice_gets_an_order_as_wide_as_its_side() {
    let mut lattice = hard_squares(16, &Count::ONE).0;
    lattice.clear_weights();
    let mut tables = Tables::<Real>::new(
        Network::new(
            &random::scrambled(&lattice, &mut Pcg64::seed_from_u64(1)),
            &mut Budget::unlimited(),
        ),
        &Leaves::default(),
        1 << 30,
    );
    tables.run(&mut Budget::unlimited()).unwrap();
    assert!(tables.width() <= Some(17.0), "{:?}", tables.width());
}
