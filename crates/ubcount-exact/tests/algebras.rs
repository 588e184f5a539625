//! One suite for every method in every algebra, against plain backtracking.

use ubcount_circuit::{Circuit, Definitions};
use ubcount_exact::{BreadthFirst, Choices, Dense, ExactMethod, Structure, Sweep};
use ubcount_formula::{Budget, Formula, Leaves, Subformula};
use ubcount_numbers::{Algebra, Count, Models, Real};
use ubcount_tests::{near_misses, puzzles, random, tangles};

/// Whole numbers modulo 3, in which a third of all counts and weights are 0.
#[derive(Clone, Debug, PartialEq)]
struct Residue(u8);

impl Algebra for Residue {
    const ONE: Self = Self(1);
    const IS_EXACT: bool = true;

    fn leaf(weight: &Count) -> Self {
        // 256 is 1 modulo 3.
        Self((weight.to_le_bytes().into_iter().map(u32::from).sum::<u32>() % 3) as u8)
    }

    fn add(&mut self, other: &Self) {
        self.0 = (self.0 + other.0) % 3;
    }

    fn multiply(&mut self, other: &Self) {
        self.0 = self.0 * other.0 % 3;
    }
}

fn methods<N: Algebra>(formula: &Formula, bytes: usize) -> [Option<Box<dyn ExactMethod<N>>>; 7] {
    fn boxed<N: Algebra>(method: impl ExactMethod<N> + 'static) -> Box<dyn ExactMethod<N>> {
        Box::new(method)
    }
    let (leaves, budget) = (&Leaves::of(formula), &mut Budget::unlimited());
    let circuit = Circuit::new(formula, &Definitions::find(formula, budget));
    let ordered = |widest| {
        let mut dense = Dense::new(formula, leaves, bytes, &mut Budget::unlimited())?;
        dense.follow_order(widest, &mut Budget::unlimited());
        Some(boxed(dense))
    };
    [
        Some(boxed(Structure::in_algebra(formula, leaves).memory_limit(bytes))),
        Dense::new(formula, leaves, bytes, budget).map(boxed),
        ordered(0),
        ordered(usize::MAX),
        BreadthFirst::new(formula, leaves, bytes, budget).map(boxed),
        Choices::new(formula, leaves, bytes, budget).map(boxed),
        (formula.var_count() < 24)
            .then(|| Sweep::plan(formula, leaves, &circuit, budget))
            .flatten()
            .map(boxed),
    ]
}

fn conform<N: Algebra>(is_right: impl Fn(&Models<N>, &Count) -> bool) {
    let with_count = |formula| {
        let count = ubcount_tests::brute_force::count(&formula);
        (formula, count)
    };
    let small = (0..200).map(|seed| {
        let mut formula = random::formula(seed, 12);
        if seed % 2 == 0 {
            random::add_weights(&mut formula, false, &mut rand::SeedableRng::seed_from_u64(seed));
        }
        with_count(formula)
    });
    let tangles = (0..60).map(|seed| tangles::tangle(seed, seed % 3 == 0));
    let puzzles = (0..40).map(|seed| puzzles::puzzle(seed, seed % 2 == 0));
    let near_misses = near_misses::all().into_iter().map(|(_, formula)| with_count(formula));
    let (mut counted, mut stopped) = ([0; 7], 0);
    for (case, (formula, truth)) in
        small.chain(tangles).chain(puzzles).chain(near_misses).enumerate()
    {
        let formula = Subformula::compact(&formula).formula;
        for (index, method) in methods::<N>(&formula, 1 << (12 + case % 12)).into_iter().enumerate()
        {
            let Some(mut method) = method else { continue };
            let mut result = None;
            while result.is_none() && !method.has_given_up() {
                result = method.run(&mut Budget::new(20_000));
                let (lower, upper) = method.proven();
                assert!(
                    lower <= truth && upper.is_none_or(|upper| truth <= upper),
                    "{index}, {case}"
                );
            }
            if let Some(models) = &result {
                assert_eq!(models.is_empty(), truth.is_zero(), "method {index}, case {case}");
                assert!(is_right(models, &truth), "method {index}, case {case}: {models:?}");
            }
            *if result.is_some() { &mut counted[index] } else { &mut stopped } += 1;
        }
    }
    assert!(counted.iter().all(|&cases| cases >= 30) && stopped >= 1, "{counted:?}, {stopped}");
}

#[test]
fn whole_numbers_are_exact() {
    conform::<Count>(|models, truth| models.to_count().as_ref() == Some(truth));
}

#[test]
fn rounded_numbers_are_within_their_factor() {
    conform::<Real>(|models, truth| {
        models.bounds().is_some_and(|bounds| bounds.lower() <= truth && truth <= bounds.upper())
    });
}

#[test]
fn a_sum_of_zero_is_not_taken_for_no_model() {
    conform::<Residue>(|models, truth| models.0.iter().all(|sum| *sum == Residue::leaf(truth)));
}

/// `conform` lets a method give up, which would leave a near miss unjudged.
#[test]
fn with_enough_memory_no_method_gives_up_on_a_near_miss() {
    for (name, formula) in near_misses::all() {
        let truth = ubcount_tests::brute_force::count(&formula);
        for mut method in methods::<Count>(&formula, 1 << 24).into_iter().flatten() {
            assert_eq!(method.run(&mut Budget::unlimited()).expect(name).count(), truth, "{name}");
        }
    }
}
