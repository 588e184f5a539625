//! What the `compile` command prints.

use serde_json::{Value, json};
use ubcount::{Compiled, Formula, Fraction};
use ubcount_run::{CompileReport, Named, Run};

use crate::exit::Status;
use crate::output::report::{Format, Report, Row, seconds_json, seconds_row, stop_row};

pub(crate) fn render(report: CompileReport, format: Format, run: &mut Run) -> (Vec<u8>, Status) {
    match report.compiled.as_ref().map(Compiled::weights) {
        None => run.warn(CompileReport::ADVICE),
        Some(weights) if weights.is_weighted() || weights.factor() != Fraction::ONE => {
            run.warn(
                "the circuit has the models, but neither the weights nor the factor of the formula",
            );
        }
        Some(_) => {}
    }
    let count = |compiled: &Compiled| compiled.weighted(&Formula::default()).count().count;
    let models = report.compiled.as_ref().and_then(count).map(|count| count.to_string());
    let status = if report.compiled.is_some() { Status::Done } else { Status::Stopped };
    (Written(report, models).render(format), status)
}

/// With the digits of the number of its models.
struct Written(CompileReport, Option<String>);

impl Report for Written {
    fn rows(&self) -> Vec<Row> {
        let mut rows = Vec::from_iter(stop_row(self.0.stopped));
        rows.extend(self.1.clone().map(|digits| ("count", digits)));
        rows.extend(
            self.0.compiled.as_ref().map(|one| ("variables", one.vars().len().to_string())),
        );
        rows.push(seconds_row(self.0.seconds));
        rows
    }

    fn json(&self) -> Value {
        json!({
            "count": self.1,
            "variables": self.0.compiled.as_ref().map(|one| one.vars().len()),
            "stopped": self.0.stopped.map(Named::name),
            "seconds": seconds_json(self.0.seconds),
        })
    }

    fn input_sha256(&self) -> Option<&str> {
        self.0.input_sha256.as_deref()
    }
}
