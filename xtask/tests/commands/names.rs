//! Names stay text in every output.

use crate::sandbox::{Sandbox, bench};

const NAME: &str = "=1+1 <img src=x> $(touch oops).cnf";

#[test]
fn hostile_names_are_counted_and_inert() {
    let files = [NAME, &format!("@<img src=y>/{NAME}"), "x/-\u{1b}[2J\n\",=2.cnf"];
    let sandbox = Sandbox::with_corpus(&files);
    sandbox.script("peer", r#"echo s mc $(( $(wc -c < "$1") * 4 ))"#);
    sandbox.succeeds(&bench("--out out --timeout 60 --peer '+<img z>=peer {}'"));

    let rows = sandbox.rows("out");
    assert_eq!(rows.iter().filter(|row| row["status"] == "solved").count(), 15);
    assert!(rows.iter().any(|row| row["file"] == format!("'{NAME}") && row["count"] == "10"));
    assert!(
        rows.iter()
            .flat_map(|row| row.values())
            .all(|cell| !cell.starts_with(['=', '+', '-', '@']))
    );
    assert!(!sandbox.path("oops").exists());

    let page = sandbox.read("out/report.html");
    assert!(page.contains("=1+1 &lt;img src=x&gt; $(touch oops).cnf"));
    for output in [page, sandbox.read("out/cactus.svg")] {
        assert!(
            output.contains("+&lt;img z&gt;")
                && !output.contains("<img")
                && !output.contains('\u{1b}')
        );
    }
    let summary = sandbox.succeeds("report out");
    assert!(summary.contains("x/-\\u{1b}[2J\\n") && !summary.contains('\u{1b}'));
}
