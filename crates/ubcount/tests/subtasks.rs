//! Counts in subtasks: right, and the same whoever does the subtasks and whichever are known.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use ubcount::{
    Answer, Cancel, Count, Counter, Formula, Guarantee, Method, Strategy, SubtaskStore,
    SubtaskWorker, Tolerance,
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

    fn keep(&self, name: &str, result: &str) {
        assert!(self.worker.is_none(), "the worker did not understand {name}");
        self.results.lock().unwrap().insert(name.into(), result.into());
    }

    fn workers(&self) -> usize {
        if self.worker.is_some() { 3 } else { 0 }
    }

    fn request(&self, name: &str) {
        let perform = || self.worker.as_ref().unwrap().perform(name, &Cancel::new()).unwrap();
        self.results.lock().unwrap().entry(name.into()).or_insert_with(perform);
    }
}

fn count(counter: &Counter, formula: &Formula, store: Store) -> (Answer, BTreeMap<String, String>) {
    let store = Arc::new(store);
    let answer = counter.clone().subtask_store(store.clone()).count(formula).unwrap();
    (answer, store.results.lock().unwrap().clone())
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
        let Some(whole) = whole.filter(|_| results.len() > 1) else { continue };
        assert!(
            whole == truth
                || answer.guarantee != Guarantee::Exact && is_within(&whole, &truth, tolerance),
            "{strategy}, case {seed}"
        );
        let some = Mutex::new(results.into_iter().step_by(2).collect());
        let worker = Some(counter.subtask_worker(&formula));
        for store in [Store { results: some, worker: None }, Store { worker, ..Store::default() }] {
            assert_eq!(
                count(&counter.clone().threads(3.try_into().unwrap()), &formula, store).0,
                answer,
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
        Some((count(&counter, &formula, Store::default()).1.pop_first()?.0, formula))
    };
    let (name, mut formula) = tangles().find_map(is_cut).unwrap();
    assert_ne!(counter.subtask_worker(&formula).perform(&name, &Cancel::new()).unwrap(), "");
    formula.add_clause(formula.vars().take(5).map(|var| var.positive()));
    for name in [&name[..], "", "0/0/0/dense: 1 99999", "a: b"] {
        assert_eq!(counter.subtask_worker(&formula).perform(name, &Cancel::new()).unwrap(), "");
    }
}
