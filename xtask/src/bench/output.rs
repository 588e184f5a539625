//! Reads a counter's answer from its output: a JSON line, `s mc N`, or the competition's lines.

use std::collections::BTreeMap;
use std::f64::consts::LOG2_10;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;
use ubcount_dimacs::parse_weight;
use ubcount_numbers::Count;

use crate::results::{Answer, Guarantee};

/// What a signed count is taken to be good to: the sums of the peers are rounded, and may cancel.
const SIGNED_EPSILON: f64 = 1e-6;

/// The most telling answer in `stdout`, and the last of equals.
pub(super) fn answer(stdout: &str) -> Option<Answer> {
    let lines = || stdout.lines().rev().map(str::trim);
    let readers = [json, competition_count, plain_count];
    readers.into_iter().find_map(|reader| lines().find_map(reader)).or_else(|| {
        // Beside a model, a logarithm of −∞ may be an underflow.
        let has_model = lines().any(|line| words(line) == ["s", "SATISFIABLE"]);
        lines().find_map(logarithm).filter(|answer| !(has_model && answer.is_zero()))
    })
}

fn json(line: &str) -> Option<Answer> {
    // Raw, because a peer may print its count as a number of any length.
    let fields: BTreeMap<String, &RawValue> = serde_json::from_str(line).ok()?;
    let field = |name: &str| {
        fields.get(name).and_then(|raw| serde_json::from_str(raw.get()).ok()).unwrap_or(Value::Null)
    };
    let guarantee = Guarantee::deserialize(field("guarantee")).unwrap_or_default();
    let answer = match guarantee {
        Guarantee::Bounds => Answer { guarantee, ..Answer::default() },
        _ if let (Value::String(re), Value::String(im)) =
            (field("count"), field("count_imaginary")) =>
        {
            signed(guarantee, &re, &im).unwrap_or(Answer { guarantee, ..Answer::default() })
        }
        _ => match field("fraction").as_str() {
            Some(fraction) => Answer::parse(guarantee, fraction)?,
            None => {
                let count = fields.get("count")?.get().trim_matches('"');
                // Our own decimals have no least exponent, so a 0 among them is meant.
                let is_zero =
                    field("weighted") == true && magnitude(count) == Some(f64::NEG_INFINITY);
                number(guarantee, if is_zero { "0" } else { count })?
            }
        },
    };
    let (support, seconds) = (field("support"), field("seconds"));
    let text = |value: &Value| value.as_str().map(String::from);
    Some(Answer {
        weighted: answer.weighted || field("weighted") == true,
        lower_log2: field("lower_log2").as_f64(),
        upper_log2: field("upper_log2").as_f64(),
        estimate_log2: field("estimate_log2").as_f64(),
        epsilon: answer.epsilon.or(field("epsilon").as_f64()),
        method: text(&field("method")),
        support_kind: text(&support["kind"]),
        support_size: support["size"].as_u64().map(|size| size as usize),
        support_seconds: seconds["support"].as_f64(),
        count_seconds: seconds["count"].as_f64(),
        own_seconds: seconds.as_f64().or(seconds["total"].as_f64()),
        ..answer
    })
}

fn competition_count(line: &str) -> Option<Answer> {
    match words(line)[..] {
        ["c", "s", "exact" | "approx", _, _, re, "+", im] => {
            signed(Guarantee::Approximate, re, im.strip_suffix('i')?)
        }
        ["c", "s", "exact" | "approx", _, _, re] if re.starts_with('-') => {
            signed(Guarantee::Approximate, re, "0")
        }
        ["c", "s", "exact", _, _, count] => number(Guarantee::Exact, count),
        ["c", "s", "approx", _, _, count] => number(Guarantee::Approximate, count),
        _ => None,
    }
}

fn plain_count(line: &str) -> Option<Answer> {
    match words(line)[..] {
        ["s", "mc" | "pmc", count] => number(Guarantee::Approximate, count),
        ["s", "UNSATISFIABLE"] => Some(Answer::counted(Guarantee::Exact, &Count::ZERO)),
        _ => None,
    }
}

