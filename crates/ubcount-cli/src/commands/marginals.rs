//! What the `marginals` command prints.

use std::fmt::Write;

use serde_json::{Value, json};
use ubcount::{Guarantee, Marginal};
use ubcount_run::{MarginalsReport, Named, Options};

use crate::exit::Status;
use crate::output::report::{Format, Report, Row, csv_cell, seconds_json, seconds_row, stop_row};

pub(crate) fn render(
    report: MarginalsReport,
    options: &Options,
    format: Format,
) -> (Vec<u8>, Status) {
    let status =
        if report.shares.guarantee == Guarantee::Bounds { Status::Stopped } else { Status::Done };
    let shares = Shares(report, options);
    let text = match format {
        Format::Csv => shares.csv().into(),
        Format::Json => shares.render(format),
        _ => [shares.table().into(), shares.render(Format::Text)].concat(),
    };
    (text, status)
}

struct Shares<'a>(MarginalsReport, &'a Options);

impl Shares<'_> {
    fn named(&self) -> impl Iterator<Item = (&Marginal, Option<&str>)> {
        self.0
            .shares
            .marginals
            .iter()
            .map(|one| (one, self.0.names.get(&one.variable).map(String::as_str)))
    }

    fn csv(&self) -> String {
        let mut text = String::from("variable,name,probability,lower,upper\n");
        for (Marginal { variable, probability, lower, upper, .. }, name) in self.named() {
            let name = name.map(csv_cell).unwrap_or_default();
            let _ = writeln!(text, "{variable},{name},{probability:?},{lower:?},{upper:?}");
        }
        text
    }

    fn table(&self) -> String {
        let is_exact = self.0.shares.guarantee == Guarantee::Exact;
        let mut text = String::new();
        for (one, name) in self.named() {
            let share = match (one.lower, one.upper) {
                (1.0, _) => "always".into(),
                (_, 0.0) => "never".into(),
                _ if is_exact => format!("{:?}", one.probability),
                (lower, upper) => {
                    let [lower, upper] = [(lower * 1e4).floor() / 1e4, (upper * 1e4).ceil() / 1e4];
                    format!("{:.4} ({lower:.4} to {upper:.4})", one.probability)
                }
            };
            let line = format!("{:<11}{share:<27}{}", one.variable.to_string(), name.unwrap_or(""));
            let _ = writeln!(text, "{}", line.trim_end());
        }
        text
    }
}

impl Report for Shares<'_> {
    fn rows(&self) -> Vec<Row> {
        let Self(MarginalsReport { shares, stopped, seconds, .. }, options) = self;
        let mut rows = Vec::from_iter(stop_row(*stopped));
        if shares.has_model == Some(false) {
            rows.push((
                "marginals",
                "none: the formula has no model, or none with a weight above 0".into(),
            ));
        }
        let (name, delta) = (shares.guarantee.name(), options.tolerance.delta());
        rows.push((
            "guarantee",
            match shares.guarantee {
                Guarantee::Exact => name.into(),
                _ => {
                    format!("{name}: all intervals hold, except with probability at most {delta:?}")
                }
            },
        ));
        rows.extend((shares.samples > 0).then(|| ("samples", shares.samples.to_string())));
        rows.extend(shares.technique.map(|technique| ("technique", technique.to_string())));
        rows.push(seconds_row(*seconds));
        rows
    }

    fn json(&self) -> Value {
        let Self(MarginalsReport { shares, stopped, seconds, .. }, options) = self;
        let entry = |(one, name): (&Marginal, Option<&str>)| {
            json!({
                "variable": one.variable.to_dimacs(),
                "name": name,
                "probability": one.probability,
                "lower": one.lower,
                "upper": one.upper,
            })
        };
        json!({
            "guarantee": shares.guarantee.name(),
            "marginals": Value::from_iter(self.named().map(entry)),
            "satisfiable": shares.has_model,
            "margin": options.margin,
            "delta": options.tolerance.delta(),
            "seed": options.seed,
            "samples": shares.samples,
            "technique": shares.technique.map(|name| name.to_string()),
            "stopped": stopped.map(Named::name),
            "seconds": seconds_json(*seconds),
        })
    }

    fn input_sha256(&self) -> Option<&str> {
        self.0.input_sha256.as_deref()
    }
}
