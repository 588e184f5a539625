//! What the `support` command prints.

use serde_json::{Value, json};
use ubcount::{SupportKind, Var, VarSet};
use ubcount_run::{Named, SupportReport};

use crate::exit::Status;
use crate::output::report::{Format, Report, Row, joined, seconds_json, seconds_row, stop_row};

pub(crate) fn render(
    report: SupportReport,
    kind: SupportKind,
    format: Format,
) -> (Vec<u8>, Status) {
    let status = if report.stopped.is_some() { Status::Stopped } else { Status::Done };
    (Found(kind, report).render(format), status)
}

struct Found(SupportKind, SupportReport);

impl Report for Found {
    fn rows(&self) -> Vec<Row> {
        let Self(kind, report) = self;
        let mut rows = Vec::from_iter(stop_row(report.stopped));
        rows.push(("kind", kind.name().into()));
        if let Some(vars) = &report.variables {
            rows.push(("size", vars.len().to_string()));
            rows.push(("variables", joined(vars.iter(), ',')));
            rows.push(("minimal", if report.minimal { "yes" } else { "not proven" }.into()));
        }
        rows.push(seconds_row(report.seconds));
        rows
    }

    fn json(&self) -> Value {
        let Self(kind, report) = self;
        let variables = report.variables.as_ref();
        json!({
            "kind": kind.name(),
            "size": variables.map(VarSet::len),
            "variables": variables.map(|vars| vars.iter().map(Var::to_dimacs).collect::<Vec<_>>()),
            "minimal": report.minimal,
            "stopped": report.stopped.map(Named::name),
            "seconds": seconds_json(report.seconds),
        })
    }

    fn input_sha256(&self) -> Option<&str> {
        self.1.input_sha256.as_deref()
    }
}
