//! The output formats, and what the reports of all commands have in common.

use std::fmt::{Display, Write};

use clap::ValueEnum;
use serde_json::{Map, Value};
use ubcount::Count;
use ubcount_run::{Named, Seconds, Stop};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// For people
    Text,
    /// The lines of the Model Counting Competition, and ApproxMC's `s mc`
    Competition,
    /// The format of the Model Counting Competition, to the letter
    Mcc,
    /// One JSON object
    Json,
    /// A table, for `sample`, `models` and `marginals`
    Csv,
    #[value(skip)]
    ApproxMc,
    #[value(skip)]
    Ganak,
    /// Ganak's, with a weighted count in floating point
    #[value(skip)]
    GanakFloat,
}

/// A label and its value: a line of the text format.
pub(crate) type Row = (&'static str, String);

/// A command's result.
pub(crate) trait Report {
    fn rows(&self) -> Vec<Row>;

    /// An object with the fields of the JSON format, but for those that every command has.
    fn json(&self) -> Value;

    fn input_sha256(&self) -> Option<&str>;

    /// The lines for scripts, which follow the rows.
    fn solution_lines(&self, _: Format) -> Vec<String> {
        Vec::new()
    }

    fn render(&self, format: Format) -> Vec<u8> {
        let lines = |prefix: &'static str| {
            let line = move |(label, value)| format!("{prefix}{label:<11}{value}");
            self.rows().into_iter().map(line)
        };
        let lines: Vec<String> = match format {
            Format::Text => lines("").collect(),
            Format::Json => vec![with_origin(self.json(), self.input_sha256()).to_string()],
            _ => lines("c o ").chain(self.solution_lines(format)).collect(),
        };
        lines
            .iter()
            .flat_map(|line| [line.trim_end().as_bytes(), b"\n"])
            .collect::<Vec<_>>()
            .concat()
    }
}

/// `object` with the fields that every command has.
pub(crate) fn with_origin(mut object: Value, input_sha256: Option<&str>) -> Value {
    object["version"] = env!("CARGO_PKG_VERSION").into();
    object["input_sha256"] = input_sha256.into();
    object
}

/// `text`, which has no control character, as a cell that a spreadsheet does not take for a formula.
pub(crate) fn csv_cell(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    // Some spreadsheets cut at a semicolon.
    let quote = if text.contains([',', ';', '"']) { "\"" } else { "" };
    format!("{quote}{guard}{}{quote}", text.replace('"', "\"\""))
}

pub(crate) fn stop_row(stop: Option<Stop>) -> Option<Row> {
    stop.map(|stop| ("stopped", stop.meaning().into()))
}

pub(crate) fn seconds_row(seconds: Seconds) -> Row {
    ("seconds", format!("{:.2}", seconds.total()))
}

pub(crate) fn seconds_json(seconds: Seconds) -> Map<String, Value> {
    seconds.by_name().map(|(name, time)| (name.into(), time.into())).collect()
}

/// 1 + `epsilon`, added in decimal so that no digit of it is lost.
pub(crate) fn one_plus(epsilon: f64) -> String {
    let digits = epsilon.to_string();
    let (whole, decimals) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let whole: Count = whole.parse().expect("epsilon is finite and positive");
    format!("{}{decimals}", &whole + &Count::ONE)
}

/// A power of two with two decimals in its exponent, at most 2^`log2`.
pub(crate) fn power_below(log2: f64) -> String {
    format!("2^{:.2}", -hundredths_above(-log2) / 100.0 + 0.0)
}

/// A power of two with two decimals in its exponent, at least 2^`log2`.
pub(crate) fn power_above(log2: f64) -> String {
    format!("2^{:.2}", hundredths_above(log2) / 100.0 + 0.0)
}

/// An estimate that nothing vouches for.
pub(crate) fn guess(log2: f64) -> String {
    format!("2^{log2:.2} (no guarantee)")
}

/// ⌈100 `value`⌉. The fused product shows whether the plain one was rounded down onto an integer.
fn hundredths_above(value: f64) -> f64 {
    let guess = (value * 100.0).ceil();
    if value.mul_add(100.0, -guess) > 0.0 { guess + 1.0 } else { guess }
}

pub(crate) fn joined(items: impl IntoIterator<Item = impl Display>, separator: char) -> String {
    let mut text = String::new();
    for item in items {
        let _ = write!(text, "{item}{separator}");
    }
    text.pop();
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_keeps_every_digit() {
        assert_eq!([0.8, 0.1, 9.0, 99.5].map(one_plus), ["1.8", "1.1", "10", "100.5"]);
        assert_eq!([1e-13, 1.4e-12].map(one_plus), ["1.0000000000001", "1.0000000000014"]);
        assert_eq!(one_plus(1e20), "100000000000000000001");
    }

    #[test]
    fn bounds_round_outward() {
        assert_eq!([power_below(3.589), power_above(3.581)], ["2^3.58", "2^3.59"]);
        assert_eq!([power_below(900.0), power_above(900.0)], ["2^900.00", "2^900.00"]);
        assert_eq!([power_below(0.0), power_above(-0.001)], ["2^0.00", "2^0.00"]);
        // The double nearest to 0.1 lies above it, and that nearest to 0.3 below.
        assert_eq!([power_above(0.1), power_below(0.3)], ["2^0.11", "2^0.29"]);
    }
}
