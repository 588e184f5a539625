//! The figures of a small stored run, worked out by hand.
//!
//! The fixture is also the proof that format 1 still opens: never regenerate it. Its limit is 10 s.
//! Times are support + counting, and counts are log₂.
//!
//! | file | truth | is-hashing | ubs-hashing | count | peer |
//! |---|---|---|---|---|---|
//! | x/a | 10 | 1+2, 10 | 1.5+0.5, 12 | 0.5, 1280 models | 2 |
//! | x/b | about 30 | 2+timeout | 3+1, 40 | 8 | 2 |
//! | y/c | 6 | 0.25+0.75, 6 | 0.5+0.5, 5 | timeout | 5 |
//! | y/d | 20 | 1+5, 20 | memout | 0.125, 21 | 0.1 |
//! | y/e | unknown | timeout | timeout | stopped | 0.32 |
//! | y/f | 5, by the runs | 1+1, 5 | 1+1, 18 | 1 | failed |

use crate::sandbox::{Sandbox, bench};

const RUNS: &str = include_str!("../fixtures/format-1/runs-1-of-1.jsonl");

fn stored(runs: &str) -> Sandbox {
    let sandbox = Sandbox::with_corpus(&[]);
    sandbox.write("out/runs.jsonl", runs);
    sandbox.write("out/reference.tsv", include_str!("../fixtures/format-1/reference.tsv"));
    sandbox
}

fn page() -> String {
    let sandbox = stored(RUNS);
    assert_eq!(sandbox.rows("out").len(), 24);
    sandbox.read("out/report.html")
}

/// The body of the table whose title starts with `title`, with `|` between cells.
fn table(page: &str, title: &str) -> Vec<String> {
    let (_, section) = page.split_once(&format!("<h2>{title}")).expect(title);
    let body = section.split_once("<tbody>").unwrap().1.split_once("</tbody>").unwrap().0;
    let rows = body.split_terminator("</td></tr>");
    rows.map(|row| row.replace("<tr><td>", "").replace("</td><td>", "|")).collect()
}

#[test]
fn solved_files_and_virtual_best_solvers() {
    // total | VBS of all, of counts, of IS and UBS | is, ubs, count, peer
    assert_eq!(
        table(&page(), "Table 1"),
        ["x|2|2|2|2|1|2|2|2", "y|4|4|4|3|3|2|2|3", "all|6|6|6|5|4|4|4|5"]
    );
}

#[test]
fn support_times_and_par2() {
    let all = [
        // (1+2+0.25+1+10+1)/6, (1.5+3+0.5+10+10+1)/6, (0.25+3+1+0.0625+1+0.5)/6
        "all|2.54|4.33|0.97",
        // (2+20+0.75+5+20+1)/6 = 8.125, (0.5+1+0.5+20+20+1)/6, (0.25+5+20+0.0625+20+0.5)/6
        "8.12|7.17|7.64",
        // (3+20+1+6+20+2)/6, (2+4+1+20+20+2)/6, (0.5+8+20+0.125+20+1)/6, (2+2+5+0.1+0.32+20)/6
        "8.67|8.17|8.27|4.90",
    ];
    let rows = table(&page(), "Table 2");
    assert_eq!(rows[0], "x|1.50|2.25|1.62|11.00|0.75|2.62|11.50|3.00|4.25|2.00");
    assert_eq!(rows[2], all.join("|"));
}

#[test]
fn errors_and_support_sizes() {
    let page = page();
    // The errors are −1, 2 and 13; √(2·13) = 5.10.
    assert_eq!(table(&page, "Error of the UBS"), ["3|1 (33%)|2 (67%)|1 (33%)|2.00|4.67|5.10"]);
    // The excesses are −1, 2, 10 and 13, and −1 is below −log₂ 1.8.
    assert_eq!(table(&page, "Tightness"), ["ubs-hashing|4|1 (25%)|0 (0%)|1 (25%)|6.00"]);
    // The ratios are 1/2, 1, 2 and 1/2.
    assert_eq!(table(&page, "UBS against"), ["4|2 (50%)|1 (25%)|1 (25%)|0.84"]);
    // The errors of `count` are 0.25 and 1.
    assert_eq!(table(&page, "Accuracy")[1], "count|3|2|1 (50%)|0.625|1.000");
}

#[test]
fn comparison_with_the_peer() {
    let page = page();
    // ⁴√(2/0.5 · 2/8 · 5/20 · 0.32/20) = 0.25; y/d is too quick to be timed.
    assert_eq!(table(&page, "Against the peers")[1], "count|peer|1|2|4|0.25|3.00");
    let beaten =
        ["x/b.cnf|8.00|peer|2.00", "y/c.cnf|timeout|peer|5.00", "y/e.cnf|stopped|peer|0.32"];
    assert_eq!(table(&page, "Where a peer beats count: 2 missed, 1 slower"), beaten);
}

#[test]
fn contradictions_come_first() {
    let page = page();
    assert!(page.split_once("<h2>").unwrap().1.starts_with("Contradictions: 2"));
    let expected = [
        "y/c.cnf|reference = 64|ubs-hashing ≲ 32|beyond the tolerances",
        "y/d.cnf|reference = 1048576|count ≈ 2097152|beyond the tolerances",
    ];
    assert_eq!(table(&page, "Contradictions"), expected);
    assert!(stored(RUNS).succeeds("report out").starts_with("Contradictions: 2"));
}

