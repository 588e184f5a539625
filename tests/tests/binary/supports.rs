//! The `support` and `check` commands, against brute force.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use serde_json::{Value, json};
use ubcount_dimacs::read_path;
use ubcount_formula::VarSet;
use ubcount_tests::brute_force::{self, determines, mask};
use ubcount_tests::vars;

use crate::process::{Outcome, case, command, feed, run, short_of_disk};

fn numbers(list: &Value) -> Vec<i64> {
    list.as_array().unwrap().iter().map(|number| number.as_i64().unwrap()).collect()
}

fn write_support(file: &str, kind: &str, path: &Path) -> Outcome {
    feed(command(&format!("support {file} --kind {kind} --format json -o")).arg(path), "")
}

#[test]
fn each_kind_meets_its_definition_passes_check_and_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.cnf");
    for file in ["clean.cnf", "xor-lines.cnf", "multiplier.cnf"] {
        let formula = read_path(case(file)).unwrap().formula;
        let (models, projection) = (brute_force::models(&formula), formula.projection());
        for (kind, effect) in
            [("is", "is that of"), ("gis", "is that of"), ("ubs", "at least"), ("lbs", "at most")]
        {
            let report = write_support(file, kind, &path).with_status(0).json();
            let support = vars(numbers(&report["variables"]));
            assert_eq!((&report["kind"], &report["size"]), (&json!(kind), &json!(support.len())));
            assert!(report["minimal"].is_boolean() && report["seconds"]["total"].is_f64());
            assert!(kind == "lbs" || determines(&models, &support, &projection), "{report}");
            assert!(kind == "ubs" || determines(&models, &projection, &support), "{report}");

            let list: Vec<String> = support.iter().map(|var| var.to_string()).collect();
            let args = format!("check {file} --kind {kind} --format json --variables");
            let verdict = feed(command(&args).arg(list.join(",")), "").with_status(0).json();
            assert_eq!((&verdict["holds"], &verdict["witnesses"]), (&json!(true), &json!([])));

            let written = read_path(&path).unwrap().formula;
            let over_support = brute_force::count(&formula.projected_on(support.clone()));
            assert_eq!(brute_force::count(&written), &over_support * formula.multiplier());
            assert!(*written.projection() == support && written.xors().is_empty());
            assert!(fs::read_to_string(&path).unwrap().contains(effect));
        }
    }
}

#[test]
fn a_refuted_set_comes_with_two_models_that_show_it() {
    let formula = read_path(case("clean.cnf")).unwrap().formula;
    let (models, projection) = (brute_force::models(&formula), formula.projection().into_owned());
    for (kind, list, same, different) in
        [("ubs", "1,3", vars([1, 3]), projection.clone()), ("lbs", "3,5", projection, vars([3, 5]))]
    {
        let args = format!("check clean.cnf --kind {kind} --variables {list}");
        let report = run(&format!("{args} --format json")).with_status(4).json();
        assert_eq!(report["holds"], false);
        let witnesses = [0, 1].map(|index| {
            let lits = numbers(&report["witnesses"][index]);
            assert_eq!(vars(lits.iter().map(|lit| lit.abs())), VarSet::first(7));
            mask(vars(lits.into_iter().filter(|&lit| lit > 0)).iter())
        });
        assert!(witnesses.iter().all(|witness| models.contains(witness)), "{report}");
        let difference = witnesses[0] ^ witnesses[1];
        assert!(difference & mask(same.iter()) == 0 && difference & mask(different.iter()) != 0);
        assert_eq!(run(&args).with_status(4).stdout.matches("witness").count(), 2);
    }
}

#[test]
fn an_independent_support_must_lie_in_the_projection() {
    let outcome = run("check clean.cnf --kind is --variables 1-4,6,7").with_status(4);
    assert!(outcome.stdout.contains("variable 3 is outside the projection"), "{outcome:?}");
}

#[test]
fn a_failed_run_leaves_the_output_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.cnf");
    fs::write(&path, "precious").unwrap();
    write_support("cut-mid-clause.cnf", "is", &path).assert_fails(1, "cut short");
    write_support("clean.cnf", "is", &folder.path().join("no/out.cnf"))
        .assert_fails(1, "no/out.cnf");
    write_support("clean.cnf", "is", folder.path()).assert_fails(1, "directory");
    feed(short_of_disk("support long-clause.cnf --kind is -o").arg(&path), "")
        .assert_fails(1, "out.cnf");
    assert_eq!(fs::read_to_string(&path).unwrap(), "precious");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn links_and_permissions_survive_the_writing() {
    let folder = tempfile::tempdir().unwrap();
    let [target, link] = ["target.cnf", "link.cnf"].map(|name| folder.path().join(name));
    fs::write(&target, "").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    write_support("clean.cnf", "is", &link).with_status(0);
    assert!(link.is_symlink() && read_path(&target).is_ok());
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_named_pipe_is_written_in_place() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pipe");
    nix::unistd::mkfifo(&path, nix::sys::stat::Mode::S_IRWXU).unwrap();
    let reader = std::thread::spawn({
        let path = path.clone();
        move || read_path(path).unwrap().formula
    });
    write_support("clean.cnf", "is", &path).with_status(0);
    assert!(!path.is_file());
    assert_eq!(brute_force::count(&reader.join().unwrap()), 12.into());
}
