//! Counts in subtasks: right, and the same whoever does the subtasks and whichever are known.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use ubcount::{
    Answer, Cancel, Count, Counter, Formula, Guarantee, Method, Strategy, SubtaskStore,
    SubtaskWorker, Tolerance, Var,
};
use ubcount_tests::closed_forms::is_within;
use ubcount_tests::puzzles::{Spelling, colouring};
use ubcount_tests::{circuits, tangles};

#[derive(Debug, Default)]
struct Store {
    results: Mutex<BTreeMap<String, String>>,
    /// It stands for another process, and shares nothing with the count.
    worker: Option<SubtaskWorker>,
}

impl SubtaskStore for Store {
    fn result(&self, name: &str) -> Option<String> {
        self.results.lock().unwrap().get(name).cloned()
    }

    fn names(&self, prefix: &str) -> Vec<String> {
        self.results
            .lock()
            .unwrap()
            .keys()
            .filter(|name| name.starts_with(prefix))
            .cloned()
            .collect()
    }

    fn keep(&self, name: &str, result: &str) {
        self.results.lock().unwrap().insert(name.into(), result.into());
    }

    fn workers(&self) -> Option<usize> {
        self.worker.as_ref().map(|_| 3)
    }

    fn request(&self, name: &str, briefing: &str) {
        let perform = || self.worker.as_ref().unwrap().perform(name, briefing, &Cancel::new());
        let mut results = self.results.lock().unwrap();
        let result = results.entry(name.into()).or_insert_with(|| perform().unwrap());
        assert_ne!(result, "", "the worker did not understand {name}");
    }
}

fn count(counter: &Counter, formula: &Formula, store: Store) -> (Answer, BTreeMap<String, String>) {
    let store = Arc::new(store);
    let answer = counter.clone().subtask_store(store.clone()).count(formula).unwrap();
    (answer, store.results.lock().unwrap().clone())
}

fn is_subtask(name: &str) -> bool {
    name.contains(':')
}

fn conform(strategy: Strategy, cases: impl Iterator<Item = (Formula, Count)>) {
    let (tolerance, mut divided) = (Tolerance::new(0.3, 1e-4).unwrap(), 0);
    for (seed, (formula, truth)) in (0..).zip(cases) {
        let counter = Counter::new()
            .only(strategy)
            .seed(seed)
            .tolerance(tolerance)
            .least_split_work(1000)
            .work_limit(30_000_000);
        let (answer, results) =
            count(&counter.clone().threads(1.try_into().unwrap()), &formula, Store::default());
        let whole = answer.count.clone().or(answer
            .weighted_count
            .as_ref()
            .map(|count| (count * &formula.denominator().into()).numerator()));
        let subtasks = results.keys().filter(|name| is_subtask(name)).count();
        let Some(whole) = whole.filter(|_| subtasks > 1) else { continue };
        assert!(
            whole == truth
                || answer.guarantee != Guarantee::Exact && is_within(&whole, &truth, tolerance),
            "{strategy}, case {seed}"
        );
        // Every other subtask is lost, and all else is kept.
        let is_kept =
            |(index, (name, _)): &(usize, (String, _))| index % 2 == 0 || !is_subtask(name);
        let some = results.into_iter().enumerate().filter(is_kept).map(|(_, record)| record);
        let some = Mutex::new(some.collect());
        let worker = Some(counter.subtask_worker(&formula));
        for store in [Store { results: some, worker: None }, Store { worker, ..Store::default() }] {
            let again = count(&counter.clone().threads(3.try_into().unwrap()), &formula, store).0;
            assert_eq!(
                (&again.count, &again.weighted_count, again.technique),
                (&answer.count, &answer.weighted_count, answer.technique),
                "{strategy}, case {seed}"
            );
        }
        divided += 1;
        if divided == 4 {
            return;
        }
    }
    panic!("{strategy} was cut on only {divided} formulas");
}

fn tangles() -> impl Iterator<Item = (Formula, Count)> {
    (0..150).map(|seed| tangles::tangle(seed, seed % 3 == 0))
}

#[test]
fn searches_and_tables_are_cut_into_cubes() {
    [Strategy::Decomposition, Strategy::Dense, Strategy::Tables]
        .into_iter()
        .for_each(|strategy| conform(strategy, tangles()));
    // The colourings of a cycle with some chords, counted by another method.
    let cycle = |length: usize| {
        let chords = (0..length)
            .step_by(3)
            .map(move |from| (from, (from * 7 + 5) % length))
            .filter(|(a, b)| a != b);
        let formula = colouring(
            length,
            (0..length).map(move |from| (from, (from + 1) % length)).chain(chords),
            (4, Spelling::Direct),
        );
        let count = Counter::new()
            .only(Strategy::Tables)
            .method(Method::Exact)
            .count(&formula)
            .unwrap()
            .count
            .unwrap();
        (formula, count)
    };
    conform(Strategy::ChoiceSearch, (18..30).map(cycle));
}

#[test]
fn samplers_are_cut_into_runs() {
    conform(Strategy::Sampling, tangles());
    conform(Strategy::Preimages, (0..60).map(circuits::circuit));
}

#[test]
fn hashing_is_cut_into_subcells() {
    conform(Strategy::Hashing, (0..150).map(|seed| tangles::tangle(seed, false)));
}