#[test]
fn the_page_holds_its_four_plots() {
    let page = page();
    assert_eq!(page.matches("<svg").count(), 4);
    for label in
        ["files solved, of 6", "time per file (s, log scale)", "peer: 5 counted", "error (bits"]
    {
        assert!(page.contains(label), "{label}");
    }
}

#[test]
fn counts_by_family_leave_out_bounds() {
    // files | is-hashing, count, peer | any peer, only a peer
    let expected = ["x|2|1|2|2|2|0", "y|4|3|2|3|3|2", "all|6|4|4|5|5|2"];
    assert_eq!(table(&page(), "Counted by family"), expected);
}

/// Runs a counter and a peer that print the comments `c ours` and `c peer` of each file.
fn replayed(files: &[(&str, &str, &str)], references: &str) -> Sandbox {
    let sandbox = Sandbox::with_corpus(&[]);
    let print = |name| format!("for file; do :; done; sed -n 's/^c {name} //p' \"$file\"");
    sandbox.script("ubcount", &format!("{}; ! grep -q bounds \"$file\" || exit 3", print("ours")));
    sandbox.script("peer", &print("peer"));
    for (name, ours, peer) in files {
        let text = format!("p cnf 3 0\nw 1 0.5\nc ours {{{ours}}}\nc peer {{{peer}}}\n");
        sandbox.write(&format!("corpus/x/{name}.cnf"), &text);
    }
    sandbox.write("corpus/reference.tsv", &format!("file\tlog2\tsource\n{references}"));
    sandbox.succeeds(&bench("--out out --timeout 60 --config count=count --peer peer=peer"));
    sandbox.succeeds("report out");
    sandbox
}

#[test]
fn weighted_counts_are_stored_and_compared() {
    let third = r#""guarantee":"exact","weighted":true,"count":"3.3e-1","fraction":"1/3""#;
    let tiny = r#""guarantee":"approximate","weighted":true,"count":"1.0e-1200","fraction":null"#;
    let stopped = r#""guarantee":"bounds","weighted":true,"lower_log2":-9.5,"estimate_log2":-7.0"#;
    let files = [
        ("a", third, r#""count":"2/6""#),
        ("b", third, r#""count":"0.33""#),
        ("c", tiny, r#""count":"0.0""#),
        ("d", stopped, r#""count":"1e-3""#),
    ];
    let references = "x/a.cnf\t-1.585\tpkc\nx/b.cnf\t-1.580\tpkc\nx/c.cnf\t-3986.3\tpkc\n";
    let sandbox = replayed(&files, references);
    let rows = sandbox.columns("out", "status variables fraction lower_log2 estimate_log2");
    assert_eq!(rows[..2], ["solved 3 1/3  ", "solved 3 1/3  "]);
    assert_eq!(rows[4..7], ["solved 3   ", "failed 3   ", "stopped 3  -9.5 -7"]);
    assert!(sandbox.columns("out", "log2")[4].starts_with("-3986.31"));
    let expected = ["x/b.cnf|reference = 2^-1.58|count = 1/3|certain: exact counts differ"];
    assert_eq!(table(&sandbox.read("out/report.html"), "Contradictions"), expected);
}

#[test]
fn intervals_of_uncounted_files() {
    let bounds = [("100", "120", "109"), ("380", "500", "403"), ("null", "60", "null"), ("2", "8", "4")]
        .map(|(lower, upper, estimate)| {
            format!(
                r#""guarantee":"bounds","lower_log2":{lower},"upper_log2":{upper},"estimate_log2":{estimate}"#
            )
        });
    let counted = r#""guarantee":"exact","count":"4""#;
    let mut files = vec![("e", counted, "")];
    files.extend(["a", "b", "c", "d"].into_iter().zip(&bounds).map(|(f, ours)| (f, &ours[..], "")));
    let references = "x/a.cnf\t110\nx/b.cnf\t399\nx/c.cnf\t30\nx/d.cnf\t6\n";
    let page = replayed(&files, references).read("out/report.html");
    // The widths are 20, 120, 60 and 6, and the ratios 0.83, 0.76, 0 and 0.25. Of the three large
    // counts, only 399 is near its bound, by the 5%. The errors are 1, 4 and 2.
    assert_eq!(table(&page, "Intervals on"), ["count|4|40.00|0.51|3|1 (33%)|3|2.00|4.00"]);
    assert_eq!(table(&page, "Intervals of count")[2], "x/c.cnf|–|60.00|60.00|–|30.00");
    assert!(page.contains("count: 4 uncounted"));
}

#[test]
fn unusable_folders_are_refused() {
    stored("").refuses("report out", "holds no results");
    stored("").refuses("report none", "cannot read none");
    stored(&format!("{RUNS}{{\"format\":2}}\n"))
        .refuses("report out", "line 25: it has format version 2");
    let mixed = RUNS.replacen("\"timeout_seconds\":10.0", "\"timeout_seconds\":20.0", 1);
    stored(&mixed).refuses("report out", "the limits differ");
}
