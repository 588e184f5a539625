//! The reader on any bytes: no panic, and whatever it accepts survives being written and read again.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use ubcount_dimacs::{Format, Reader, write};

/// Printing a longer multiplier is slow enough to starve the search.
const MOST_MULTIPLIER_BITS: usize = 1 << 14;

/// The longest text of a formula to write back, in variable occurrences.
const MOST_OCCURRENCES: usize = 1 << 16;

fuzz_target!(|bytes: &[u8]| -> Corpus {
    let lenient = Reader::new().ignore_weights(true).ignore_projection(true).read(bytes);
    let reader = Reader::new();
    let formula = match reader.read(bytes) {
        Ok(parsed) if parsed.format == Format::Cnf => parsed.formula,
        Ok(_) => return Corpus::Reject,
        Err(error) => {
            assert!(!error.to_string().contains(char::is_control), "{error:?}");
            return Corpus::Keep;
        }
    };
    if let Ok(lenient) = lenient {
        assert!(lenient.formula.clauses().eq(formula.clauses()));
    }
    let size = formula.size() + formula.weighted_vars().count();
    if formula.multiplier().bits() > MOST_MULTIPLIER_BITS || size > MOST_OCCURRENCES {
        return Corpus::Reject;
    }
    let mut text = Vec::new();
    write(&formula, &mut text).unwrap();
    let again = reader.read(&text[..]).unwrap();
    assert_eq!((again.formula, again.warnings), (formula, vec![]));
    Corpus::Keep
});