#[test]
fn a_worker_of_another_count_gives_no_result() {
    let counter = Counter::new().only(Strategy::Dense).least_split_work(1000);
    let is_cut = |(formula, _): (Formula, Count)| {
        Some((
            count(&counter, &formula, Store::default())
                .1
                .into_keys()
                .find(|name| is_subtask(name))?,
            formula,
        ))
    };
    let (name, mut formula) = tangles().find_map(is_cut).unwrap();
    assert_ne!(counter.subtask_worker(&formula).perform(&name, "", &Cancel::new()).unwrap(), "");
    formula.add_clause(formula.vars().take(5).map(|var| var.positive()));
    for name in [&name[..], "", "0/0/0/dense: 1 99999", "a: b"] {
        assert_eq!(counter.subtask_worker(&formula).perform(name, "", &Cancel::new()).unwrap(), "");
    }
}

/// Sixteen blocks of four variables, each with 3 of its 16 values, joined by a clause that few models break.
/// Plain draws never hit, so a sampler must learn its proposal.
fn sparse() -> (Formula, Count) {
    let mut formula = Formula::new(64);
    let vars: Vec<Var> = formula.vars().collect();
    for (block, value) in vars.chunks(4).flat_map(|block| (3..16).map(move |value| (block, value)))
    {
        formula
            .add_clause(block.iter().enumerate().map(|(bit, var)| var.lit(value >> bit & 1 == 0)));
    }
    formula.add_clause(vars.chunks(4).map(|block| block[0].positive()));
    (formula, Count::from(3u64.pow(16) - 2u64.pow(16)))
}

#[test]
fn a_later_run_goes_on_from_the_forms_and_from_what_a_sampler_has_learnt() {
    let ((formula, truth), tolerance) = (sparse(), Tolerance::new(1e-4, 1e-4).unwrap());
    let counter = Counter::new()
        .only(Strategy::Sampling)
        .method(Method::Sampling)
        .tolerance(tolerance)
        .least_split_work(1000);
    let (answer, all) = count(&counter, &formula, Store::default());
    assert!(is_within(answer.count.as_ref().unwrap(), &truth, tolerance));
    let kind = |start: &'static str| all.iter().filter(move |(name, _)| name.starts_with(start));
    assert!(
        kind("form ").count() > 0
            && kind("learning ").count() > 2
            && kind("proposal ").count() == 1
    );
    let resumed = |counter: &Counter, keeps: &dyn Fn(&str) -> bool| {
        let kept = all.clone().into_iter().filter(|(name, _)| keeps(name));
        count(counter, &formula, Store { results: Mutex::new(kept.collect()), worker: None })
    };

    // With all records, a tenth of the work is enough for the same count.
    let work: u64 = kind("work ").next().unwrap().1.split(' ').next().unwrap().parse().unwrap();
    let hurried = counter.clone().work_limit(work / 10);
    assert_eq!(resumed(&hurried, &|_| true).0.count, answer.count);
    assert_eq!(resumed(&hurried, &|_| false).0.count, None);

    // Killed while it learnt: the first entries stay as they are, and the count is right.
    let is_early = |name: &str| name.starts_with("learning ") && name.ends_with([' ', '0', '1']);
    let (again, records) = resumed(&counter, &|name| name.starts_with("work ") || is_early(name));
    assert!(is_within(&again.count.unwrap(), &truth, tolerance));
    let (first, entry) = kind("learning ").next().unwrap();
    assert_eq!(&records[first], entry);

    // A worker takes its proposal from the briefing. Without the tables there, it never hits.
    let name = all.keys().find(|name| is_subtask(name)).unwrap();
    let perform =
        |briefing: &str| counter.subtask_worker(&formula).perform(name, briefing, &Cancel::new());
    let line = |records: &BTreeMap<String, String>| {
        let (name, proposal) =
            records.iter().find(|(name, _)| name.starts_with("proposal ")).unwrap();
        format!("{name}\t{proposal}")
    };
    assert_eq!(perform(&line(&all)).as_ref(), Some(&all[name]));
    let plain = line(&all).replace("\"recipe\":{", "\"recipe\":null,\"other\":{");
    let cancel = Cancel::new();
    let timer = cancel.clone();
    std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(300));
        timer.cancel();
    });
    assert_ne!(
        counter.subtask_worker(&formula).perform(name, &plain, &cancel).as_ref(),
        Some(&all[name])
    );
}

#[test]
fn a_record_with_a_malformed_cube_ends_its_strategy() {
    let counter = Counter::new().only(Strategy::Dense).least_split_work(1000);
    let whole = |(formula, _): (Formula, Count)| {
        let names = count(&counter, &formula, Store::default()).1.into_keys();
        Some((
            names.filter(|name| is_subtask(name)).min_by_key(|name| name.split(' ').count())?,
            formula,
        ))
    };
    let (name, formula) = tangles().find_map(whole).unwrap();
    let results = Mutex::new([(name, "1 0 2 1 99999 0 1 -99999 0".into())].into());
    let outcome = counter.subtask_store(Arc::new(Store { results, worker: None })).count(&formula);
    assert!(!outcome.is_ok_and(|answer| answer.guarantee != Guarantee::Bounds));
}
