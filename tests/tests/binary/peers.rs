//! The binary in place of ApproxMC and Ganak.

use std::fs;
use std::os::unix::fs::symlink;

use regex_lite::Regex;
use ubcount_numbers::Count;
use ubcount_tests::nnf::Nnf;

use crate::limits::hard;
use crate::process::{BINARY, Outcome, case, command, feed, linked, run};

/// Command lines from public scripts, and what each script then looks for in the output.
const CALLERS: [(&str, &str, &str); 13] = [
    ("approxmc", "--epsilon=0.9 --delta=0.1 --seed=3 clean.cnf", "^s mc 12$"),
    ("approxmc", "--detachxor=0 clean.cnf", "^s mc 12$"),
    ("approxmc", "", "^s SATISFIABLE$"),
    ("approxmc", "--sparse 1", r"Number of solutions is: \d+\*2\*\*\d+"),
    ("approxmc", "--verb 0", "^s mc 12$"),
    ("approxmc", "--verb 0 --epsilon 0.8 --delta 0.2 clean.cnf", "^s mc 12$"),
    ("approxmc", "-v 0 clean.cnf", "^s mc 12$"),
    ("ganak", "clean.cnf", "^c s exact arb int 12$"),
    ("ganak", "--prob 0 --mode 0 --verb 0 clean.cnf", "^c s exact arb int 12$"),
    (
        "ganak",
        "--mode 0 --maxcache=19000 --fast clean.cnf",
        "^c s pac guarantees epsilon: 0 delta: 0$",
    ),
    ("ganak", "-cs 8000 -t 1200 clean.cnf", "^s mc 12$"),
    ("ganak", "--optindep 1 --backbonepuura 0 clean.cnf", "^c s exact arb int 12$"),
    ("approxmc", "--emptyocc 0 clean.cnf", "^s mc 12$"),
];

/// Variable 1 is universal and has 2 values; 2 and 3 are existential and have 3.
const QDIMACS: &str = "p cnf 3 1\na 1 0\ne 2 3 0\n2 3 0\n";

const WEIGHTED: &str = "p cnf 2 1\n1 2 0\nc p weight 1 0.3 0\nc p weight -1 0.7 0\n";

#[track_caller]
fn assert_has_line(outcome: Outcome, line: &str) {
    assert!(outcome.stdout.lines().any(|other| other == line), "{line}: {outcome:#?}");
    outcome.with_status(0);
}

#[test]
fn public_scripts_find_their_lines_through_a_link_and_as_a_command() {
    let folder = tempfile::tempdir().unwrap();
    for peer in ["approxmc", "ganak"] {
        symlink(&*BINARY, folder.path().join(peer)).unwrap();
    }
    for (peer, args, pattern) in CALLERS {
        let is_piped = !args.contains("clean.cnf");
        let input = if is_piped { fs::read(case("clean.cnf")).unwrap() } else { Vec::new() };
        let link = linked(&folder.path().join(peer), args);
        for mut command in [link, command(&format!("{peer} {args}"))] {
            let outcome = feed(&mut command, &*input).with_status(0);
            let pattern = Regex::new(&format!("(?m){pattern}")).unwrap();
            assert!(pattern.is_match(&outcome.stdout) && outcome.stderr.is_empty(), "{outcome:#?}");
        }
    }
}

#[test]
fn the_product_of_approxmc_is_the_count() {
    let lines = Regex::new(r"is: (\d+)\*2\*\*(\d+)\ns (UN)?SATISFIABLE\ns mc (\d+)\n$").unwrap();
    for file in ["clean.cnf", "no-clauses.cnf", "long-clause.cnf", "unsatisfiable.cnf"] {
        let text = run(&format!("approxmc {file}")).with_status(0).stdout;
        let found = lines.captures(&text).unwrap();
        let [cell, count] = [1, 4].map(|group| found[group].parse::<Count>().unwrap());
        assert_eq!(found.get(3).is_some(), count.is_zero());
        assert_eq!(cell << found[2].parse().unwrap(), count);
    }
}

#[test]
fn flags_that_change_the_answer_are_obeyed() {
    for (args, line) in [
        ("approxmc --ignore 1 clean.cnf", "s mc 19"),
        ("approxmc --th 1 --verbanbcls 0 clean.cnf", "s mc 12"),
        ("unigen --verbanbcls 0 unsatisfiable.cnf", "c o The input formula is unsatisfiable."),
        ("approxmc --ignore 0 -s3 -e 0.5 -v --input clean.cnf", "s mc 12"),
        ("approxmc --delta 0 models-127.cnf", "c o guarantee  exact"),
        ("ganak -noPMC -v -q -maxdec 5 5 -- clean.cnf", "s mc 19"),
        ("ganak --threads -1 --appmct -1 --tdlook -1 clean.cnf", "s mc 12"),
        ("ganak --appmct 1000 models-127.cnf", "c s exact arb int 127"),
        ("ganak --mode 1 clean.cnf", "c s exact arb frac 12/1"),
    ] {
        assert_has_line(run(args), line);
    }
}

