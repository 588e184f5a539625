//! Samples and lists of models, which are passed on as they come.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, TryLockError};
use std::time::{Duration, Instant};

use serde::Serialize;
use ubcount::{Lit, Sampled, Technique, Var, VarSet};

use crate::report::text_or_null;
use crate::{Column, Failure, Names, Origin, Report, Run, Stage};

/// A sink that a stop finds in a call is asked for this often, and by default for so long.
const RETRY: Duration = Duration::from_millis(10);
const PATIENCE: Duration = Duration::from_millis(300);

/// What takes the models, on the working thread. With `Break` it has had enough.
pub trait Sink: Send + 'static {
    /// Comes first.
    fn start(&mut self, layout: &Layout) -> Result<ControlFlow<()>, Failure>;

    /// Takes a model.
    fn push(&mut self, model: &[Lit]) -> Result<ControlFlow<()>, Failure>;

    /// What decides whether to wait on, while a stop finds the sink in a call. It is told the time waited so far.
    fn patience(&self) -> Box<dyn FnMut(Duration) -> bool> {
        Box::new(|waited| waited < PATIENCE)
    }
}

/// What the models of a run consist of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// Each model has a literal of each of these, ascending.
    pub vars: Vec<Var>,
    /// The names of the input.
    pub names: Arc<Names>,
    /// The values to show in place of the literals, if the input has named variables.
    pub columns: Option<Vec<Column>>,
}

impl Layout {
    /// For models over the `shown` variables, which include the `projection`.
    pub fn new(names: Arc<Names>, shown: &VarSet, projection: &VarSet) -> Self {
        Self { vars: shown.iter().collect(), columns: names.columns(shown, projection), names }
    }
}

/// Which models are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    /// So many samples. They are independent, unless the options ask for distinct ones.
    Samples(u64),
    /// The distinct ones, up to so many.
    Distinct(u64),
}

/// What is known of the models that a [`Sink`] has had.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Listed {
    /// How many it has had.
    #[serde(skip)]
    pub given: u64,
    /// For samples: how they were drawn.
    #[serde(flatten)]
    pub drawn: Option<Drawn>,
    /// For distinct models: whether those are all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub complete: Option<bool>,
    /// Whether there is a model, for samples one with a weight above 0, if that is known.
    pub satisfiable: Option<bool>,
}

/// How samples were drawn.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Drawn {
    /// Each model's chance is within this factor of its share.
    pub factor: f64,
    /// The factor is at most 1 + ε.
    pub epsilon: f64,
    /// A factor above 1 holds except with this chance.
    pub delta: f64,
    /// The seed of the draws.
    pub seed: u64,
    /// The algorithm that drew them.
    #[serde(serialize_with = "text_or_null")]
    pub technique: Option<Technique>,
}

impl Run<'_> {
    /// Gives `sink` the `wanted` models. It comes back too, unless a stop finds it stuck in a call.
    pub fn models<S: Sink>(
        &mut self,
        origin: Origin,
        wanted: Wanted,
        sink: S,
    ) -> Result<(Report<Listed>, Option<S>), Failure> {
        let (counter, tracker) = (self.counter(), self.tracker.clone());
        let is_sampling = matches!(wanted, Wanted::Samples(_));
        counter.validate_count()?;
        let (input, is_whole) = (self.input(origin).with_names(), self.options.all_variables);
        let (mut is_patient, is_distinct) = (sink.patience(), self.options.distinct);
        let shared = Arc::new(Mutex::new(Some(sink)));
        let own = Arc::clone(&shared);
        let result = self.supervise(move || {
            let formula = input.read(Stage::Simplify)?;
            if is_sampling && formula.is_signed() {
                return Err(ubcount::Error::SignedWeights("sample").into());
            }
            let projection = formula.projection();
            let shown = if is_whole { &VarSet::first(formula.var_count()) } else { &*projection };
            let layout = Layout::new(tracker.state().names, shown, &projection);
            let (Wanted::Samples(most) | Wanted::Distinct(most)) = wanted;
            let (mut given, mut failure) = (0, None);
            let mut pass = |call: &dyn Fn(&mut S) -> Result<ControlFlow<()>, Failure>| {
                let flow = own.lock().ok().and_then(|mut sink| sink.as_mut().map(call));
                flow.and_then(|flow| flow.map_err(|error| failure = Some(error)).ok())
                    .unwrap_or(ControlFlow::Break(()))
            };
            let is_open = pass(&|sink| sink.start(&layout)).is_continue();
            let visit = |model: &[Lit]| {
                if given == most || !is_open {
                    return ControlFlow::Break(());
                }
                given += 1;
                pass(&|sink| sink.push(model).inspect(|_| tracker.on_models(given)))
            };
            let outcome: (Option<Sampled>, bool) = match is_sampling {
                true if is_distinct => {
                    (Some(counter.sample_distinct(&formula, most, visit)?), false)
                }
                true => (Some(counter.sample(&formula, most, visit)?), false),
                false => (None, counter.models(&formula, visit)),
            };
            failure.map_or(Ok(outcome), Err)
        })?;
        let start = Instant::now();
        let sink = loop {
            match shared.try_lock() {
                Ok(mut slot) => break slot.take(),
                Err(TryLockError::Poisoned(_)) => return Err(Failure::Bug),
                Err(_) if is_patient(start.elapsed()) => std::thread::sleep(RETRY),
                Err(_) => break None,
            }
        };
        let ((sampled, is_complete), state) = (result.unwrap_or_default(), self.tracker.state());
        let (Wanted::Samples(most) | Wanted::Distinct(most)) = wanted;
        let has_model = sampled.as_ref().and_then(|sampled| sampled.has_model);
        let has_model = has_model.or((state.models > 0 || is_complete).then_some(state.models > 0));
        let is_short = state.models < most && !is_complete && has_model != Some(false);
        let tolerance = self.options.tolerance();
        let drawn = is_sampling.then(|| Drawn {
            // The factor of work that was abandoned is known only by its limit.
            factor: sampled.as_ref().map_or(1.0 + tolerance.epsilon(), |one| one.factor),
            epsilon: tolerance.epsilon(),
            delta: tolerance.delta(),
            seed: self.options.seed(),
            technique: sampled.and_then(|sampled| sampled.technique),
        });
        let complete = (!is_sampling).then_some(is_complete);
        let listed = Listed { given: state.models, drawn, complete, satisfiable: has_model };
        Ok((self.report(is_short, listed), sink))
    }
}
