//! The three output formats, and where the output goes.

use serde_json::{Value, json};

use crate::process::{command, feed, finish, run, short_of_disk, start};

const HASHING: &str = "models-127.cnf --support is --method hashing";

fn without_times(mut report: Value) -> Value {
    report.as_object_mut().unwrap().remove("seconds");
    report
}

fn solution_lines(args: &str) -> Vec<String> {
    run(&format!("{args} --format competition")).with_status(0).solution_lines()
}

#[test]
fn json_has_its_documented_fields() {
    let report = run(&format!("{HASHING} -e 0.75 -d 0.1 -s 7 --format json")).with_status(0).json();
    for (field, value) in [
        ("guarantee", json!("approximate")),
        ("epsilon", json!(0.75)),
        ("delta", json!(0.1)),
        ("seed", json!(7)),
        ("support", json!({"kind": "is", "size": 7})),
        ("method", json!("hashing")),
    ] {
        assert_eq!(report[field], value, "{field}");
    }
    let count: f64 = report["count"].as_str().unwrap().parse().unwrap();
    let [lower, log2, upper] =
        ["lower_log2", "log2", "upper_log2"].map(|f| report[f].as_f64().unwrap());
    assert!((log2 - count.log2()).abs() < 1e-9, "{report}");
    assert!((lower..=upper).contains(&127f64.log2()), "{report}");
    let [total, support, count] =
        ["total", "support", "count"].map(|part| report["seconds"][part].as_f64().unwrap());
    assert!(total > 0.0 && support + count <= total, "{report}");
}

#[test]
fn a_count_of_zero_has_no_logarithm() {
    let report = run("unsatisfiable.cnf --format json").with_status(0).json();
    assert_eq!((&report["count"], report.get("log2")), (&json!("0"), Some(&Value::Null)));
}

#[test]
fn competition_lines() {
    assert_eq!(
        solution_lines("clean.cnf"),
        [
            "s SATISFIABLE",
            "c s type pmc",
            "c s log10-estimate 1.079181246",
            "c s exact arb int 12",
            "s mc 12"
        ]
    );
    assert_eq!(
        solution_lines("unsatisfiable.cnf"),
        [
            "s UNSATISFIABLE",
            "c s type mc",
            "c s log10-estimate -inf",
            "c s exact arb int 0",
            "s mc 0"
        ]
    );
    let report = run(&format!("{HASHING} --format json")).json();
    let count = report["count"].as_str().unwrap();
    assert_eq!(
        solution_lines(HASHING)[3..],
        [
            format!("c s approx arb int {count}"),
            "c s pac guarantees epsilon: 0.8 delta: 0.2".into(),
            format!("s mc {count}")
        ]
    );
}

#[test]
fn mcc_has_one_s_line_and_a_long_logarithm() {
    let lines = |args| run(&format!("{args} --format mcc")).with_status(0).solution_lines();
    assert_eq!(
        lines("clean.cnf"),
        [
            "s SATISFIABLE",
            "c s type pmc",
            "c s log10-estimate 1.07918124604762",
            "c s exact arb int 12"
        ]
    );
    assert_eq!(lines("unsatisfiable.cnf"), solution_lines("unsatisfiable.cnf")[..4]);
    assert_eq!(lines(HASHING)[3..], solution_lines(HASHING)[3..5]);
}

/// Outputs 13 to 24 are the conjunctions of neighbouring inputs, in a ring.
pub(crate) fn ring() -> String {
    let gate = |a: i32| {
        let (b, out) = (a % 12 + 1, a + 12);
        format!("{a} -{out} 0\n{b} -{out} 0\n-{a} -{b} {out} 0\n")
    };
    format!("p cnf 24 36\n{}", (1..=12).map(gate).collect::<String>())
}

#[test]
fn a_tiny_tolerance_is_not_printed_as_none() {
    let args = "bound - --project 13-24 --support ubs --method hashing -e 1e-13";
    let text = feed(&mut command(args), ring()).with_status(0).stdout;
    assert!(text.contains("at most 1.0000000000001 times this"), "{text}");
}

#[test]
fn an_upper_bound_is_never_printed_as_a_count() {
    let bound = |format| {
        let args =
            format!("bound - --project 13-24 --support ubs --method hashing --format {format}");
        feed(&mut command(&args), ring()).with_status(0)
    };
    assert_eq!(bound("json").json()["guarantee"], "upper-bound");
    let text = bound("text").stdout;
    assert!(text.starts_with("bound ") && !text.contains("count"), "{text}");
    assert!(text.contains("at least") && text.contains("at most"), "{text}");
    for format in ["competition", "mcc"] {
        assert_eq!(bound(format).solution_lines(), ["s UNKNOWN"]);
    }
}

#[test]
fn a_bound_that_is_a_count_is_its_own_estimate() {
    let report = run("bound clean.cnf --format json").with_status(0).json();
    assert_eq!(report["estimate_log2"].as_f64(), Some(12f64.log2()));
    assert!(!run("bound clean.cnf").stdout.contains("no guarantee"));
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let with = |threads| {
        let args = format!("{HASHING} -d 0.01 -j {threads} --format json");
        without_times(run(&args).with_status(0).json())
    };
    for threads in [2, 64, 100_000] {
        assert_eq!(with(threads), with(1));
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    for args in ["-", "-vv -", "support - --kind is", "completions bash", "man", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = command(args);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        // The header is wrong, so that there is a warning to print as well.
        finish(start(&mut command, "p cnf 2 5\n1 2 0\n")).with_status(0);
    }
}

#[test]
fn a_full_disk_is_reported() {
    let mut command = short_of_disk("man");
    feed(command.stdout(tempfile::tempfile().unwrap()), "").assert_fails(1, "standard output");
}
