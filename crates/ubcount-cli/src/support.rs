//! The `support` command.

use std::path::Path;

use serde::{Serialize, Serializer};
use ubcount::{Formula, SupportKind, Var, VarSet};
use ubcount_dimacs::Writer;

use crate::args::{Options, SupportArgs};
use crate::display;
use crate::exit::{Failure, Status};
use crate::input::Input;
use crate::names::Named;
use crate::output_file::OutputFile;
use crate::report::{Report, Row, joined};
use crate::supervisor::{Stop, Supervisor};
use crate::tracker::{Seconds, Stage};

pub(crate) fn run(
    args: SupportArgs,
    options: &Options,
    supervisor: &mut Supervisor,
) -> Result<(Vec<u8>, Status), Failure> {
    let SupportArgs { source, kind, output } = args;
    output.as_deref().map(OutputFile::probe).transpose()?;
    let (counter, input) = (supervisor.counter()?, Input::new(source, options, supervisor));
    let found = supervisor.run(move || {
        let formula = input.read(Stage::Support)?;
        Ok((formula, counter.find_support(formula, kind)?))
    })?;
    supervisor.tracker().enter(Stage::Write);
    if let Some(path) = output {
        let is_written = match &found {
            Some((formula, support)) => {
                write(formula, kind, support.variables.clone(), &path, supervisor)?
            }
            None => false,
        };
        if !is_written && !options.quiet {
            display::say(format_args!("warning: stopped before {} was written", path.display()));
        }
    }
    let state = supervisor.tracker().state();
    let (variables, minimal) = match found {
        Some((_, support)) => (Some(support.variables), support.minimal),
        None if kind == SupportKind::Lbs => (Some(VarSet::new()), false),
        None => (state.projection.as_deref().cloned(), false),
    };
    let report = SupportReport {
        kind: kind.name(),
        size: variables.as_ref().map(VarSet::len),
        variables,
        minimal,
        stopped: supervisor.stop(),
        seconds: state.seconds(),
    };
    let status = if report.stopped.is_some() { Status::Stopped } else { Status::Done };
    Ok((report.render(options.format), status))
}

/// Writes `formula` projected on `support`, and tells whether there was time to.
fn write(
    formula: &'static Formula,
    kind: SupportKind,
    support: VarSet,
    path: &Path,
    supervisor: &mut Supervisor,
) -> Result<bool, Failure> {
    let (name, effect) = match kind {
        SupportKind::Ubs => ("an upper bound", "at least that of the input, and may be higher"),
        SupportKind::Lbs => ("a lower bound", "at most that of the input, and may be lower"),
        SupportKind::Gis => ("a generalized independent", "that of the input"),
        _ => ("an independent", "that of the input"),
    };
    let comment = format!("Projected on {name} support: the count is {effect}.");
    let writer = Writer::new().comment(&comment).xors_as_clauses(true);
    let file = OutputFile::create(path)?;
    let destination = file.destination();
    let written = supervisor.run(move || {
        let mut projected = formula.clone();
        projected.set_projection(support);
        destination.fill(|file| writer.write(&projected, file))
    })?;
    written.map_or(Ok(false), |()| file.commit().map(|()| true))
}

/// Without the input nothing is known of its supports, and `size` and `variables` are null.
#[derive(Serialize)]
struct SupportReport {
    kind: &'static str,
    size: Option<usize>,
    #[serde(serialize_with = "as_numbers")]
    variables: Option<VarSet>,
    minimal: bool,
    stopped: Option<Stop>,
    seconds: Seconds,
}

fn as_numbers<S: Serializer>(vars: &Option<VarSet>, serializer: S) -> Result<S::Ok, S::Error> {
    match vars {
        Some(vars) => serializer.collect_seq(vars.iter().map(Var::to_dimacs)),
        None => serializer.serialize_none(),
    }
}

impl Report for SupportReport {
    fn rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        rows.extend(self.stopped.map(|stop| ("stopped", stop.describe().into())));
        rows.push(("kind", self.kind.into()));
        if let Some(vars) = &self.variables {
            rows.push(("size", vars.len().to_string()));
            rows.push(("variables", joined(vars.iter(), ',')));
            rows.push(("minimal", if self.minimal { "yes" } else { "not proven" }.into()));
        }
        rows.push(("seconds", format!("{:.2}", self.seconds.total)));
        rows
    }
}
