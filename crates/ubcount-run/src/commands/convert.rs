//! Any input as a DIMACS file, for other tools.

use std::path::Path;

use serde::Serialize;
use ubcount_dimacs::Writer;

use crate::{Failure, Origin, OutputFile, Report, Run, Stage};

/// What is told of a DIMACS file that was written.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Converted {
    /// False if a limit struck first.
    pub written: bool,
}

impl Run<'_> {
    /// Writes clauses with the count, the names and the weights of the input to `output`, whole or not at all.
    pub fn convert(&mut self, origin: Origin, output: &Path) -> Result<Report<Converted>, Failure> {
        let file = OutputFile::create_for(output, &origin)?;
        let (input, tracker) = (self.input(origin).with_names(), self.tracker.clone());
        let destination = file.destination();
        let written = self.supervise(move || {
            let mut formula = std::sync::Arc::unwrap_or_clone(input.read(Stage::Write)?);
            if !formula.is_clausal() {
                // Other tools need not find out by themselves that the gates are determined.
                formula.set_projection(formula.projection().into_owned());
            }
            let writer =
                Writer::new().xors_as_clauses(true).names(tracker.state().names.flattened());
            destination.fill(|file| writer.write(&formula, file))
        })?;
        written.map(|()| file.commit()).transpose()?;
        Ok(self.report(written.is_none(), Converted { written: written.is_some() }))
    }
}