#[test]
fn ganak_estimates_only_where_that_is_allowed() {
    // Nearly every assignment is a model, and the clauses have no structure that would help.
    let mut text = "p cnf 200 2000\n".to_owned();
    let mut state = 1u64;
    for place in 1..=2000 * 20 {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let lit = ((state >> 33) % 200 + 1) as i64 * if state >> 63 == 0 { 1 } else { -1 };
        text += &format!("{lit} {}", if place % 20 == 0 { "0\n" } else { "" });
    }
    let lines =
        |args: &str, status| feed(&mut command(args), &*text).with_status(status).solution_lines();
    assert_eq!(lines("ganak -t 1", 3), ["s UNKNOWN"]);
    for seconds in ["0", "0.1"] {
        let lines = lines(&format!("ganak --appmct {seconds} --epsilon 0.5"), 0);
        assert!(lines[3].starts_with("c s approx arb int "), "{lines:?}");
        assert_eq!(lines[4], "c s pac guarantees epsilon: 0.5 delta: 0.05");
    }
}

#[test]
fn a_stopped_run_prints_no_count() {
    for args in ["approxmc --timeout 0.2", "ganak -t 0.2 --appmct 1000"] {
        assert_eq!(feed(&mut command(args), hard()).with_status(3).solution_lines(), ["s UNKNOWN"]);
    }
}

#[test]
fn what_is_not_offered_is_an_error() {
    for (args, cause) in [
        ("ganak --mode 3 clean.cnf", "modes 0, 1, 2, 6 and 7"),
        ("ganak --tdvis out.dot clean.cnf", "not offered"),
        ("ganak --fast=1 clean.cnf", "no value"),
        ("ganak --verb --mode 5 clean.cnf", "--verb: a value is missing"),
        ("ganak clean.cnf --maxcache", "a value is missing"),
        ("approxmc --samples 5 clean.cnf", "not offered"),
        ("approxmc --threshold 5 clean.cnf", "--threshold: not a flag"),
        ("approxmc --epsilon -1 clean.cnf", "above 0"),
        ("approxmc clean.cnf crlf.cnf", "one file"),
        ("-q approxmc clean.cnf", "before all options"),
    ] {
        run(args).assert_fails(2, cause);
    }
    for args in ["approxmc", "ganak --mode 0"] {
        feed(&mut command(args), WEIGHTED).assert_fails(1, "--ignore-weights");
    }
}

#[test]
fn ganak_counts_weights() {
    for (args, line) in [
        ("ganak", "c s exact arb frac 13/10"),
        ("ganak --mode 1", "c o exact quadruple float 1.3000000000000000000e+00"),
        ("ganak --mode 7", "c s exact quadruple float 1.3000000000000000000e+00"),
        ("approxmc --ignore-weights", "s mc 3"),
    ] {
        assert_has_line(feed(&mut command(args), WEIGHTED), line);
    }
}

#[test]
fn the_peers_project_qdimacs_on_the_other_block() {
    for (args, count) in [
        ("approxmc", 2),
        ("ganak", 2),
        ("- --format competition", 3),
        ("- --format competition --project exists", 3),
        ("- --format competition --project forall", 2),
    ] {
        assert_has_line(feed(&mut command(args), QDIMACS), &format!("s mc {count}"));
    }
    run("no-projection.cnf --project forall").assert_fails(2, "has none");
}

#[test]
fn a_flag_of_a_peer_gets_a_hint() {
    for args in ["--verb 0 clean.cnf", "-v 0 clean.cnf", "--mode=0 clean.cnf", "-cs 80 clean.cnf"] {
        run(args).assert_fails(2, "`ubcount approxmc ARGS` and `ubcount ganak ARGS`");
    }
    assert!(!run("--sed 1 -q -s 2 clean.cnf").with_status(2).stderr.contains("ganak"));
}

#[test]
fn help_and_version_say_what_runs() {
    assert!(run("ganak --help").with_status(0).stdout.contains("--appmct"));
    assert!(run("approxmc --version").with_status(0).stdout.starts_with("c o ubcount "));
}

#[test]
fn unigen_and_ganak_write_their_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let (name, written) = (path.display(), || fs::read_to_string(&path).unwrap());
    run(&format!("unigen --samples 7 clean.cnf {name}")).with_status(0);
    assert_eq!(written().lines().filter(|line| line.ends_with(" 0")).count(), 7);
    let compiled = feed(&mut command(&format!("ganak --compile {name}")), WEIGHTED);
    assert_has_line(compiled, "c s exact arb frac 13/10");
    assert_eq!(Nnf::parse(&written()).unwrap().models(3).unwrap(), [1, 2, 3].into());
}
