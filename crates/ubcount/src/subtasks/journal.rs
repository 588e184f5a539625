//! What one part keeps in the store beside the results of subtasks, and how a later run goes on from it.
//!
//! Some work leaves no record: the first seconds of every strategy, and all that the losing ones do. While there is
//! little of it, a later run *replays*: it does that work again, and is charged for each recorded subtask as if it had
//! done it. So it takes the course of the first run, and ends with the same answer.
//!
//! Once a replay would take more than a few seconds, a later run *skips* instead. It takes the recorded forms,
//! proposals and results free of charge, and starts the other strategies anew. Each strategy still has its own seed
//! and its own share of δ, so every guarantee holds, but another one may finish first.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rustc_hash::FxHasher;
use ubcount_formula::Formula;
use ubcount_sample::Notebook;

use super::store::{Briefing, SubtaskStore};
use crate::Strategy;
use crate::tuning::subtasks as tuning;

pub(crate) struct Journal {
    pub(super) store: Arc<dyn SubtaskStore>,
    /// What tells the part from all others, in the names of its records.
    part: String,
    /// The work that must be left for a method to be split. The other amounts here go by it.
    unit: u64,
    /// Whether records are taken free of charge.
    pub(super) skips: bool,
    has_skipped: AtomicBool,
    /// The work of the earlier runs that this one does not repeat.
    pub(crate) earlier_work: u64,
    /// The work, that included, from which the next record of it is due.
    next_note: AtomicU64,
}

/// A fingerprint of `formula` and a `seed`. Checkpoints hold these, so a change to it would void their records.
pub(crate) fn fingerprint(formula: &Formula, seed: u64) -> u64 {
    let mut hasher = FxHasher::default();
    if formula.is_clausal() {
        formula.clauses().for_each(|clause| clause.hash(&mut hasher));
        formula.xors().iter().for_each(|xor| (xor.vars(), xor.parity()).hash(&mut hasher));
    } else {
        serde_json::to_vec(formula).ok().hash(&mut hasher);
    }
    formula.projection().iter().for_each(|var| var.hash(&mut hasher));
    formula.whole_weights().for_each(|pair| pair.hash(&mut hasher));
    (formula.multiplier(), seed).hash(&mut hasher);
    hasher.finish()
}

pub(crate) fn path(strategies: &[Strategy]) -> String {
    Vec::from_iter(strategies.iter().map(|strategy| strategy.name())).join("/")
}

impl Journal {
    /// For the part with this `formula` and `seed`.
    pub(crate) fn open(
        store: Arc<dyn SubtaskStore>,
        formula: &Formula,
        seed: u64,
        unit: u64,
    ) -> Arc<Self> {
        let part = format!("{:016x}", fingerprint(formula, seed));
        let work = store.result(&format!("work {part}")).and_then(|text| {
            let (all, unrecorded) = text.split_once(' ')?;
            Some((all.parse::<u64>().ok()?, unrecorded.parse::<u64>().ok()?))
        });
        // Records that come with no note of their run are not of one that could be replayed.
        let skips = work.is_none_or(|work| work.1 >= unit.saturating_mul(tuning::MOST_REPLAYED));
        Arc::new(Self {
            earlier_work: work.filter(|_| skips).map_or(0, |work| work.0),
            has_skipped: (skips && work.is_some()).into(),
            next_note: work.map_or(0, |work| next_note(work.0, unit)).into(),
            store,
            part,
            unit,
            skips,
        })
    }

    /// Notes from time to time how much work this run has `spent`, and how much of that is `unrecorded` by subtasks.
    pub(crate) fn note_work(&self, spent: u64, unrecorded: u64) {
        let all = self.earlier_work.saturating_add(spent);
        if all >= self.next_note.load(Ordering::Relaxed) {
            self.next_note.store(next_note(all, self.unit), Ordering::Relaxed);
            // What has been skipped once cannot be replayed either.
            let has_skipped = self.has_skipped.load(Ordering::Relaxed);
            let unrecorded = if has_skipped { u64::MAX } else { unrecorded };
            self.store.keep(&format!("work {}", self.part), &format!("{all} {unrecorded}"));
        }
    }

    pub(super) fn note_skip(&self) {
        if !self.has_skipped.swap(true, Ordering::Relaxed) {
            self.next_note.store(0, Ordering::Relaxed);
        }
    }

    fn recall(&self, name: &str) -> Option<String> {
        self.skips.then(|| self.store.result(name))?.inspect(|_| self.note_skip())
    }

    /// A replay makes its records a second time.
    fn keep(&self, name: &str, text: &str) {
        if self.store.result(name).as_deref() != Some(text) {
            self.store.keep(name, text);
        }
    }

    fn form_name(&self, derived_by: &[Strategy]) -> String {
        format!("form {}/{}", self.part, path(derived_by))
    }

    /// The text of the form that these strategies derive, if it need not be derived again.
    pub(crate) fn form(&self, derived_by: &[Strategy]) -> Option<String> {
        self.recall(&self.form_name(derived_by))
    }

    /// Keeps the `text` of a form, if it has one and has taken enough `work` to be worth it.
    pub(crate) fn keep_form(
        &self,
        derived_by: &[Strategy],
        work: u64,
        text: impl FnOnce() -> Option<String>,
    ) {
        if let Some(text) = (work >= self.unit / tuning::KEPT_FORM_DIVISOR).then(text).flatten() {
            self.keep(&self.form_name(derived_by), &text);
        }
    }

    /// Where the sampler with this `label` keeps what it learns.
    pub(crate) fn notebook(self: &Arc<Self>, label: String) -> Box<dyn Notebook> {
        Box::new(Learning(Arc::clone(self), label))
    }

    /// What a worker needs for the subtasks with this `label`, which come of these `strategies`.
    pub(super) fn briefing(&self, label: &str, strategies: &[Strategy]) -> String {
        let forms = (1..strategies.len()).map(|length| self.form_name(&strategies[..length]));
        Briefing::text(&*self.store, forms.chain([entry_name(label, None)]))
    }
}

fn next_note(work: u64, unit: u64) -> u64 {
    work.saturating_add(unit.max(work / tuning::NOTE_DIVISOR) / 2)
}

fn entry_name(label: &str, number: Option<usize>) -> String {
    number
        .map_or_else(|| format!("proposal {label}"), |number| format!("learning {label} {number}"))
}

struct Learning(Arc<Journal>, String);

impl Notebook for Learning {
    fn read(&self, number: Option<usize>) -> Option<String> {
        self.0.recall(&entry_name(&self.1, number))
    }

    fn write(&self, number: Option<usize>, entry: &str) {
        self.0.keep(&entry_name(&self.1, number), entry);
    }

    fn interval(&self) -> u64 {
        self.0.unit
    }
}
