//! Samples and lists of models, which are passed on as they come.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, TryLockError};
use std::time::Duration;

use ubcount::{Lit, Sampled, Technique, Var};

use crate::{Failure, Names, Origin, Run, Seconds, Stage, Stop};

/// So many times, after so long, a sink is asked for again while the work still has it.
const PATIENCE: (u32, Duration) = (30, Duration::from_millis(10));

/// What takes the models, on the working thread. With `Break` it has had enough.
pub trait Sink: Send + 'static {
    /// Comes first. Each model will have a literal of each of `vars`.
    fn start(&mut self, vars: &[Var], names: &Names) -> Result<ControlFlow<()>, Failure>;

    /// Takes a model.
    fn push(&mut self, model: &[Lit]) -> Result<ControlFlow<()>, Failure>;
}

/// Which models are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    /// So many independent samples.
    Samples(u64),
    /// The distinct ones, up to so many.
    Distinct(u64),
}

/// What is known of the models that a [`Sink`] has had.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelsReport {
    /// How many it has had.
    pub given: u64,
    /// For samples: each model's chance is within this factor of its share.
    pub factor: Option<f64>,
    /// For distinct models: whether those are all.
    pub is_complete: bool,
    /// Whether there is a model, for samples one with a weight above 0, if that is known.
    pub has_model: Option<bool>,
    /// The algorithm that drew the samples.
    pub technique: Option<Technique>,
    /// The limit that cut them short.
    pub stopped: Option<Stop>,
    /// The time taken.
    pub seconds: Seconds,
    /// The hash of the file's or the stream's bytes, in hexadecimal.
    pub input_sha256: Option<String>,
}

impl Run<'_> {
    /// Gives `sink` the `wanted` models. It comes back too, unless a stop finds it stuck in a call.
    pub fn models<S: Sink>(
        &mut self,
        origin: Origin,
        wanted: Wanted,
        sink: S,
    ) -> Result<(ModelsReport, Option<S>), Failure> {
        let (counter, tracker) = (self.counter(), self.tracker.clone());
        let is_sampling = matches!(wanted, Wanted::Samples(_));
        counter.validate_count()?;
        let (input, is_whole) = (self.input(origin).with_names(), self.options.all_variables);
        let shared = Arc::new(Mutex::new(Some(sink)));
        let own = Arc::clone(&shared);
        let result = self.supervise(move || {
            let formula = input.read(Stage::Simplify)?;
            if is_sampling && formula.is_signed() {
                return Err(ubcount::Error::SignedWeights("sample").into());
            }
            let vars: Vec<Var> = if is_whole {
                formula.vars().collect()
            } else {
                formula.projection().iter().collect()
            };
            let (Wanted::Samples(most) | Wanted::Distinct(most)) = wanted;
            let (names, mut given, mut failure) = (tracker.state().names, 0, None);
            let mut pass = |call: &dyn Fn(&mut S) -> Result<ControlFlow<()>, Failure>| {
                let flow = own.lock().ok().and_then(|mut sink| sink.as_mut().map(call));
                flow.and_then(|flow| flow.map_err(|error| failure = Some(error)).ok())
                    .unwrap_or(ControlFlow::Break(()))
            };
            let is_open = pass(&|sink| sink.start(&vars, &names)).is_continue();
            let visit = |model: &[Lit]| {
                if given == most || !is_open {
                    return ControlFlow::Break(());
                }
                given += 1;
                pass(&|sink| sink.push(model).inspect(|_| tracker.on_models(given)))
            };
            let outcome: (Option<Sampled>, bool) = match is_sampling {
                true => (Some(counter.sample(&formula, most, visit)?), false),
                false => (None, counter.models(&formula, visit)),
            };
            failure.map_or(Ok(outcome), Err)
        })?;
        let mut sink = None;
        for _ in 0..PATIENCE.0 {
            match shared.try_lock() {
                Ok(mut slot) => sink = sink.or(slot.take()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(PATIENCE.1),
                Err(TryLockError::Poisoned(_)) => return Err(Failure::Bug),
            }
        }
        let ((sampled, is_complete), state) = (result.unwrap_or_default(), self.tracker.state());
        let (Wanted::Samples(most) | Wanted::Distinct(most)) = wanted;
        let has_model = sampled.as_ref().and_then(|sampled| sampled.has_model);
        let has_model = has_model.or((state.models > 0 || is_complete).then_some(state.models > 0));
        let is_short = state.models < most && !is_complete && has_model != Some(false);
        // The factor of work that was abandoned is known only by its limit.
        let factor =
            sampled.as_ref().map_or(1.0 + self.options.tolerance.epsilon(), |one| one.factor);
        let report = ModelsReport {
            given: state.models,
            factor: is_sampling.then_some(factor),
            is_complete,
            has_model,
            technique: sampled.and_then(|sampled| sampled.technique),
            stopped: self.stop().filter(|_| is_short),
            seconds: state.seconds(),
            input_sha256: state.input_sha256(),
        };
        Ok((report, sink))
    }
}
