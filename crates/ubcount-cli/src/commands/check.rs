//! What the `check` command prints.

use serde_json::{Value, json};
use ubcount::{Lit, SupportKind, Var};
use ubcount_run::{CheckReport, Named};

use crate::exit::Status;
use crate::output::report::{Format, Report, Row, joined, stop_row};

pub(crate) fn render(report: CheckReport, kind: SupportKind, format: Format) -> (Vec<u8>, Status) {
    let status = match report.holds {
        Some(true) => Status::Done,
        Some(false) => Status::Refuted,
        None => Status::Stopped,
    };
    (Checked(kind, report).render(format), status)
}

struct Checked(SupportKind, CheckReport);

impl Report for Checked {
    fn rows(&self) -> Vec<Row> {
        let Self(kind, report) = self;
        let verdict = match (report.holds, report.outside_projection) {
            (Some(true), _) => "yes".into(),
            (Some(false), Some(var)) => format!("no: variable {var} is outside the projection"),
            (Some(false), None) => "no".into(),
            (None, _) => "undecided".into(),
        };
        let mut rows = Vec::from_iter(stop_row(report.stopped));
        rows.extend([("kind", kind.name().into()), ("holds", verdict)]);
        rows.extend(report.witnesses.iter().map(|model| ("witness", joined(model, ' '))));
        rows
    }

    fn json(&self) -> Value {
        let Self(kind, report) = self;
        let numbers = |model: &Vec<Lit>| model.iter().map(|lit| lit.to_dimacs()).collect::<Value>();
        json!({
            "kind": kind.name(),
            "holds": report.holds,
            "witnesses": report.witnesses.iter().map(numbers).collect::<Value>(),
            "outside_projection": report.outside_projection.map(Var::to_dimacs),
            "stopped": report.stopped.map(Named::name),
        })
    }

    fn input_sha256(&self) -> Option<&str> {
        self.1.input_sha256.as_deref()
    }
}
