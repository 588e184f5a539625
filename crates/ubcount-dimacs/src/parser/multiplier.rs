//! The factor on a `c MUST MULTIPLY BY` line, which preprocessors write.

use ubcount_numbers::{Complex, Count, Fraction};
use ubcount_text::{Error, ErrorKind, Scanner, limits, natural, weight};

use super::number;
use crate::Reader;

const EXPECTED_WHOLE: &str = "a whole multiplier, such as `12`, `2**40` or `3*2**40`";
const EXPECTED: &str = "a multiplier, such as `12`, `2**40`, `0.25` or `3/10`";

/// Just above log₁₀ 2 digits for each bit.
const MOST_DIGITS: usize = limits::MULTIPLIER_BITS / 1000 * 302;

/// Reads the rest of the line: the factor, and perhaps a closing 0. A factor that is not whole comes
/// from weights, so it needs those.
pub(crate) fn read(scanner: &mut Scanner, settings: Reader) -> Result<Complex, Error> {
    let may_be_a_weight = settings.keeps_weights();
    scanner.advance_up_to(MOST_DIGITS)?;
    let position = scanner.position();
    let too_large =
        || ErrorKind::limit("the multiplier", limits::MULTIPLIER_BITS, "bits").at(position);
    if scanner.word().len() > MOST_DIGITS {
        return Err(too_large());
    }
    let is_signed = may_be_a_weight && settings.signs;
    let is_power = scanner.word().iter().any(|byte| b"*^".contains(byte));
    if is_signed && !is_power && scanner.word().len() <= limits::WEIGHT_BYTES {
        return number::read(scanner, false);
    }
    let factor = match split(scanner.word()) {
        Some((factor, doublings)) => {
            if doublings.saturating_add(factor.bits() as u64) > limits::MULTIPLIER_BITS as u64 {
                return Err(too_large());
            }
            Fraction::from(factor << doublings as usize)
        }
        None if may_be_a_weight => weight::read(scanner.word()).map_err(|kind| match kind {
            ErrorKind::Unexpected { .. } => scanner.unexpected(EXPECTED),
            kind => kind.at(position),
        })?,
        None => return Err(scanner.unexpected(EXPECTED_WHOLE)),
    };
    if scanner.advance()? && (scanner.word() != b"0" || scanner.advance()?) {
        return Err(match may_be_a_weight && weight::looks_complex(scanner.word()) {
            true => ErrorKind::ComplexWeight.at(position),
            false => scanner.unexpected("the end of the line after the multiplier"),
        });
    }
    Ok(factor.into())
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
