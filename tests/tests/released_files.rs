//! Files that earlier releases wrote still open whole. Never regenerate them.

use ubcount::Counter;
use ubcount_dimacs::read_path;
use ubcount_numbers::Count;
use ubcount_tests::{brute_force, vars};

/// Release 0.1.0 wrote it with `support --kind is -o`, from `xor-lines.cnf` and a factor of 3·2^70.
#[test]
fn a_released_support_file_has_the_count_of_its_input() {
    let parsed = read_path("fixtures/support-0.1.cnf").unwrap();
    let (formula, factor) = (parsed.formula, Count::from(3) << 70);
    assert_eq!(parsed.warnings, []);
    assert_eq!((&*formula.projection(), formula.multiplier()), (&vars([1]), &factor));

    let input = read_path("cases/xor-lines.cnf").unwrap().formula;
    assert_eq!(brute_force::models(&formula), brute_force::models(&input));
    let count = Counter::new().count(&formula).unwrap().count;
    assert_eq!(count, Some(&brute_force::count(&input) * &factor));
}
