//! The factor on a `c MUST MULTIPLY BY` line, which preprocessors write.

use ubcount_formula::Count;

use crate::scanner::{Scanner, natural};
use crate::{Error, ErrorKind, limits};

const EXPECTED: &str = "a whole multiplier, such as `12`, `2**40` or `3*2**40`";

/// Just above log₁₀ 2 digits for each bit.
const MOST_DIGITS: usize = limits::MULTIPLIER_BITS / 1000 * 302;

/// Reads the rest of the line: the factor, and perhaps a closing 0.
pub(crate) fn read(scanner: &mut Scanner) -> Result<Count, Error> {
    scanner.advance_up_to(MOST_DIGITS)?;
    let too_large = || {
        ErrorKind::limit("the multiplier", limits::MULTIPLIER_BITS, "bits").at(scanner.position())
    };
    if scanner.word().len() > MOST_DIGITS {
        return Err(too_large());
    }
    let (factor, doublings) = split(scanner.word()).ok_or_else(|| scanner.unexpected(EXPECTED))?;
    if doublings.saturating_add(factor.bits() as u64) > limits::MULTIPLIER_BITS as u64 {
        return Err(too_large());
    }
    if scanner.advance()? && (scanner.word() != b"0" || scanner.advance()?) {
        return Err(scanner.unexpected("the end of the line after the multiplier"));
    }
    Ok(factor << doublings as usize)
}

/// The factor and the exponent of `N`, `2**K` or `N*2**K`; `^` may stand for `**`.
fn split(word: &[u8]) -> Option<(Count, u64)> {
    let text = str::from_utf8(word).ok()?;
    let Some((factor, exponent)) = text.split_once("2**").or_else(|| text.split_once("2^")) else {
        return Some((text.parse().ok()?, 0));
    };
    let factor = if factor.is_empty() { "1" } else { factor.strip_suffix('*')? };
    Some((factor.parse().ok()?, natural(exponent.as_bytes())?))
}
