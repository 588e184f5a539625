//! Reads a weight exactly, never by way of a double.

use ubcount_numbers::{Count, Fraction};

use crate::{ErrorKind, limits, natural, quote};

const EXPECTED: &str = "a weight, such as `0.25`, `1.5e-9` or `3/10`";

/// A decimal, with or without an exponent, or a quotient of whole numbers. It cannot be negative.
pub fn read(word: &[u8]) -> Result<Fraction, ErrorKind> {
    match read_signed(word)? {
        (true, _) => Err(ErrorKind::NegativeWeight),
        (false, weight) => Ok(weight),
    }
}

/// Whether the number is below 0, and its magnitude.
pub fn read_signed(word: &[u8]) -> Result<(bool, Fraction), ErrorKind> {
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
pub fn looks_complex(word: &[u8]) -> bool {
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
    let position = word.iter().position(|byte| marks.contains(byte));
    position.map_or((word, None), |position| (&word[..position], Some(&word[position + 1..])))
}

/// 10^`exponent`.
pub fn power_of_ten(exponent: usize) -> Count {
    if exponent <= u64::MAX.ilog10() as usize {
        return Count::from(10u64.pow(exponent as u32));
    }
    let root = power_of_ten(exponent / 2);
    &(&root * &root) * &power_of_ten(exponent % 2)
}
