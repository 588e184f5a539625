//! The reader of AIGER on any bytes.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus { ubcount_fuzz::check("a", bytes) });
