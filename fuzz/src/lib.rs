//! What the fuzz targets of the formats other than CNF check.

use libfuzzer_sys::Corpus;
use ubcount_dimacs::{read, write};

/// Sizes in this range are within the limits, and rightly take more time and memory than a search
/// can spare.
const COSTLY_SIZES: std::ops::Range<u64> = 200..100_000_000;

/// The largest formula to write as clauses, in variable occurrences and in variables.
const MOST_OCCURRENCES: usize = 1 << 12;

/// Reads `bytes`, after the `start` of their format unless they have it. There is no panic, a message
/// is safe to print, and whatever is accepted can be written as clauses and read again.
pub fn check(start: &str, bytes: &[u8]) -> Corpus {
    let text = [start.as_bytes(), bytes.strip_prefix(start.as_bytes()).unwrap_or(bytes)].concat();
    let numbers = text.split(|byte| !byte.is_ascii_digit()).flat_map(str::from_utf8);
    if numbers.flat_map(str::parse).any(|number| COSTLY_SIZES.contains(&number)) {
        return Corpus::Reject;
    }
    let formula = match read(&text[..]) {
        Ok(parsed) => parsed.formula,
        Err(error) => {
            assert!(!error.to_string().contains(char::is_control), "{error:?}");
            return Corpus::Keep;
        }
    };
    if formula.size().max(formula.var_count()) > MOST_OCCURRENCES {
        return Corpus::Reject;
    }
    let mut written = Vec::new();
    write(&formula, &mut written).unwrap();
    let (again, lowered) = (read(&written[..]).unwrap(), formula.lowered());
    assert_eq!(again.warnings, []);
    assert!(again.formula.clauses().eq(lowered.clauses()));
    assert_eq!(again.formula.projection(), lowered.projection());
    Corpus::Keep
}
