//! Shuffled corpora.

use std::collections::BTreeSet;

use ubcount_dimacs::Reader;
use ubcount_formula::Formula;
use ubcount_numbers::Fraction;
use ubcount_tests::brute_force;

use crate::sandbox::Sandbox;

const PLAIN: &str = "p cnf 7 5\nc p show 1 2 4 6 7 0\nc MUST MULTIPLY BY 3\n\
                     1 2 3 0\n-1 -4 0\n-3 5 0\n4 -6 7 0\nx 1 -5 6 0\n";
const WEIGHTS: &str = "w 1 0.1\nw 2 0.25\nw 4 -1\nw 6 0.9\n";

fn weighted_count(formula: &Formula) -> Fraction {
    let projection = formula.projection();
    let mask = brute_force::mask(projection.iter());
    let models: BTreeSet<u32> = brute_force::models(formula).iter().map(|m| m & mask).collect();
    let weight = |model: u32| {
        let lits = projection.iter().map(|var| var.lit(model >> var.index() & 1 == 1));
        lits.fold(formula.factor(), |product, lit| &product * &formula.weight(lit))
    };
    models.into_iter().fold(Fraction::ZERO, |sum, model| &sum + &weight(model))
}

#[test]
fn formulas_change_and_their_counts_stay() {
    let sandbox = Sandbox::with_corpus(&[]);
    sandbox.write("corpus/x/plain.cnf.xz", PLAIN);
    sandbox.write("corpus/x/weighted.cnf.gz", &format!("{PLAIN}{WEIGHTS}"));
    sandbox.write("corpus/reference.tsv", "count\tfile\n1\tx/gone.cnf\n2\tx/plain.cnf.xz\n");
    let read = |name: &str| Reader::new().read_path(sandbox.path(name)).unwrap().formula;
    for seed in 1..=8 {
        sandbox.succeeds(&format!("shuffle --corpus corpus --out {seed} --seed {seed}"));
        for (old, new) in [("plain.cnf.xz", "plain.cnf"), ("weighted.cnf.gz", "weighted.cnf.gz")] {
            let (old, new) = (read(&format!("corpus/x/{old}")), read(&format!("{seed}/x/{new}")));
            assert!(old.clauses().ne(new.clauses()) && old.is_weighted() == new.is_weighted());
            assert_eq!(weighted_count(&old), weighted_count(&new));
        }
    }
    assert_eq!(sandbox.read("1/reference.tsv"), "count\tfile\n2\tx/plain.cnf\n");
    sandbox.succeeds("shuffle --corpus corpus --out again --filter plain");
    assert_eq!(sandbox.read("again/x/plain.cnf"), sandbox.read("1/x/plain.cnf"));
    assert_ne!(sandbox.read("2/x/plain.cnf"), sandbox.read("1/x/plain.cnf"));
    sandbox.refuses("shuffle --corpus corpus --out corpus/more", "outside the corpus");
}
