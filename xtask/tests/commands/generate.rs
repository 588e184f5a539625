//! Generated corpora.

use ubcount_tests::brute_force;

use crate::sandbox::Sandbox;

#[test]
fn written_files_have_the_counts_of_the_reference_table() {
    let sandbox = Sandbox::with_corpus(&[]);
    sandbox.succeeds("generate --out corpus --family qbf,circuit,bnn --size 2");
    sandbox.succeeds("generate --out corpus --family theorems,logic --size 8");
    let table = sandbox.read("corpus/reference.tsv");
    let rows: Vec<_> = table.lines().skip(1).filter_map(|row| row.split_once('\t')).collect();
    assert_eq!(rows.len(), 12);
    for (file, count) in rows {
        let parsed = ubcount_dimacs::read_path(sandbox.path("corpus").join(file)).unwrap();
        assert_eq!(brute_force::count(&parsed.formula).to_string(), count, "{file}");
    }
    assert!(sandbox.read("corpus/qbf/adder-2-s1.qdimacs").contains("\na 1 2 3 4 0\ne 5 6 "));
}

#[test]
fn the_seed_alone_decides_the_files() {
    let sandbox = Sandbox::with_corpus(&[]);
    let text = |out: &str, seed: u64| {
        sandbox.succeeds(&format!("generate --out {out} --family logic --size 500 --seed {seed}"));
        sandbox.read(&format!("{out}/logic/logic-500-s{seed}.cnf"))
    };
    assert_eq!(text("a", 1), text("b", 1));
    assert_ne!(text("a", 1), text("a", 2));
    sandbox.refuses("generate --family theorems --size 1", "2 to 4096");
}

#[test]
fn a_large_ball_gets_an_estimate_beside_the_exact_counts() {
    let sandbox = Sandbox::with_corpus(&[]);
    for size in [10, 40, 12] {
        sandbox
            .succeeds(&format!("generate --out c --family robustness --neurons 9 --size {size}"));
    }
    let table = sandbox.read("c/reference.tsv");
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.iter().map(Vec::len).collect::<Vec<_>>(), [3, 2, 2, 3]);
    assert_eq!(rows[3][..2], ["robustness/sorter-h9-r10-40-s1.cnf", ""]);
    // The ball has 2^30.19 points.
    assert!((20.2..30.2).contains(&rows[3][2].parse::<f64>().unwrap()));
    sandbox.refuses("generate --family robustness --size 784 --encoding bdd", "over the limit");
}
