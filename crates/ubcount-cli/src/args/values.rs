//! Parsers for option values. Their errors complete clap's "invalid value" message.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use ubcount::Tolerance;
use ubcount_run::Named;

pub(crate) fn named<T: Named>() -> impl TypedValueParser<Value = T> {
    let values = T::NAMES.iter().map(|entry| PossibleValue::new(entry.1).help(entry.2));
    PossibleValuesParser::new(values).try_map(|name| T::parse(&name))
}

pub(crate) fn epsilon(text: &str) -> Result<f64, String> {
    let tolerance = Tolerance::new(number(text)?, Tolerance::default().delta());
    tolerance.map(Tolerance::epsilon).map_err(|error| error.to_string())
}

pub(crate) fn delta(text: &str) -> Result<f64, String> {
    let tolerance = Tolerance::new(Tolerance::default().epsilon(), number(text)?);
    tolerance.map(Tolerance::delta).map_err(|error| error.to_string())
}

pub(crate) fn margin(text: &str) -> Result<f64, String> {
    let margin = Some(number(text)?).filter(|&margin| 0.0 < margin && margin < 1.0);
    margin.ok_or_else(|| ubcount::Error::Margin.to_string())
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse() {
        Ok(seconds @ 0.0..f64::INFINITY) => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected seconds, such as 30 or 0.5".into()),
    }
}

pub(crate) fn positive_seconds(text: &str) -> Result<Duration, String> {
    let limit = Some(seconds(text)?).filter(|limit| !limit.is_zero());
    limit.ok_or_else(|| "the limit must be above 0; leave the option out for no limit".into())
}

/// Megabytes of 2²⁰ bytes, as bytes.
pub(crate) fn megabytes(text: &str) -> Result<usize, String> {
    match text.parse::<usize>() {
        Ok(megabytes @ 1..) => Ok(megabytes.saturating_mul(1 << 20)),
        _ => Err("expected a whole number of megabytes above 0".into()),
    }
}

pub(crate) fn output_path(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path.as_os_str() == "-" {
        Err("standard output holds the report: name a file")
    } else {
        Ok(path)
    }
}

/// A number of a type whose smallest value is `least`.
pub(crate) fn whole<T: FromStr>(text: &str, least: u8) -> Result<T, String> {
    text.parse().map_err(|_| format!("expected a whole number, at least {least} and below 2^64"))
}

pub(crate) fn number(text: &str) -> Result<f64, String> {
    text.parse().map_err(|_| "expected a number, such as 0.25".into())
}
