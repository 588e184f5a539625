//! Weighted formulas, in each command and format.

use serde_json::{Value, json};

use crate::formats::ring;
use crate::limits::hard;
use crate::process::{Outcome, command, feed};

/// 3 = 1 ∧ 2, and 4 is free. The sum is (1/9 · 5 + 8/9 · 2) · 2 = 14/3.
const GATE: &str = "p cnf 4 3\n1 -3 0\n2 -3 0\n3 -1 -2 0\n\
                    c p weight 1 1/3 0\nc p weight -1 2/3 0\n\
                    c p weight 2 1/3 0\nc p weight -2 2/3 0\n\
                    c p weight 3 5 0\nc p weight -3 2 0\n";

fn run_on(text: &str, args: &str) -> Outcome {
    feed(&mut command(args), text)
}

fn report(text: &str, args: &str) -> Value {
    run_on(text, &format!("{args} - --format json")).with_status(0).json()
}

/// The weights `if_true` and `if_false` for each of `vars`.
fn weights(vars: std::ops::RangeInclusive<u32>, if_true: &str, if_false: &str) -> String {
    vars.map(|v| format!("c p weight {v} {if_true} 0\nc p weight -{v} {if_false} 0\n")).collect()
}

#[test]
fn an_exact_count_is_given_as_digits_and_as_a_fraction() {
    let report = report(GATE, "--method exact");
    assert_eq!(
        ["weighted", "count", "fraction", "satisfiable"].map(|field| &report[field]),
        [&json!(true), &json!("4.6666666666666666667e+00"), &json!("14/3"), &json!(true)]
    );
    let printed = |args: &str| run_on(GATE, &format!("- --method exact {args}")).with_status(0);
    assert!(
        printed("").stdout.starts_with("count      4.6666666666666666667e+00\nfraction   14/3\n")
    );
    assert_eq!(
        printed("--format competition").solution_lines(),
        [
            "s SATISFIABLE",
            "c s type wmc",
            "c s log10-estimate 0.669006781",
            "c s exact arb frac 14/3"
        ]
    );
    assert_eq!(printed("--format mcc --project 1-3").solution_lines()[1], "c s type pwmc");
}

#[test]
fn a_count_can_lie_far_below_a_double() {
    let text = format!("p cnf 4 0\n{}", weights(1..=4, "4e-301", "6e-301"));
    let report = report(&text, "--method exact");
    assert_eq!(report["count"], "1.0000000000000000000e-1200");
    let [lower, log2, upper] =
        ["lower_log2", "log2", "upper_log2"].map(|f| report[f].as_f64().unwrap());
    assert!(lower <= log2 && log2 <= upper && (upper + 1200.0 * 10f64.log2()).abs() < 1e-6);
    let lines = run_on(&text, "- --format mcc").solution_lines();
    assert_eq!(lines[2], "c s log10-estimate -1200.00000000000");
}

#[test]
fn the_s_line_is_about_models_and_not_about_weight() {
    for (clauses, verdict) in [("1\n1 0", "s SATISFIABLE"), ("2\n1 0\n-1 0", "s UNSATISFIABLE")] {
        let text = format!("p cnf 1 {clauses}\n{}", weights(1..=1, "0", "1"));
        assert_eq!(
            run_on(&text, "- --format mcc").with_status(0).solution_lines(),
            [verdict, "c s type wmc", "c s log10-estimate -inf", "c s exact arb frac 0/1"]
        );
    }
}

#[test]
fn an_estimate_has_no_fraction() {
    // Each of the 2^12 − 1 models weighs 4^−12.
    let text =
        format!("p cnf 12 1\n1 2 3 4 5 6 7 8 9 10 11 12 0\n{}", weights(1..=12, "0.25", "0.25"));
    let report = report(&text, "--method hashing");
    assert_eq!(
        (&report["guarantee"], report.get("fraction")),
        (&json!("approximate"), Some(&Value::Null))
    );
    let digits = report["count"].as_str().unwrap();
    assert!((1.0 / 1.8..1.8).contains(&(digits.parse::<f64>().unwrap() * 4096.0)), "{report}");
    let lines = run_on(&text, "- --method hashing --format competition").solution_lines();
    let promise = "c s pac guarantees epsilon: 0.8 delta: 0.2";
    assert_eq!(lines[3..], [format!("c s approx arb prec-sci {digits}"), promise.into()]);
}

#[test]
fn a_bound_covers_the_count() {
    let text = ring() + &weights(13..=24, "0.1", "0.3");
    let log2 = report(&text, "--project 13-24 --method exact")["log2"].as_f64().unwrap();
    let bound = report(&text, "bound --project 13-24 --support ubs --method hashing");
    assert!(log2 < 0.0 && log2 <= bound["upper_log2"].as_f64().unwrap(), "{bound}");
    assert!(bound["lower_log2"].as_f64().is_none_or(|lower| lower <= log2), "{bound}");
    assert_eq!(bound["fraction"].is_null(), bound["guarantee"] != "exact");
}

#[test]
fn a_stopped_run_gives_bounds_on_the_weight() {
    let text = String::from_utf8(hard()).unwrap().replace("c t mc\n", "");
    let text = text + &weights(1..=900, "0.125", "0.125");
    let report = run_on(&text, "- --timeout 1 --format json").with_status(3).json();
    assert_eq!([&report["count"], &report["fraction"]], [&Value::Null; 2]);
    assert!(report["weighted"] == true && report["upper_log2"].as_f64().unwrap() < -1799.0);
}

#[test]
fn options_drop_weights() {
    let plain = report(GATE, "--ignore-weights");
    assert_eq!((&plain["count"], plain.get("weighted")), (&json!("8"), None));
    let outcome = run_on(GATE, "- --project 1,2,4 --method exact --format json").with_status(0);
    assert!(
        outcome.json()["fraction"] == "2/1" && outcome.stderr.contains("variable 3"),
        "{outcome:?}"
    );
}

#[test]
fn a_written_support_keeps_the_weighted_count() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.cnf");
    // Variable 3 is defined, and has weights. Those of 1 and 2 must go with their projection.
    for (options, fraction, is_widened) in [
        ("--kind is", "14/3", true),
        ("--kind gis", "14/3", true),
        ("--kind is --project 3,4", "14/1", false),
    ] {
        let outcome = feed(command(&format!("support - {options} -o")).arg(&path), GATE);
        assert_eq!(outcome.with_status(0).stderr.contains("would lose its weight"), is_widened);
        let written = std::fs::read_to_string(&path).unwrap();
        let again = run_on(&written, "- --method exact --format json").with_status(0);
        assert_eq!(
            (&again.json()["fraction"], &*again.stderr),
            (&json!(fraction), ""),
            "{written}"
        );
    }
}
