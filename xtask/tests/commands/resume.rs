//! Broken, sharded and extended runs.

use crate::sandbox::{CsvRow, Sandbox, bench, eventually, is_alive};

const FILES: [&str; 3] = ["x/a.cnf", "x/b.qdimacs.gz", "y/c"];

fn without_measurements(mut rows: Vec<CsvRow>) -> Vec<CsvRow> {
    let varying = ["wall_seconds", "cpu_seconds", "peak_megabytes", "threads", "commit"];
    rows.iter_mut().for_each(|row| row.retain(|column, _| !varying.contains(&&column[..])));
    rows
}

#[test]
fn the_default_configurations_run_on_each_formula_and_nothing_else() {
    let sandbox = Sandbox::with_corpus(&FILES);
    sandbox.write("corpus/x/README.md", "counts of formulas\n");
    sandbox.write("corpus/x/.hidden.cnf", "");
    sandbox.succeeds(&bench("--out out --timeout 60 --threads 3"));
    let rows = sandbox.columns("out", "tool family file status count variables support_size");
    assert_eq!(rows.len(), 12);
    assert_eq!(rows[9], "count y y/c solved 12 3 2");
    let calls = sandbox.read("calls");
    let first: Vec<_> =
        calls.lines().take(4).filter_map(|call| call.split(" --format").next()).collect();
    let paper = ["count --support is --method hashing", "bound --support ubs --method hashing"];
    assert_eq!(first, [paper[0], paper[1], "count", "bound"]);
    assert!(calls.contains("--seed 1 --threads 3 /"));
}

#[test]
fn killed_and_sharded_runs_give_the_rows_of_an_unbroken_one() {
    let sandbox = Sandbox::with_corpus(&FILES);
    sandbox.succeeds(&bench("--out whole --timeout 60"));
    let whole = without_measurements(sandbox.rows("whole"));

    sandbox.write("hold", "b.qdimacs.gz");
    let (resumable, journal) = (bench("--out killed --timeout 60"), "killed/runs-1-of-1.jsonl");
    let mut harness = sandbox.command(&resumable).spawn().unwrap();
    eventually("the second file runs", || sandbox.path("held").exists());
    eventually("the first is stored", || sandbox.read(journal).matches('\n').count() == 4);
    sandbox.refuses(&resumable, "another `bench` is running this shard");
    harness.kill().unwrap();
    harness.wait().unwrap();
    let finished = sandbox.read(journal);
    sandbox.write(journal, &format!("{finished}{}", &finished[..90]));
    assert_eq!(sandbox.rows("killed").len(), 4);
    sandbox.write("hold", "");
    sandbox.write("calls", "");
    sandbox.succeeds(&resumable);
    assert_eq!(sandbox.read("calls").lines().count(), 8);
    assert!(sandbox.read(journal).starts_with(&finished));
    assert_eq!(without_measurements(sandbox.rows("killed")), whole);

    sandbox.write("calls", "");
    let shard = |k| {
        sandbox.command(&bench(&format!("--out shards --timeout 60 -j2 --shard {k}/2"))).spawn()
    };
    for mut shard in [1, 2].map(|k| shard(k).unwrap()) {
        assert!(shard.wait().unwrap().success());
    }
    sandbox.succeeds(&bench("--out shards --timeout 60"));
    assert_eq!(sandbox.read("calls").lines().count(), 12);
    assert_eq!(without_measurements(sandbox.rows("shards")), whole);
}

#[test]
fn no_process_outlives_a_killed_harness() {
    let sandbox = Sandbox::with_corpus(&FILES);
    sandbox.script("ubcount", "sleep 600 & echo $$ $! > pids; wait");
    let mut harness = sandbox.command(&bench("--out out --timeout 600")).spawn().unwrap();
    eventually("the run starts", || sandbox.read("pids").ends_with('\n'));
    harness.kill().unwrap();
    harness.wait().unwrap();
    eventually("its processes end", || !sandbox.read("pids").split_whitespace().any(is_alive));
}

#[test]
fn a_result_that_lacks_only_its_newline_is_kept() {
    let sandbox = Sandbox::with_corpus(&FILES);
    sandbox.succeeds(&bench("--out out --timeout 60 --only count --filter x/a"));
    sandbox.write("out/runs-1-of-1.jsonl", sandbox.read("out/runs-1-of-1.jsonl").trim_end());
    sandbox.succeeds(&bench("--out out --timeout 60 --only count"));
    assert_eq!((sandbox.read("calls").lines().count(), sandbox.rows("out").len()), (3, 3));
}

#[test]
fn a_folder_takes_more_tools_files_and_seeds_but_no_other_setup() {
    let sandbox = Sandbox::with_corpus(&FILES);
    sandbox.write("list", "y/c\n");
    sandbox.succeeds(&bench("--out out --timeout 60 --config c=count --files list"));
    sandbox.script("peer", "echo s mc 7");
    sandbox.succeeds(&bench(
        "--out out --timeout 60 --config c=count --peer p=peer --seeds 2 --filter a,y/",
    ));
    let rows = sandbox.columns("out", "file tool seed");
    assert_eq!(rows[rows.len() - 3..], ["y/c c 1", "y/c c 2", "y/c p 1"]);

    let again = bench("--out out --timeout 60");
    sandbox.refuses(&bench("--out out --timeout 61"), "earlier runs had a timeout of 60 s");
    sandbox.refuses(&format!("{again} --memory-limit 99"), "the limits differ");
    sandbox.refuses(&format!("{again} --config c=bound"), "it was `count`, not `bound`");
    sandbox.write("corpus/y/c", "p cnf 9 0\n");
    sandbox.refuses(&again, "y/c has changed");
    sandbox.script("ubcount", "exit 1");
    sandbox.refuses(&again, "the build differs");
}

#[test]
fn bad_arguments_are_refused_before_anything_is_written() {
    let sandbox = Sandbox::with_corpus(&FILES);
    sandbox.write("list", "x/none.cnf\n");
    for (options, reason) in [
        ("--shard 0/2", "between 1 and N"),
        ("--shard 3/2", "between 1 and N"),
        ("--jobs 0", "--jobs"),
        ("--peer nameless", "expected a name"),
        ("--peer p=no-such-counter", "not a program"),
        ("--peer count=true", "given twice"),
        ("--only none", "is none of"),
        ("--files list", "x/none.cnf"),
        ("--filter zzz", "leave no formula"),
        ("--reference list", "needs the column"),
    ] {
        sandbox.refuses(&bench(&format!("--out out --timeout 1 {options}")), reason);
    }
    sandbox.refuses(&bench("--out out --timeout nan"), "seconds above 0");
    sandbox.refuses("bench --corpus none --out out --timeout 1", "cannot read the corpus none");
    assert!(!sandbox.path("out").exists());
}
