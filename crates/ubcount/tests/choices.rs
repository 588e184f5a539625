//! Problems over small domains, scrambled, against closed forms and against trying all values.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use ubcount::{Count, Counter, Formula, Lit, Strategy, Technique, Tolerance};
use ubcount_exact::ExactMethod;
use ubcount_formula::{Budget, Subformula};
use ubcount_numbers::Models;
use ubcount_simplify::recover_domains;
use ubcount_tests::closed_forms::is_within;
use ubcount_tests::encodings::{Encoding, at_most};
use ubcount_tests::puzzles::{Spelling, colouring, latin_squares, puzzle};
use ubcount_tests::random::scrambled;

fn search(formula: &Formula) -> Option<Count> {
    let formula = scrambled(formula, &mut Pcg64::seed_from_u64(1));
    Counter::new().only(Strategy::ChoiceSearch).count(&formula).unwrap().count
}

/// A wheel with `rim` outer vertices, and the number of its colourings.
fn wheel(rim: usize, colours: u64, spelling: Spelling) -> (Formula, Count) {
    let edges = (0..rim).flat_map(|at| [(at, rim), (at, (at + 1) % rim)]);
    let (paths, ends) = ((colours - 2).pow(rim as u32), colours - 2);
    let cycles = if rim.is_multiple_of(2) { paths + ends } else { paths - ends };
    (colouring(rim + 1, edges, (colours as usize, spelling)), (colours * cycles).into())
}

#[test]
fn wheels_are_coloured_in_either_spelling() {
    for (rim, colours) in [(9, 4), (10, 3), (15, 5), (12, 7)] {
        for spelling in [Spelling::Direct, Spelling::Bits] {
            let (formula, truth) = wheel(rim, colours, spelling);
            assert_eq!(search(&formula), Some(truth), "{rim}, {colours}, {spelling:?}");
        }
    }
}

#[test]
fn the_colours_of_a_clique_are_taken_out_as_a_factor() {
    let (formula, _) = wheel(12, 7, Spelling::Bits);
    let (chosen, _) = recover_domains(&formula, &mut Budget::unlimited()).unwrap();
    assert_eq!(*chosen.multiplier(), Count::from(7 * 6 * 5));
}

#[test]
fn latin_squares_have_their_known_numbers() {
    // OEIS A002860.
    for (size, truth) in [(4, 576), (5, 161_280), (6, 812_851_200)] {
        assert_eq!(search(&latin_squares(size)), Some(Count::from(truth)));
    }
}

/// Each of `rows` has a cell of its own among `columns`. `at_most_one` gets each row and column.
fn placements(rows: usize, columns: usize, at_most_one: fn(&mut Formula, &[Lit])) -> Formula {
    let mut formula = Formula::new(rows * columns);
    let cells: Vec<Lit> = formula.vars().map(|var| var.positive()).collect();
    formula.set_projection(formula.vars().collect());
    for row in cells.chunks(columns) {
        formula.add_clause(row.iter().copied());
        at_most_one(&mut formula, row);
    }
    for column in 0..columns {
        at_most_one(
            &mut formula,
            &Vec::from_iter(cells[column..].iter().copied().step_by(columns)),
        );
    }
    scrambled(&formula, &mut Pcg64::seed_from_u64(1))
}

#[test]
fn permutations_are_choices_however_at_most_one_is_said() {
    let by_code: fn(&mut Formula, &[Lit]) = |formula, lits| {
        for index in 0..4 {
            let bit = formula.new_var();
            lits.iter()
                .zip(0..)
                .for_each(|(&lit, at)| formula.add_clause([!lit, bit.lit(at >> index & 1 == 1)]));
        }
    };
    let by_ladder: fn(&mut Formula, &[Lit]) =
        |formula, lits| at_most(formula, Encoding::Sequential, lits, 1, None);
    // With a column to spare, the pigeonhole principle says nothing.
    for (columns, truth) in [(9, 362_880), (10, 3_628_800)] {
        let formula = placements(9, columns, by_code);
        let (chosen, _) = recover_domains(&formula, &mut Budget::unlimited()).unwrap();
        assert!(*chosen.multiplier() >= Count::from(9 * 8 * 7 * 6));
        assert_eq!(search(&formula), Some(Count::from(truth)));
    }
    assert_eq!(search(&placements(5, 5, by_ladder)), Some(Count::from(120)));
}

#[test]
fn sampling_over_choices_keeps_a_tight_tolerance() {
    let (formula, truth) = wheel(24, 6, Spelling::Bits);
    let tolerance = Tolerance::new(0.05, 1e-4).unwrap();
    let counter = Counter::new().only(Strategy::StratifiedChoices).tolerance(tolerance);
    let answer = counter.count(&formula).unwrap();
    assert_eq!(answer.technique, Some(Technique::StratifiedSampling));
    assert!(is_within(answer.count.as_ref().unwrap(), &truth, tolerance), "{answer:?}");
}

#[test]
fn puzzles_keep_their_counts_as_choices() {
    let (mut searched, mut symmetric) = (0, 0);
    for seed in 0..1500 {
        let (formula, truth) = puzzle(seed, seed % 3 == 0);
        let (formula, budget) = (Subformula::compact(&formula).formula, &mut Budget::unlimited());
        let Some((chosen, _)) = recover_domains(&formula, budget) else { continue };
        symmetric += usize::from(chosen.multiplier() > &(formula.multiplier().clone() << 1));
        if let Some(mut search) = ubcount_exact::Choices::<Count>::new(
            &chosen,
            &ubcount_formula::Leaves::of(&chosen),
            1 << 20,
            budget,
        ) {
            assert_eq!(search.run(budget).map(Models::count), Some(truth), "seed {seed}");
            searched += 1;
        } else {
            assert!(truth.is_zero(), "seed {seed}");
        }
    }
    assert!(searched >= 1000 && symmetric >= 200, "{searched}, {symmetric}");
}
