//! One weight as text. It is read and written exactly, never by way of a double.

use ubcount_numbers::{Complex, Count, Fraction, Signed};

use ubcount_text::Error;
use ubcount_text::weight::{power_of_ten, read};

/// A decimal of up to this length is written even where P/Q is shorter, since more tools read it.
const SHORT_DECIMAL_BYTES: usize = 40;

/// Reads a weight: a decimal, with or without an exponent, or a quotient of whole numbers.
///
/// Negative and complex weights are refused, and so are those over the [`limits`](crate::limits).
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
    let indices = denominator.bits();
    let shifted = weight * &Fraction::from(power_of_ten(indices));
    if shifted.denominator() != Count::ONE {
        return quotient;
    }
    let digits = shifted.numerator().to_string();
    let digits = "0".repeat((indices + 1).saturating_sub(digits.len())) + &digits;
    let (before_point, after_point) = digits.split_at(digits.len() - indices);
    let decimal = format!("{before_point}.{}", after_point.trim_end_matches('0'));
    if decimal.len() <= quotient.len().max(SHORT_DECIMAL_BYTES) { decimal } else { quotient }
}
