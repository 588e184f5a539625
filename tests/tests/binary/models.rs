//! `sample`, `models`, `marginals` and `compile`, and the names and assumptions that go with them.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader};

use serde_json::json;
use ubcount_tests::nnf::Nnf;

use crate::process::{command, feed, finish, run, short_of_disk, start};

/// Three projected models: variable 1 holds, and 2 or 3. Variable 4 is hidden, and equals 2.
const NAMED: &str = "c 1 Root\nc 2 =1+1\nc 3 Big, \"Red\" Box\np cnf 4 4\nc p show 1 2 3 0\n1 0\n2 3 0\n2 -4 0\n-2 4 0\n";

fn lines(args: &str) -> Vec<String> {
    feed(&mut command(args), NAMED).with_status(0).stdout.lines().map(str::to_owned).collect()
}

#[test]
fn samples_and_models_have_each_form() {
    let all = BTreeSet::from(["1 -2 3 0", "1 2 -3 0", "1 2 3 0"].map(String::from));
    for (args, length) in
        [("sample - -n 200", 200), ("models -", 3), ("unigen --seed 7 --kappa 0.5", 500)]
    {
        assert_eq!(
            (lines(args).len(), BTreeSet::from_iter(lines(args))),
            (length, all.clone()),
            "{args}"
        );
    }
    assert_eq!(lines("sample - --assume -2 --all-variables"), ["1 -2 3 -4 0"]);
    assert_eq!(
        lines("models - --assume -3 --format csv"),
        ["Root,'=1+1,\"Big, \"\"Red\"\" Box\"", "1,1,0"]
    );
    let report = feed(&mut command("sample - -n 2 --assume Root,-=1+1 --format json"), NAMED)
        .with_status(0)
        .json();
    assert_eq!(
        (&report["samples"], &report["factor"]),
        (&json!([[1, -2, 3], [1, -2, 3]]), &json!(1.0))
    );
    for (most, is_complete) in [(2, false), (3, true)] {
        let report = feed(&mut command(&format!("models - -n {most} --format json")), NAMED)
            .with_status(0)
            .json();
        assert_eq!(
            (report["models"].as_array().unwrap().len(), &report["complete"]),
            (most, &json!(is_complete))
        );
    }
}

#[test]
fn names_serve_every_command_and_unknown_ones_are_refused() {
    assert_eq!(lines("- --assume 4 --assume Root")[0], "count      2");
    assert_eq!(lines("- --project Root,2")[0], "count      2");
    assert_eq!(lines("support - --kind is --assume -=1+1")[1], "size       0");
    for (list, cause) in
        [("root", "`root` is neither"), ("5", "variable 5"), ("0", "`0` is neither")]
    {
        feed(&mut command(&format!("- --assume {list}")), NAMED).assert_fails(2, cause);
    }
    feed(&mut command("- --assume A"), "c 1 A\nc 2 A\np cnf 2 0\n")
        .assert_fails(2, "several variables");
    run("clean.cnf --format csv").assert_fails(2, "csv goes with");
}

#[test]
fn no_model_gives_no_line_and_a_message() {
    for args in ["sample -n 5", "models"] {
        let outcome = run(&format!("{args} unsatisfiable.cnf")).with_status(0);
        assert!(outcome.stdout.is_empty() && outcome.stderr.contains("no model"), "{outcome:?}");
    }
    assert_eq!(
        run("marginals unsatisfiable.cnf --format json").with_status(0).json()["marginals"],
        json!([])
    );
}

#[test]
fn a_stop_leaves_whole_lines_and_a_closed_pipe_ends_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let (path, endless) = (folder.path().join("out"), "sample clean.cnf -n 1000000000000");
    run(&format!("{endless} --timeout 1 -o {}", path.display()))
        .assert_fails(3, "stopped by the time limit");
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.ends_with('\n') && text.lines().all(|line| line.split(' ').count() == 6));
    let report = run(&format!("{endless} --timeout 0.5 --format json")).with_status(3).json();
    assert!(report["stopped"] == "timeout" && report["samples"].is_array());

    feed(&mut short_of_disk(&format!("{endless} -o {}", path.display())), "")
        .assert_fails(1, "cannot write");
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count()),
        (text, 1)
    );

    let mut child = start(&mut command(endless), "");
    assert!(
        BufReader::new(child.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap()
            .ends_with(" 0")
    );
    finish(child).with_status(0);
}

#[test]
fn marginals_have_names_and_proven_ends() {
    let third = "0.6666666666666666";
    assert_eq!(
        lines("marginals - --format csv")[..3],
        [
            "variable,name,probability,lower,upper",
            "1,Root,1.0,1.0,1.0",
            &format!("2,'=1+1,{third},{third},{third}")
        ]
    );
    let report =
        feed(&mut command("marginals - --method sampling --margin 0.05 --format json"), NAMED)
            .with_status(0)
            .json();
    let [root, second] = [0, 1].map(|index| {
        ["lower", "upper"].map(|end| report["marginals"][index][end].as_f64().unwrap())
    });
    assert!(report["guarantee"] == "approximate" && root == [1.0; 2], "{report}");
    assert!(
        second[0] < 2.0 / 3.0 && 2.0 / 3.0 < second[1] && second[1] - second[0] <= 0.1,
        "{report}"
    );
    run("marginals clean.cnf --margin 1").assert_fails(2, "margin");
}

