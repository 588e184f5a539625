//! Arguments: the wrong ones, and the help that comes from their definition.

use crate::process::{command, feed, run};

#[test]
fn bad_values_are_usage_errors_that_name_the_option() {
    for (option, values) in [
        ("--epsilon", "0 -1 nan inf 0,8"),
        ("--delta", "0 1 -0.1 nan"),
        ("--seed", "-1 1.5"),
        ("--threads", "0 -1 many"),
        ("--timeout", "0 -1 nan inf 5s"),
        ("--support-timeout", "-1 nan"),
        ("--memory-limit", "0 -1 4G"),
        ("--conflicts", "-1 x"),
        ("--project", "0 3-1 x 8 1-99999999999 ,"),
        ("--support", "lbs"),
        ("--method", "guess"),
        ("--solver", "other"),
        ("--format", "xml"),
    ] {
        for value in values.split(' ') {
            run(&format!("clean.cnf {option} {value}")).assert_fails(2, option);
        }
    }
}

#[test]
fn incomplete_commands_are_usage_errors() {
    for (args, cause) in [
        ("", "Usage"),
        ("-e 0.5", "<FILE>"),
        ("count", "<FILE>"),
        ("clean.cnf crlf.cnf", "crlf.cnf"),
        ("clean.cnf bound crlf.cnf", "before the file"),
        ("support clean.cnf", "--kind"),
        ("support clean.cnf --kind is -o -", "name a file"),
        ("check clean.cnf --kind is", "--variables"),
        ("check clean.cnf --kind ubs --variables 1,99", "99"),
    ] {
        run(args).assert_fails(2, cause);
    }
}

#[test]
fn a_strategy_that_cannot_count_names_the_command_to_use_before_reading() {
    run("count missing.cnf --support ubs --method hashing").assert_fails(2, "ubcount bound");
}

#[test]
fn options_stand_anywhere_and_extreme_values_are_taken() {
    for args in [
        "--format json -s 3 count clean.cnf",
        "-s 3 count --format json clean.cnf",
        "clean.cnf --format=json -s 2 -s 3",
        "clean.cnf --format json -s3 --timeout 1e300 --memory-limit 99999999999999",
        "clean.cnf --format json --seed 3 --support-timeout 0 --conflicts 0",
    ] {
        let report = run(args).with_status(0).json();
        assert_eq!((&report["count"], &report["seed"]), (&"12".into(), &3.into()), "{args}");
    }
}

#[test]
fn completions_and_the_man_page_cover_the_options() {
    for args in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = run(args).with_status(0).stdout.replace("\\-", "-");
        for option in ["support-timeout", "ignore-weights", "kind", "variables", "output"] {
            assert!(text.contains(option), "{args}: {option}");
        }
    }
    let version = feed(&mut command("--version"), "").with_status(0).stdout;
    assert_eq!(version, format!("ubcount {}\n", env!("CARGO_PKG_VERSION")));
}
