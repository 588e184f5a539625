//! Second opinions, and the fields that say what was counted by which release.

use crate::process::{command, feed, run};

#[test]
fn a_count_is_confirmed_by_another_technique() {
    for (file, count) in [
        ("clean.cnf", "12"),
        ("rare-input.cnf", "65"),
        ("one-unit.cnf", "1"),
        ("nothing.cnf", "1"),
        ("unsatisfiable.cnf", "0"),
        ("clean.cnf --method hashing", "12"),
        ("weighted.cnf", "8.9000000000000000000e+00"),
    ] {
        let report = run(&format!("{file} --confirm --format json")).with_status(0).json();
        assert!(report["count"] == count && report["confirmed_by"].is_string(), "{file}: {report}");
        assert_ne!(report["confirmed_by"], report["technique"], "{file}");
    }
    assert!(run("clean.cnf --confirm").stdout.contains("\nconfirmed  by "));
    run("bound clean.cnf --confirm").assert_fails(2, "--confirm");
}

#[test]
fn every_json_result_names_the_release_and_the_bytes() {
    // By `printf 'p cnf 1 0\n' | sha256sum`.
    let hash = "946afef7ecdb9105cb716a27cc0fce5d64ad13885ba0fa0108d4873be031790c";
    for question in ["count", "bound", "support --kind is", "check --kind is --variables 1"] {
        let report =
            feed(&mut command(&format!("{question} - --format json")), "p cnf 1 0\n").json();
        assert!(report["version"] == env!("CARGO_PKG_VERSION") && report["input_sha256"] == hash);
    }
    let hashes = ["clean.cnf", "packed.cnf.gz", "zero-padded.cnf.gz"]
        .map(|file| run(&format!("{file} --format json")).json()["input_sha256"].clone());
    assert!(hashes[0] != hashes[1] && hashes[1] != hashes[2]);
}
