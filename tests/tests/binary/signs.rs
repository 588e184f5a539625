//! Negative and complex weights: their spellings, their lines, and what refuses them.

use crate::process::{command, feed, run};

fn with_weight(text: &str, args: &str) -> crate::process::Outcome {
    feed(&mut command(&format!("- {args}")), format!("p cnf 1 1\n1 0\nc p weight -1 1 0\n{text}\n"))
}

#[test]
fn every_spelling_is_read_exactly() {
    for (weight, re, im) in [
        ("-0.5 0", "-1/2", "0/1"),
        ("0.4+0.2i 0", "2/5", "1/5"),
        ("0.4 + -1/5i 0", "2/5", "-1/5"),
        ("0.4   -  1/5 i 0", "2/5", "-1/5"),
        ("-1E-1+2e+1I", "-1/10", "20/1"),
        ("-2i 0", "0/1", "-2/1"),
        ("0 -1 0", "0/1", "-1/1"),
        ("-3 0 0", "-3/1", "0/1"),
        ("-3 + 0 i 0 c a remark", "-3/1", "0/1"),
        ("2 0\nc MUST MULTIPLY BY -1/2 + 3i 0", "-1/1", "6/1"),
    ] {
        let report =
            with_weight(&format!("c p weight 1 {weight}"), "--format json").with_status(0).json();
        assert_eq!([&report["fraction"], &report["fraction_imaginary"]], [re, im], "{weight}");
    }
    for weight in [
        "0.4 2i 0",
        "1 2",
        "1 2 3 0",
        "1 + i 0",
        "1+2j 0",
        "(1,2) 0",
        "1 0 2",
        "1 - -2i 0",
        "1+2i+3i 0",
    ] {
        with_weight(&format!("c p weight 1 {weight}"), "").assert_fails(1, "<stdin>:4:");
    }
}

#[test]
fn a_total_that_nearly_cancels_keeps_its_digits() {
    let text =
        format!("p cnf 2 1\n1 2 0\nc p weight 1 1.{}1 0\nc p weight -1 -2 0\n", "0".repeat(399));
    let report = feed(&mut command("- --format json"), text).with_status(0).json();
    assert_eq!(report["count"], "2.0000000000000000000e-400");
}

#[test]
fn ganak_has_its_modes_and_lines() {
    let lines = |args: &str| run(&format!("ganak {args}")).with_status(0).solution_lines();
    assert_eq!(
        lines("--mode 1 signed-negative.cnf")[2..4],
        ["c s neglog10-estimate 0.602059991327962", "c s exact arb frac -4"]
    );
    assert_eq!(
        lines("--mode 2 signed-ganak.cnf")[1..5],
        [
            "c s type amc-complex",
            "c s neglog10-estimate-real 1.04630001965297",
            "c s log10-estimate-imag 0.841202996130733",
            "c s exact arb frac -89/8 + 111/16i",
        ]
    );
    let float = "c s exact quadruple float -1.1125000000000000000e+01 + 6.9375000000000000000e+00i";
    assert_eq!(lines("--mode 6 signed-gpmc.cnf")[4], float);
    assert_eq!(lines("--mode 2 clean.cnf")[4], "c s exact arb frac 12 + 0i");
    assert_eq!(
        lines("signed-cancels.cnf")[..3],
        ["s SATISFIABLE", "c s type wmc", "c s log10-estimate -inf"]
    );
}

#[test]
fn the_competition_gets_a_complex_count_as_one_word() {
    for (weight, spelt) in [("1/4-2/5i", "1/4-2/5i"), ("-1 + 2i", "-1+2i")] {
        let lines =
            with_weight(&format!("c p weight 1 {weight} 0"), "--format mcc").solution_lines();
        assert_eq!(lines[4], format!("c s exact arb frac {spelt}"));
    }
}

#[test]
fn the_file_of_a_support_keeps_the_signs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.cnf").display().to_string();
    run(&format!("support signed-gpmc.cnf --kind ubs -o {path}"))
        .assert_fails(2, "cannot take negative");
    run(&format!("support signed-gpmc.cnf --kind is -o {path}")).with_status(0);
    let report = run(&format!("{path} --format json")).with_status(0).json();
    assert_eq!([&report["fraction"], &report["fraction_imaginary"]], ["-89/8", "111/16"]);
}

#[test]
fn what_needs_chances_refuses_signs_by_name() {
    for (args, name) in [
        ("sample", "sample"),
        ("marginals", "marginals"),
        ("--method hashing", "hashing"),
        ("bound --method sampling", "sampling"),
    ] {
        run(&format!("{args} signed-negative.cnf"))
            .assert_fails(2, &format!("{name} cannot take negative"));
    }
    assert_eq!(
        run("signed-negative.cnf --confirm --format json").with_status(0).json()["fraction"],
        "-4/1"
    );
}