fn logarithm(line: &str) -> Option<Answer> {
    match words(line)[..] {
        ["c", "s", "log10-estimate", log10] => {
            Answer::estimated(log10.parse::<f64>().ok()? * LOG2_10).ok()
        }
        _ => None,
    }
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// An integer or fraction of any size, or a floating-point number. The last is rounded and so never
/// exact, and as 0 it may be an underflow.
fn number(guarantee: Guarantee, text: &str) -> Option<Answer> {
    Answer::parse(guarantee, text).or_else(|| {
        let log2 = Some(magnitude(text).filter(|log2| log2.is_finite())?);
        let guarantee =
            if guarantee == Guarantee::Exact { Guarantee::Approximate } else { guarantee };
        Some(Answer { guarantee, log2, ..Answer::default() })
    })
}

/// A count with these two parts, unless it is 0. It is kept to about the digits of a double.
fn signed(guarantee: Guarantee, re: &str, im: &str) -> Option<Answer> {
    let part = |text: &str| {
        Some((
            magnitude(text.trim_start_matches('-'))?,
            if text.starts_with('-') { -1.0 } else { 1.0 },
        ))
    };
    let parts = [part(re)?, part(im)?];
    let larger = Some(parts[0].0.max(parts[1].0)).filter(|log2| log2.is_finite())?;
    let [re, im] = parts.map(|(log2, sign)| sign * (log2 - larger).exp2());
    let (log2, phase) =
        (Some(larger + re.hypot(im).log2()), Some(im.atan2(re)).filter(|&phase| phase != 0.0));
    Some(Answer {
        guarantee,
        weighted: true,
        log2,
        phase,
        epsilon: Some(SIGNED_EPSILON),
        ..Answer::default()
    })
}

/// log₂ of a floating-point number with any number of digits and any exponent.
fn magnitude(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let log2 = parse_weight(mantissa).ok()?.log2().unwrap_or(f64::NEG_INFINITY);
    Some(log2 + f64::from(exponent.parse::<i32>().ok()?) * LOG2_10)
}

#[cfg(test)]
mod tests {
    use super::*;
    use Guarantee::*;

    fn read(stdout: &str) -> Option<(Guarantee, Option<String>, Option<f64>)> {
        let thousandths = |log2: f64| (log2 * 1000.0).round() / 1000.0;
        answer(stdout).map(|answer| (answer.guarantee, answer.count, answer.log2.map(thousandths)))
    }

    #[test]
    fn each_convention_is_read() {
        let count = |text: &str| Some(text.to_string());
        assert_eq!(read("c hello\ns mc 8\n"), Some((Approximate, count("8"), Some(3.0))));
        assert_eq!(read("c s exact arb int 4\r\ns mc 4\r\n"), Some((Exact, count("4"), Some(2.0))));
        assert_eq!(
            read("s UNSATISFIABLE\nc s log10-estimate -inf"),
            Some((Exact, count("0"), None))
        );
        assert_eq!(
            read("s SATISFIABLE\nc s log10-estimate 3"),
            Some((Approximate, None, Some(9.966)))
        );
        assert_eq!(
            read("c s exact double prec-sci 1.024e+03"),
            Some((Approximate, None, Some(10.0)))
        );
        assert_eq!(read(r#"{"count": "0", "log2": null}"#), Some((Approximate, count("0"), None)));
        let huge = Count::power_of_two(2000).to_string();
        let line = format!(r#"{{"count": {huge}, "seconds": 0.5}}"#);
        assert_eq!(read(&line), Some((Approximate, Some(huge), Some(2000.0))));
        assert_eq!(answer(&line).unwrap().own_seconds, Some(0.5));
    }

    #[test]
    fn weighted_counts_are_read_below_the_range_of_a_double() {
        let ours = |guarantee, count, fraction| {
            let line = format!(
                r#"{{"guarantee":"{guarantee}","weighted":true,"count":"{count}","fraction":{fraction}}}"#
            );
            let answer = answer(&line).unwrap();
            assert!(answer.weighted);
            (answer.guarantee, answer.fraction, answer.log2.map(f64::round))
        };
        assert_eq!(ours("exact", "2.5e-1", "\"1/4\""), (Exact, Some("1/4".into()), Some(-2.0)));
        assert_eq!(ours("exact", "0.0e0", "\"0/1\""), (Exact, Some("0/1".into()), None));
        assert_eq!(ours("approximate", "1.0e-1200", "null"), (Approximate, None, Some(-3986.0)));
        assert_eq!(ours("upper-bound", "0.0e0", "null"), (UpperBound, None, None));
        assert_eq!(answer("c s exact arb frac 2/16").unwrap().digits(), Some("1/8"));
        assert_eq!(read(r#"{"count": "1/8"}"#), Some((Approximate, None, Some(-3.0))));
        let long = format!("c s exact arb float 0.{}1", "0".repeat(399));
        assert_eq!(read(&long), Some((Approximate, None, Some(-1328.771))));
    }

    #[test]
    fn signed_counts_keep_their_magnitude_and_angle() {
        let polar = |line| {
            answer(line).map(|one| {
                (
                    one.log2.map(f64::exp2).map(f64::round),
                    one.phase.map(f64::to_degrees).map(f64::round),
                )
            })
        };
        let ours = r#"{"guarantee":"approximate","count":"-3.0e+00","count_imaginary":"4.0e+00"}"#;
        assert_eq!(polar(ours), Some((Some(5.0), Some(127.0))));
        assert_eq!(polar("c s exact arb frac 0 + -16/2i"), Some((Some(8.0), Some(-90.0))));
        assert_eq!(polar("c s exact arb frac -4"), Some((Some(4.0), Some(180.0))));
    }

    #[test]
    fn a_float_that_may_have_underflowed_is_no_answer() {
        for stdout in [
            r#"{"count": "0.0", "log2": null}"#,
            r#"{"count": "inf", "log2": null}"#,
            "s SATISFIABLE\nc s log10-estimate -inf\nc s exact double prec-sci 0.000e+00",
        ] {
            assert_eq!(read(stdout), None, "{stdout}");
        }
    }

    #[test]
    fn bounds_keep_their_support_and_times() {
        let bounds = answer(
            r#"{"guarantee":"bounds","count":null,"log2":null,"lower_log2":null,"upper_log2":73.0,
            "support":{"kind":"ubs","size":73},"seconds":{"total":3,"support":1,"count":2}}"#
                .replace('\n', "")
                .as_str(),
        );
        let expected = Answer {
            guarantee: Bounds,
            upper_log2: Some(73.0),
            support_kind: Some("ubs".into()),
            support_size: Some(73),
            support_seconds: Some(1.0),
            count_seconds: Some(2.0),
            own_seconds: Some(3.0),
            ..Answer::default()
        };
        assert_eq!(bounds, Some(expected));
    }

    #[test]
    fn other_output_is_no_answer() {
        for stdout in [
            "",
            "s SATISFIABLE",
            "s mc 1/0",
            "c s mc 5",
            "s mc -1",
            "s mc nan",
            "{\"count\": null}",
            "[5]",
        ] {
            assert_eq!(read(stdout), None, "{stdout}");
        }
    }
}
