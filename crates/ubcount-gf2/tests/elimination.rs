//! Elimination and pivoting against the equations as given, on every kernel and row width.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use ubcount_gf2::{Echelon, Kernel, Tableau, ones};

type Equation = (Vec<usize>, bool);

fn equations(rows: usize, columns: usize, rng: &mut Pcg64) -> Vec<Equation> {
    (0..rows).map(|_| ((0..columns).filter(|_| rng.random()).collect(), rng.random())).collect()
}

fn solve(equations: &[Equation], columns: usize, kernel: Kernel) -> Echelon {
    let mut system = Echelon::new(columns, kernel);
    equations.iter().for_each(|(row, parity)| system.insert(row.iter().copied(), *parity));
    system
}

fn holds(equations: &[Equation], value: impl Fn(usize) -> bool) -> bool {
    equations.iter().all(|(row, parity)| row.iter().fold(false, |s, &c| s ^ value(c)) == *parity)
}

#[test]
fn rank_and_consistency_give_the_number_of_solutions() {
    let rng = &mut Pcg64::seed_from_u64(1);
    for _ in 0..500 {
        let columns = rng.random_range(0..9);
        let equations = equations(rng.random_range(0..10), columns, rng);
        let system = solve(&equations, columns, Kernel::detect());
        let solutions = (0..1 << columns).filter(|bits| holds(&equations, |c| bits >> c & 1 == 1));
        let expected = usize::from(system.is_consistent()) << (columns - system.rank());
        assert_eq!(solutions.count(), expected);
    }
}

#[test]
fn every_kernel_pivots_to_the_same_true_solutions() {
    for rows in [1, 40, 100, 200, 500, 700] {
        let columns = rows + 20;
        let equations = equations(rows, columns, &mut Pcg64::seed_from_u64(2));
        let solution_by = |kernel| {
            let rng = &mut Pcg64::seed_from_u64(3);
            let system = solve(&equations, columns, kernel);
            let mut tableau = Tableau::new(&system);
            let mut basic = system.pivots().to_vec();
            let mut free: Vec<usize> = system.free_columns().collect();
            let mut set = vec![0; tableau.words()];
            for _ in 0..100 {
                let (row, column) = (rng.random_range(0..rows), rng.random_range(0..free.len()));
                if tableau.has(row, column) {
                    tableau.pivot(row, column);
                    std::mem::swap(&mut basic[row], &mut free[column]);
                }
                tableau.swap_columns(0, column);
                free.swap(0, column);
                let first_column = |row| (0..free.len()).find(|&index| tableau.has(row, index));
                let expected: Vec<_> =
                    (0..rows).filter(|&r| first_column(r) == Some(column)).collect();
                assert_eq!(tableau.rows_starting_at(column, &mut set), !expected.is_empty());
                assert!(ones(&set).eq(expected));
            }
            let values: Vec<bool> = free.iter().map(|_| rng.random()).collect();
            tableau.evaluate(&values, &mut set);
            let mut solution = vec![false; columns];
            free.iter().zip(values).for_each(|(&column, value)| solution[column] = value);
            ones(&set).for_each(|row| solution[basic[row]] = true);
            solution
        };
        let solutions: Vec<_> = Kernel::available().into_iter().map(solution_by).collect();
        assert!(holds(&equations, |column| solutions[0][column]));
        assert!(solutions.iter().all(|solution| *solution == solutions[0]));
    }
}
