//! The share of each variable, and the circuit that answers such questions again.

use std::path::Path;
use std::sync::Arc;

use ubcount::{Compiled, Guarantee, Marginals, Var};

use crate::{Failure, Names, Origin, OutputFile, Run, Seconds, Stage, Stop};

/// Marginals, or the intervals that were known when a limit struck.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MarginalsReport {
    /// There are none if the formula was not read in time.
    pub shares: Marginals,
    /// The names that the file gives.
    pub names: Arc<Names>,
    /// The limit that kept the intervals from the margin.
    pub stopped: Option<Stop>,
    /// The time taken.
    pub seconds: Seconds,
    /// The hash of the file's or the stream's bytes, in hexadecimal.
    pub input_sha256: Option<String>,
}

/// A compiled formula, unless a limit struck first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompileReport {
    /// If there is one, it has been written too.
    pub compiled: Option<Compiled>,
    /// The names that the file gives.
    pub names: Arc<Names>,
    /// The limit that ended the run.
    pub stopped: Option<Stop>,
    /// The time taken.
    pub seconds: Seconds,
    /// The hash of the file's or the stream's bytes, in hexadecimal.
    pub input_sha256: Option<String>,
}

impl CompileReport {
    /// What to tell a user who gets no circuit.
    pub const ADVICE: &str = "the formula was not compiled within the limits; `count`, `sample` and \
                              `marginals` with `--assume` still work, since they need no circuit";
}

impl Run<'_> {
    /// The share of each projected variable.
    pub fn marginals(&mut self, origin: Origin) -> Result<MarginalsReport, Failure> {
        let (counter, input) = (self.counter(), self.input(origin).with_names());
        counter.validate_count()?;
        let shares =
            self.supervise(move || Ok(counter.marginals(&*input.read(Stage::Simplify)?)?))?;
        let state = self.tracker.state();
        let projection =
            || state.projection.iter().flat_map(|vars| vars.iter()).collect::<Vec<Var>>();
        let shares = shares.unwrap_or_else(|| Marginals::unknown(&projection()));
        let stopped = self.stop().filter(|_| shares.guarantee == Guarantee::Bounds);
        let (seconds, input_sha256) = (state.seconds(), state.input_sha256());
        Ok(MarginalsReport { shares, names: state.names, stopped, seconds, input_sha256 })
    }

    /// The circuit of the projected models. It goes to `output` whole or not at all.
    pub fn compile(
        &mut self,
        origin: Origin,
        output: Option<&Path>,
    ) -> Result<CompileReport, Failure> {
        output.map(OutputFile::probe).transpose()?;
        let (counter, input) = (self.counter(), self.input(origin).with_names());
        let mut compiled =
            self.supervise(move || Ok(counter.compile(&*input.read(Stage::Simplify)?)?))?.flatten();
        self.tracker.enter(Stage::Write);
        if let Some((path, whole)) = output.zip(compiled.clone()) {
            let file = OutputFile::create(path)?;
            let destination = file.destination();
            match self.supervise(move || destination.fill(|file| whole.write(file)))? {
                Some(()) => file.commit()?,
                None => compiled = None,
            }
        }
        let (state, stopped) = (self.tracker.state(), self.stop().filter(|_| compiled.is_none()));
        let (seconds, input_sha256) = (state.seconds(), state.input_sha256());
        Ok(CompileReport { compiled, names: state.names, stopped, seconds, input_sha256 })
    }
}
