//! An out folder that each release wrote, with the `results.csv` that it made of it. Only names of the
//! machine were changed. Never regenerate them.

use std::path::Path;

use crate::sandbox::{CsvRow, Sandbox};

#[test]
fn released_folders_open_whole() {
    opens_whole("release-0.1", 12);
    opens_whole("release-afbc049", 10);
}

fn opens_whole(folder: &str, runs: usize) {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(folder);
    let sandbox = Sandbox::with_corpus(&[]);
    for name in ["setup.json", "runs-1-of-1.jsonl", "reference.tsv"] {
        sandbox
            .write(&format!("out/{name}"), &std::fs::read_to_string(fixture.join(name)).unwrap());
    }
    let released = csv::Reader::from_path(fixture.join("results.csv")).unwrap().into_deserialize();
    let released: Vec<CsvRow> = released.collect::<Result<_, _>>().unwrap();
    let mut rows = sandbox.rows("out");
    rows.iter_mut().for_each(|row| row.retain(|column, _| released[0].contains_key(column)));
    assert_eq!((rows.len(), rows), (runs, released));

    let header = |path: &Path| csv::Reader::from_path(path).unwrap().headers().unwrap().clone();
    let (old, new) =
        (header(&fixture.join("results.csv")), header(&sandbox.path("out/results.csv")));
    assert!(new.iter().take(old.len()).eq(&old), "new columns go last");
    assert!(
        sandbox
            .read("out/report.html")
            .contains("<td>cases/clean.cnf</td><td>7</td><td>5</td><td>= 12<")
    );
}

#[test]
fn a_released_setup_is_still_enforced() {
    let sandbox = Sandbox::with_corpus(&["x/a.cnf"]);
    sandbox.write("out/setup.json", include_str!("../fixtures/release-0.1/setup.json"));
    let bench = crate::sandbox::bench("--out out --timeout 0.5 --memory-limit 500");
    sandbox.refuses(&bench, "earlier runs used the binary with SHA-256 06f028e6bbdb");
}
