//! The circuit of the projected models, and its file.

use std::path::Path;

use serde::Serialize;
use ubcount::{Compiled, Formula, NnfFormat};

use crate::{Failure, Origin, OutputFile, Report, Run, Stage};

/// A compiled formula, unless a limit struck first.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Circuit {
    /// If there is one, it has been written too.
    #[serde(skip)]
    pub compiled: Option<Compiled>,
    /// Of a written circuit: the digits of the number of its models, if there was time for them.
    pub count: Option<String>,
    /// The number of its variables.
    pub variables: Option<usize>,
}

impl Circuit {
    /// What to tell a user who gets no circuit.
    pub const ADVICE: &str = "the formula was not compiled within the limits; `count`, `sample` and \
                              `marginals` with `--assume` still work, since they need no circuit";
}

impl Run<'_> {
    /// The circuit of the projected models. It goes to `output` whole or not at all.
    pub fn compile(
        &mut self,
        origin: Origin,
        output: Option<(&Path, NnfFormat)>,
    ) -> Result<Report<Circuit>, Failure> {
        output.map(|(path, _)| OutputFile::create_for(path, &origin)).transpose()?;
        let (counter, input) = (self.counter(), self.input(origin).with_names());
        let mut compiled =
            self.supervise(move || Ok(counter.compile(&*input.read(Stage::Simplify)?)?))?.flatten();
        self.tracker.enter(Stage::Write);
        let mut count = None;
        if let Some(((path, format), whole)) = output.zip(compiled.clone()) {
            let file = OutputFile::create(path)?;
            let destination = file.destination();
            let write =
                move || destination.fill(|file| whole.write_as(format, file)).map(|()| whole);
            compiled = self.supervise(write)?;
            if let Some(whole) = compiled.clone() {
                file.commit()?;
                let models = move || {
                    whole
                        .showing(&whole.weights().projection())
                        .weighted(&Formula::default())
                        .count()
                        .count
                };
                count = self.supervise(move || Ok(models().map(|all| all.to_string())))?.flatten();
            }
        }
        let is_short = compiled.is_none() || output.is_some() && count.is_none();
        let variables = compiled.as_ref().map(|whole| whole.weights().projection().len());
        Ok(self.report(is_short, Circuit { compiled, count, variables }))
    }
}
