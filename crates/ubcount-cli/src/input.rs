//! Reads the formula as the options ask.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use ubcount::Formula;
use ubcount_dimacs::Reader;

use crate::args::{Options, Source};
use crate::exit::Failure;
use crate::supervisor::Supervisor;
use crate::tracker::{Stage, Tracker};
use crate::values::Projection;

/// A formula that is yet to be read, on the working thread.
pub(crate) struct Input {
    path: PathBuf,
    reader: Reader,
    projection: Option<Projection>,
    tracker: Tracker,
    warnings: Sender<String>,
}

impl Input {
    pub(crate) fn new(source: Source, options: &Options, supervisor: &Supervisor) -> Self {
        let reader = Reader::new().ignore_weights(options.ignore_weights);
        Self {
            path: source.file,
            reader: reader.ignore_projection(options.project.is_some()),
            projection: options.project.clone(),
            tracker: supervisor.tracker().clone(),
            warnings: supervisor.warnings(),
        }
    }

    /// Reads it and enters the `next` stage. The formula lives until the exit, which frees it faster.
    pub(crate) fn read(self, next: Stage) -> Result<&'static Formula, Failure> {
        let (name, parsed) = if self.path.as_os_str() == "-" {
            let name = Path::new("<stdin>");
            (name, self.reader.read(io::stdin().lock()).map_err(|error| error.in_file(name))?)
        } else {
            (&*self.path, self.reader.read_path(&self.path)?)
        };
        for warning in &parsed.warnings {
            let _ = self.warnings.send(format!("{}:{warning}", name.display()));
        }
        let mut formula = parsed.formula;
        if let Some(Projection::Only(vars)) = self.projection {
            let known = formula.var_count();
            if let Some(var) = vars.last().filter(|var| var.index() >= known) {
                let message =
                    format!("--project names variable {var}, but the formula has {known}");
                return Err(Failure::Usage(message));
            }
            formula.set_projection(vars);
        }
        tracing::info!(
            variables = formula.var_count(),
            projected = formula.projection().len(),
            clauses = formula.clauses().len(),
            xors = formula.xors().len(),
            "read the formula"
        );
        self.tracker.on_formula(&formula);
        self.tracker.enter(next);
        Ok(Box::leak(Box::new(formula)))
    }
}