#[test]
fn a_circuit_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.nnf");
    assert_eq!(lines(&format!("compile - -o {}", path.display()))[0], "count      3");
    let text = fs::read_to_string(&path).unwrap();
    assert_eq!(Nnf::parse(&text).unwrap().models(7).unwrap(), BTreeSet::from([3, 5, 7]));

    let mut reading =
        command(&format!("compile - --timeout 0.2 -o {}", path.display())).spawn().unwrap();
    let _open = reading.stdin.take();
    let outcome = finish(reading).with_status(3);
    assert!(
        outcome.stderr.contains("`--assume` still work")
            && fs::read_to_string(&path).unwrap() == text
    );
}

#[test]
fn no_two_columns_have_one_title_and_a_name_may_hold_commas() {
    let text = "c 1 A\nc 2 A\nc 3 A #1\nc 4 x(1,2)\nc 5 x(1,3)\np cnf 5 0\n";
    let printed = |args: &str| feed(&mut command(args), text).with_status(0).stdout;
    assert!(printed("sample - --project 1-3 --format csv").starts_with("A #1 #1,A #2,A #1 #3\n"));
    assert_eq!(printed("models - --project x(1,2),x(1,3) --assume x(1,2),-x(1,3),1"), "4 -5 0\n");
}

#[test]
fn every_format_tells_of_a_factor_above_one() {
    let args = "sample models-127.cnf --method hashing --support none --format";
    let factor = run(&format!("{args} json")).with_status(0).json()["factor"].as_f64().unwrap();
    assert!(factor > 1.0);
    for format in ["text", "csv", "mcc"] {
        let told = run(&format!("{args} {format}")).with_status(0).stderr;
        assert!(told.contains(&format!("within a factor {factor} ")), "{told}");
    }
    assert_eq!(run("sample clean.cnf").with_status(0).stderr, "");
}

#[test]
fn distinct_samples_do_not_repeat() {
    let mut samples = lines("sample - -n 200 --distinct");
    samples.sort();
    assert_eq!(samples, ["1 -2 3 0", "1 2 -3 0", "1 2 3 0"]);
}

#[test]
fn labels_with_an_index_or_a_value_make_one_variable() {
    let text = "c 1 x[0]\nc 2 x[1]\nc 3 sky=clear\nc 4 sky=>=5, or so\nc 5 on\np cnf 5 0\n";
    let printed = |args: &str| feed(&mut command(args), text);
    let models = printed("models - --project x,sky,on --assume x=2,-sky=clear,4,on=false");
    assert_eq!(models.with_status(0).stdout, "-1 2 -3 4 -5 0\n");
    printed("count - --assume x=4").assert_fails(2, "a decimal number below 2^2");
    printed("count - --assume x").assert_fails(2, "needs a value");
    printed("count - --assume -x=1").assert_fails(2, "cannot be negated");
}

/// One model: `on` is true, and the number, whose name needs quotes, is 2^64 + 1.
const VALUES: &str = "(declare-const on Bool) (declare-const |a, b| (_ BitVec 65))
    (assert (and on (= |a, b| (_ bv18446744073709551617 65))))";

#[test]
fn named_values_are_shown_in_each_form() {
    let printed = |args: &str| feed(&mut command(args), VALUES).with_status(0);
    for question in ["models -", "sample -"] {
        let number = "18446744073709551617";
        assert_eq!(printed(question).stdout, format!("on=true \"a, b\"={number}\n"));
        let csv = printed(&format!("{question} --format csv")).stdout;
        assert_eq!(csv, format!("on,\"a, b\"\ntrue,{number}\n"));
        let report = printed(&format!("{question} --format json")).json();
        assert_eq!(report["values"], json!([{"on": true, "a, b": number}]));
    }
    assert_eq!(printed("models - --project 3,1").stdout, "on=true \"a, b[1]\"=false\n");
    assert_eq!(printed("models - --assume on=false --format json").json()["values"], json!([]));
    let rows = printed("marginals - --format json").json()["marginals"].take();
    let first_bit = json!({
        "variable": 2, "name": "a, b[0]", "value": null, "probability": 1.0, "lower": 1.0, "upper": 1.0
    });
    assert_eq!((rows.as_array().unwrap().len(), &rows[1]), (66, &first_bit));
}

#[test]
fn a_tiny_share_of_a_first_value_is_not_lost_in_a_difference() {
    let network = "BAYES 1 2 1 1 0 2 1e-30 1";
    let report = feed(&mut command("marginals - --format json"), network).with_status(0).json();
    let row = &report["marginals"][0];
    assert_eq!((&row["name"], &row["value"]), (&json!("x0"), &json!("0")));
    assert!((row["probability"].as_f64().unwrap() / 1e-30 - 1.0).abs() < 1e-9, "{row}");
}

#[test]
fn a_list_of_wide_models_takes_no_more_memory_as_it_grows() {
    // A blocking clause for each of these models would take over 100 MB.
    let clauses: String = (1..4000).map(|var| format!("{var} {} 0\n", var + 1)).collect();
    let args = "models - -n 4000 -j 1 --memory-limit 60 -o /dev/null";
    feed(&mut command(args), format!("p cnf 4000 3999\n{clauses}")).with_status(0);
}
