//! Puts a case to the `ubcount` library.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use ubcount::{
    Answer, Bounds, Cancel, Compiled, Counter, Error, Lit, Marginals, Sampled, Strategy, Support,
    Verdict,
};

use super::case::{Case, MARGIN, Question, SAMPLES};
use crate::memory_store::MemoryStore;

/// Thousands of times what a case takes, so that only a run that never ends is cut off.
const PATIENCE: Duration = Duration::from_secs(30);

pub(super) enum Reply {
    /// An answer, the bounds of each progress report before it, and the number of its pieces.
    Counted(Box<Answer>, Vec<Bounds>, usize),
    Found(Support),
    Checked(Verdict),
    Drawn(Sampled, Vec<Vec<Lit>>),
    Shares(Marginals),
    Circuit(Option<Compiled>),
    /// Every strategy that was allowed has given up.
    OutOfReach,
}

/// The run had to be cancelled after [`PATIENCE`].
#[derive(Debug, thiserror::Error)]
#[error("the run does not end")]
pub(super) struct Stall;

pub(super) fn ask(case: &Case) -> Result<Reply> {
    let mut formula = case.formula.clone();
    if case.through_text {
        let mut text = Vec::new();
        ubcount_dimacs::write(&formula, &mut text)?;
        formula = ubcount_dimacs::Reader::new().read(&text[..])?.formula;
    }
    let (cancel, reported) = (Cancel::new(), Arc::default());
    let (mut counter, results) =
        (counter(case, &cancel, &reported), Arc::new(MemoryStore::default()));
    if case.is_in_pieces {
        counter = counter.subtask_store(results.clone()).least_split_work(1);
    }

    let (finished, wait) = mpsc::channel::<()>();
    let watchdog = thread::spawn(move || {
        let stalled = wait.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout);
        cancel.cancel();
        stalled
    });
    let counted =
        |answer| Reply::Counted(Box::new(answer), reported.lock().unwrap().clone(), results.len());
    let mut samples = Vec::new();
    let reply = match &case.question {
        Question::Count => counter.count(&formula).map(counted),
        Question::Bound => counter.bound(&formula).map(counted),
        Question::Support(kind) => counter.find_support(&formula, *kind).map(Reply::Found),
        Question::Check(kind, vars) => counter.check(&formula, *kind, vars).map(Reply::Checked),
        Question::Sample => {
            let keep = |model: &[Lit]| {
                samples.push(model.to_vec());
                ControlFlow::Continue(())
            };
            let sampled = match case.is_distinct() {
                true => counter.sample_distinct(&formula, SAMPLES, keep),
                false => counter.sample(&formula, SAMPLES, keep),
            };
            sampled.map(|sampled| Reply::Drawn(sampled, samples))
        }
        Question::Marginals => {
            // On formulas this small, other strategies would end before this one starts.
            let is_forced = case.strategy.is_none() && case.seed.is_multiple_of(2);
            let forced =
                is_forced.then(|| counter.clone().only(Strategy::UnreadGates).marginals(&formula));
            match forced {
                None | Some(Err(Error::OutOfReach)) => counter.marginals(&formula),
                Some(found) => found,
            }
            .map(Reply::Shares)
        }
        Question::Compile => counter.compile(&formula).map(Reply::Circuit),
    };
    let reply = if matches!(reply, Err(Error::OutOfReach)) { Reply::OutOfReach } else { reply? };
    drop(finished);
    if watchdog.join().unwrap_or(true) { Err(Stall.into()) } else { Ok(reply) }
}

fn counter(case: &Case, cancel: &Cancel, reported: &Arc<Mutex<Vec<Bounds>>>) -> Counter {
    let (cancel, reported, cancel_after) =
        (cancel.clone(), Arc::clone(reported), case.cancel_after);
    let support_cancel = Cancel::new();
    if case.cancels_support {
        support_cancel.cancel();
    }
    if cancel_after == Some(0) {
        cancel.cancel();
    }
    let counter = Counter::new()
        .method(case.method)
        .support(case.support)
        .solver(case.backend)
        .tolerance(case.tolerance)
        .seed(case.seed)
        .margin(MARGIN)
        .confirm(case.confirms)
        .memory_hint(case.memory.unwrap_or(u32::MAX as usize))
        .support_cancel(support_cancel)
        .cancel(cancel.clone())
        .on_progress(move |progress| {
            let mut reported = reported.lock().unwrap();
            reported.push(progress.bounds);
            if Some(reported.len()) == cancel_after {
                cancel.cancel();
            }
        });
    let counter = case.strategy.into_iter().fold(counter, Counter::only);
    match case.conflicts {
        Some(conflicts) => counter.conflicts(conflicts),
        None => counter,
    }
}
