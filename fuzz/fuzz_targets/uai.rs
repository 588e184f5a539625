//! The reader of UAI on any bytes.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    let mut network = ubcount_dimacs::read(&b"MARKOV 3 2 3 1 0"[..]).unwrap().formula;
    drop(ubcount_dimacs::read_evidence(&mut network, bytes));
    ubcount_fuzz::check(if bytes.starts_with(b"B") { "BAYES" } else { "MARKOV" }, bytes)
});
