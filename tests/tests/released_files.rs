//! Files that earlier releases wrote still open whole. Never regenerate them.

use std::collections::HashMap;
use std::sync::Arc;

use ubcount::{Counter, Method, Strategy, SubtaskStore};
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

/// The records of a journal that has every subtask of its count.
#[derive(Debug)]
struct Complete(HashMap<String, String>);

impl SubtaskStore for Complete {
    fn result(&self, name: &str) -> Option<String> {
        self.0.get(name).cloned()
    }

    fn names(&self, prefix: &str) -> Vec<String> {
        self.0.keys().filter(|name| name.starts_with(prefix)).cloned().collect()
    }

    fn keep(&self, name: &str, _: &str) {
        assert!(!name.contains(':'), "{name} was done again");
    }
}

/// The search is split at once here, since it would otherwise end before it looks for records.
#[test]
fn the_cubes_of_a_released_checkpoint_give_the_count() {
    let journal = std::fs::read_to_string("fixtures/checkpoint-1/random/ubcount-journal").unwrap();
    let records = journal.lines().filter_map(|line| line.rsplit_once('\t')?.0.split_once('\t'));
    let store = Complete(records.map(|(name, text)| (name.into(), text.into())).collect());
    let counter = Counter::new().only(Strategy::Dense).method(Method::Exact).least_split_work(1000);
    // Without the records, the count takes several times this work.
    let counter = counter.work_limit(10_000_000).subtask_store(Arc::new(store));
    let formula = read_path("fixtures/checkpoint-1/random.cnf").unwrap().formula;
    assert_eq!(counter.count(&formula).unwrap().count, Some(6_719_825_105_910.into()));
}
