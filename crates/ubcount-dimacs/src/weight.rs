//! One weight as text. It is read and written exactly, never by way of a double.

use ubcount_numbers::{Complex, Count, Fraction, Signed};

use crate::error::quote;
use crate::scanner::natural;
use crate::{Error, ErrorKind, limits};

const EXPECTED: &str = "a weight, such as `0.25`, `1.5e-9` or `3/10`";

/// A decimal of up to this length is written even where P/Q is shorter, since more tools read it.
const SHORT_DECIMAL_BYTES: usize = 40;

/// Reads a weight: a decimal, with or without an exponent, or a quotient of whole numbers.
///
/// Negative and complex weights are refused, and so are those over the [`limits`].
///
/// ```
/// use ubcount_dimacs::parse_weight;
///
/// assert_eq!(parse_weight("2.5E-1")?.to_string(), "1/4");
/// assert_eq!(parse_weight("0.1")?, parse_weight("1/10")?);
/// assert!(parse_weight("-0.5").is_err());
/// # Ok::<(), ubcount_dimacs::Error>(())
/// ```
pub fn parse_weight(text: &str) -> Result<Fraction, Error> {
    Ok(read(text.trim().as_bytes())?)
}

/// Like [`parse_weight`], but also for `-0.5`, `0.4+0.2i` and `0.4 + -1/5i`.
pub fn parse_complex_weight(text: &str) -> Result<Complex, Error> {
    let words: Vec<_> =
        text.split_whitespace().map(|word| word.to_ascii_lowercase().into_bytes()).collect();
    Ok(crate::parser::number::of_words(&words, false)?)
}

pub(crate) fn read(word: &[u8]) -> Result<Fraction, ErrorKind> {
    match read_signed(word)? {
        (true, _) => Err(ErrorKind::NegativeWeight),
        (false, weight) => Ok(weight),
    }
}

/// Whether the number is below 0, and its magnitude.
pub(crate) fn read_signed(word: &[u8]) -> Result<(bool, Fraction), ErrorKind> {
    if word.len() > limits::WEIGHT_BYTES {
        let what = format!("the weight {}", quote(word));
        return Err(ErrorKind::limit(what, limits::WEIGHT_BYTES, "bytes"));
    }
    let (has_minus, unsigned) = split_sign(word);
    let magnitude = match split_at_any(unsigned, b"/") {
        (top, Some(bottom)) => whole(top).zip(whole(bottom)).and_then(|(p, q)| Fraction::new(p, q)),
        (_, None) => decimal(unsigned)?,
    };
    match magnitude {
        Some(magnitude) => Ok((has_minus && !magnitude.is_zero(), magnitude)),
        None if looks_complex(word) => Err(ErrorKind::ComplexWeight),
        // The start is all that is shown, and the whole could pass for a token over its limit.
        None => Err(ErrorKind::unexpected(EXPECTED, &word[..word.len().min(limits::TOKEN_BYTES)])),
    }
}

/// Whether `word` is a complex number or a piece of one: `1+2i`, `(1,2)`, or the `+` of `1 + 2i`.
pub(crate) fn looks_complex(word: &[u8]) -> bool {
    match word {
        b"+" | b"-" | [.., b'0'..=b'9' | b'.' | b'*', b'i' | b'j' | b'I' | b'J'] => true,
        [b'(', inner @ ..] => inner.iter().any(|byte| b",ij".contains(byte)),
        _ => false,
    }
}

fn decimal(word: &[u8]) -> Result<Option<Fraction>, ErrorKind> {
    let (mantissa, exponent) = split_at_any(word, b"eE");
    let (before_point, after_point) = split_at_any(mantissa, b".");
    let after_point = after_point.unwrap_or_default();
    let (is_downward, exponent) = split_sign(exponent.unwrap_or(b"0"));
    let digits = whole(&[before_point, after_point].concat());
    let (Some(digits), Some(exponent)) = (digits, natural(exponent)) else { return Ok(None) };
    if exponent > limits::WEIGHT_EXPONENT as u64 {
        let what = format!("the exponent of {}", quote(word));
        return Err(ErrorKind::limit(what, limits::WEIGHT_EXPONENT, "in either direction"));
    }
    let (up, down) = if is_downward { (0, exponent as usize) } else { (exponent as usize, 0) };
    Ok(Fraction::new(&digits * &power_of_ten(up), power_of_ten(down + after_point.len())))
}

fn whole(digits: &[u8]) -> Option<Count> {
    str::from_utf8(digits).ok()?.parse().ok()
}

fn split_sign(word: &[u8]) -> (bool, &[u8]) {
    match word {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    }
}

fn split_at_any<'a>(word: &'a [u8], marks: &[u8]) -> (&'a [u8], Option<&'a [u8]>) {
    let place = word.iter().position(|byte| marks.contains(byte));
    place.map_or((word, None), |place| (&word[..place], Some(&word[place + 1..])))
}

fn power_of_ten(exponent: usize) -> Count {
    if exponent <= u64::MAX.ilog10() as usize {
        return Count::from(10u64.pow(exponent as u32));
    }
    let root = power_of_ten(exponent / 2);
    &(&root * &root) * &power_of_ten(exponent % 2)
}

/// `weight` with its sign, and in the competition's spelling if it is to be complex.
pub(crate) fn signed_text(weight: &Complex, is_complex: bool) -> String {
    let part = |part: &Signed, plus| {
        format!("{}{}", if part.is_negative() { "-" } else { plus }, text(part.magnitude()))
    };
    part(&weight.re, "") + &if is_complex { part(&weight.im, "+") + "i" } else { String::new() }
}

/// `weight` as a decimal if it has one of a fair length, or else as P/Q.
fn text(weight: &Fraction) -> String {
    let denominator = weight.denominator();
    if denominator == Count::ONE {
        return weight.numerator().to_string();
    }
    let quotient = weight.to_string();
    // If the denominator divides any power of ten, it divides this one.
    let places = denominator.bits();
    let shifted = weight * &Fraction::from(power_of_ten(places));
    if shifted.denominator() != Count::ONE {
        return quotient;
    }
    let digits = shifted.numerator().to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (before_point, after_point) = digits.split_at(digits.len() - places);
    let decimal = format!("{before_point}.{}", after_point.trim_end_matches('0'));
    if decimal.len() <= quotient.len().max(SHORT_DECIMAL_BYTES) { decimal } else { quotient }
}
