//! A weight that may have a sign or an imaginary part, and may spread over several words.

use ubcount_numbers::{Complex, Signed};
use ubcount_text::{Error, ErrorKind, Scanner, limits, quote, weight};

/// `RE + - IM i` has this many.
const MOST_WORDS: usize = 5;

/// Reads from the scanner's word to the end of the line or a comment: `RE`, `RE+IMi` with any blanks around
/// its signs, or, if it `may_be_a_pair`, `RE IM 0`. Zeros may close the line.
pub(crate) fn read(scanner: &mut Scanner, may_be_a_pair: bool) -> Result<Complex, Error> {
    let (index, mut words, mut zeros) = (scanner.position(), vec![scanner.word().to_vec()], 0);
    while scanner.advance_up_to(limits::WEIGHT_BYTES)? && scanner.word() != b"c" {
        if scanner.word() == b"0" {
            zeros += 1;
        } else if zeros > 1 || words.len() == MOST_WORDS || zeros == 1 && scanner.word() != b"i" {
            return Err(scanner.unexpected("the end of the line after the weight's closing 0"));
        } else {
            words.extend((std::mem::take(&mut zeros) == 1).then(|| b"0".to_vec()));
            words.push(scanner.word().to_vec());
        }
    }
    of_words(&words, may_be_a_pair && zeros > 0).map_err(|kind| kind.at(index))
}

/// The words are in lower case.
pub(crate) fn of_words(words: &[Vec<u8>], may_be_a_pair: bool) -> Result<Complex, ErrorKind> {
    let is_joint = |[before, after]: &[Vec<u8>; 2]| {
        matches!((&before[..], &after[..]), ([.., b'+' | b'-'], _) | (_, [b'+' | b'-', ..] | b"i"))
    };
    let text = words.concat();
    match words {
        [_] if !text.ends_with(b"i") => real(&text).map(Complex::from),
        _ if text.ends_with(b"i") && words.array_windows().all(is_joint) => complex(&text),
        [re, im] if may_be_a_pair => real(re).and_then(|re| Ok(Complex { re, im: real(im)? })),
        _ => Err(unknown(&words.join(&b' '))),
    }
}

fn unknown(text: &[u8]) -> ErrorKind {
    let expected = "a weight and its closing 0, such as `-0.5 0`, `0.4+0.2i 0` or `0.4 0.2 0`";
    ErrorKind::Unexpected { expected, found: quote(text) }
}

fn real(word: &[u8]) -> Result<Signed, ErrorKind> {
    match weight::read_signed(word) {
        Err(ErrorKind::ComplexWeight) => Err(unknown(word)),
        read => read.map(|(is_negative, magnitude)| Signed::new(is_negative, magnitude)),
    }
}

/// `text` ends in `i`.
fn complex(text: &[u8]) -> Result<Complex, ErrorKind> {
    let parts = &text[..text.len() - 1];
    let is_operator = |[before, sign]: &[u8; 2]| *before != b'e' && matches!(sign, b'+' | b'-');
    let Some(last) = parts.array_windows().position(is_operator) else {
        return Ok(Complex { re: Signed::ZERO, im: real(parts)? });
    };
    let (re, im) = parts.split_at(last + 1);
    Ok(Complex { re: real(re)?, im: real(im.strip_prefix(b"+").unwrap_or(im))? })
}
