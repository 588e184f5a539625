//! Where the pieces of a count meet the checkpoint and the workers.

use std::collections::{HashMap, HashSet};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ubcount::{Bounds, Formula, SubtaskStore};

use crate::checkpoint::{Checkpoint, sha256};
use crate::{Failure, Host, Named, Options};

const BOUNDS: &str = "bounds";
/// Bounds are recorded again once an end has moved by this many bits.
const LEAST_MOVE: f64 = 0.01;

/// What the workers of a [`Host`] have done, and how many they are.
#[derive(Debug, Default)]
pub struct Delivery {
    /// The names of pieces, and their results.
    pub results: Vec<(String, String)>,
    /// How many pieces they can do at a time.
    pub workers: usize,
}

#[derive(Debug)]
pub(crate) struct Desk {
    has_workers: bool,
    warnings: Sender<String>,
    shelves: Mutex<Shelves>,
}

#[derive(Debug, Default)]
struct Shelves {
    results: HashMap<String, String>,
    requested: HashSet<String>,
    /// Those that the host has not been told of.
    fresh: Vec<String>,
    workers: usize,
    /// The formula as text, for the workers.
    formula: Option<Arc<str>>,
    checkpoint: Option<Checkpoint>,
    has_failed: bool,
    /// The logarithms of the best bounds, of this run and of earlier ones.
    bounds: Option<[f64; 2]>,
}

impl Desk {
    /// `None` unless the options ask for pieces.
    pub(crate) fn new(options: &Options, warnings: Sender<String>) -> Option<Arc<Self>> {
        let desk = || {
            Arc::new(Self {
                has_workers: options.hosted.has_workers,
                warnings,
                shelves: Mutex::default(),
            })
        };
        (options.checkpoint.is_some() || options.hosted.has_workers).then(desk)
    }

    /// Opens the checkpoint, if any, for the `formula` that is about to be counted.
    pub(crate) fn open(&self, formula: &Formula, options: &Options) -> Result<(), Failure> {
        let mut text = Vec::new();
        ubcount_dimacs::write(formula, &mut text)
            .map_err(|error| Failure::System(error.to_string()))?;
        let Options { support, method, solver, conflicts, confirm, .. } = options;
        let (tolerance, seed) = (options.tolerance(), options.seed());
        let (epsilon, delta) = (tolerance.epsilon(), tolerance.delta());
        let (support, method, solver) = (support.name(), method.name(), solver.name());
        let conflicts = conflicts.map_or("auto".into(), |conflicts| conflicts.get().to_string());
        let settings = format!(
            "epsilon={epsilon} delta={delta} seed={seed} support={support} method={method} solver={solver} conflicts={conflicts} confirm={confirm}"
        );
        let opened = options
            .checkpoint
            .as_ref()
            .map(|folder| Checkpoint::open(folder, &sha256(&[&text]), &settings));
        let (checkpoint, records) = opened.transpose()?.unzip();
        let mut shelves = self.lock();
        shelves.results.extend(records.into_iter().flatten());
        let ends = |text: String| {
            text.split_once(' ')
                .and_then(|(lower, upper)| Some([lower.parse().ok()?, upper.parse().ok()?]))
        };
        shelves.bounds = shelves.results.remove(BOUNDS).and_then(ends);
        tracing::info!(pieces = shelves.results.len(), "known from the checkpoint");
        (shelves.checkpoint, shelves.formula) =
            (checkpoint, self.has_workers.then(|| String::from_utf8_lossy(&text).into()));
        Ok(())
    }

    /// Lets another run have the checkpoint.
    pub(crate) fn close(&self) {
        self.lock().checkpoint = None;
    }

    /// Passes the new requests to `host`, and takes what it has.
    pub(crate) fn exchange(&self, host: &mut dyn Host) {
        let mut shelves = self.lock();
        let Some(formula) = shelves.formula.clone().filter(|_| !shelves.requested.is_empty())
        else {
            return;
        };
        let fresh = std::mem::take(&mut shelves.fresh);
        drop(shelves);
        let Delivery { results, workers } = host.delegate(&formula, fresh);
        results.iter().for_each(|(name, result)| self.keep(name, result));
        self.lock().workers = workers;
    }

    /// Makes both `bounds` and the recorded ones the best of the two. Every run of one checkpoint makes the same
    /// random choices, so all their bounds hold together.
    pub(crate) fn improve(&self, bounds: &mut Bounds) {
        let now =
            [bounds.lower_log2, bounds.upper_log2].map(|end| end.unwrap_or(f64::NEG_INFINITY));
        let mut shelves = self.lock();
        let both = shelves.bounds.map(|[lower, upper]| [lower.max(now[0]), upper.min(now[1])]);
        let best = both.filter(|[lower, upper]| lower <= upper).unwrap_or(now);
        if shelves
            .bounds
            .is_none_or(|old| (0..2).any(|end| (old[end] - best[end]).abs() >= LEAST_MOVE))
        {
            shelves.bounds = Some(best);
            self.append(&mut shelves, BOUNDS, &format!("{} {}", best[0], best[1]));
        }
        [bounds.lower_log2, bounds.upper_log2] =
            best.map(|end| Some(end).filter(|end| end.is_finite()));
    }

    fn append(&self, shelves: &mut Shelves, key: &str, value: &str) {
        let Some(checkpoint) = &mut shelves.checkpoint else { return };
        if let Err(error) = checkpoint.append(key, value)
            && !std::mem::replace(&mut shelves.has_failed, true)
        {
            let folder = checkpoint.folder.display();
            let _ = self.warnings.send(format!("cannot write to the checkpoint {folder}: {error}; it keeps what it has, and the count goes on"));
        }
    }

    fn lock(&self) -> MutexGuard<'_, Shelves> {
        self.shelves.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl SubtaskStore for Desk {
    fn result(&self, name: &str) -> Option<String> {
        self.lock().results.get(name).cloned()
    }

    fn keep(&self, name: &str, result: &str) {
        let mut shelves = self.lock();
        self.append(&mut shelves, name, result);
        shelves.results.insert(name.into(), result.into());
    }

    /// A cluster may have no worker yet.
    fn workers(&self) -> usize {
        if self.has_workers { self.lock().workers.max(1) } else { 0 }
    }

    fn request(&self, name: &str) {
        let mut shelves = self.lock();
        if !shelves.results.contains_key(name) && shelves.requested.insert(name.into()) {
            shelves.fresh.push(name.into());
        }
    }
}
