//! Runs that break a limit or fail.

use crate::sandbox::{Sandbox, bench, is_alive};

#[test]
fn a_timeout_keeps_our_bounds_and_leaves_no_process() {
    let sandbox = Sandbox::with_corpus(&["x/a.cnf"]);
    let bounds = r#"{"guarantee":"bounds","count":null,"lower_log2":3,"upper_log2":9}"#;
    sandbox.write("bounds", bounds);
    sandbox.script("ubcount", "trap 'cat bounds; exit 3' TERM; sleep 600 & wait");
    // It ignores SIGTERM, and on Linux one of its children leaves the process group.
    let detach = if cfg!(target_os = "linux") { "setsid" } else { "" };
    let start_children = format!("sleep 600 & one=$!; {detach} sleep 600 & echo $$ $one $! > pids");
    sandbox.script("stubborn", &format!("trap '' TERM; printf 's mc 12'; {start_children}; wait"));
    sandbox.succeeds(&bench("--out out --timeout 2 -j2 --config c=count --peer p=stubborn"));
    assert_eq!(
        sandbox.columns("out", "tool status count upper_log2"),
        ["c timeout  9", "p timeout  "]
    );
    assert_eq!(
        sandbox.read("pids").split_whitespace().map(is_alive).collect::<Vec<_>>(),
        [false; 3]
    );
}

#[test]
fn a_run_over_its_memory_is_stopped() {
    let sandbox = Sandbox::with_corpus(&["x/a.cnf"]);
    // `dd` holds a block of 200 MB while it waits to write it.
    sandbox.script("hungry", "dd if=/dev/zero bs=209715200 count=1 | sleep 30");
    sandbox.succeeds(&bench(
        "--out out --timeout 60 --memory-limit 50 --config c=count --peer p=hungry",
    ));
    let rows = sandbox.rows("out");
    let over = rows
        .iter()
        .map(|row| (&row["status"][..], row["peak_megabytes"].parse::<f64>().unwrap() > 50.0));
    assert_eq!(over.collect::<Vec<_>>(), [("solved", false), ("memout", true)]);
}

#[test]
fn only_a_count_with_a_clean_exit_solves_a_file() {
    let sandbox = Sandbox::with_corpus(&["x/a.cnf"]);
    sandbox.script("ubcount", "echo 'bad header' >&2; exit 1");
    sandbox.script("crash", "echo s mc 5; kill -KILL $$");
    sandbox.script("sat", "sleep 600 & echo s mc 5; exit 10");
    let peers = "--peer crash=crash --peer sat=sat --peer silent=true";
    sandbox.succeeds(&bench(&format!("--out out --timeout 60 --config c=count {peers}")));
    let rows = sandbox.columns("out", "tool status count");
    assert_eq!(rows, ["c failed ", "crash failed ", "sat solved 5", "silent failed "]);
    assert!(sandbox.read("out/report.html").contains("bad header"));
}
