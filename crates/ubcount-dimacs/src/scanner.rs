//! Splits text into words and lines, in constant memory.
//!
//! [`Scanner::advance`] reads any word. [`Scanner::plain_numbers`] is a shortcut for the bulk of a
//! file: it stops before anything unusual, so the two never disagree.

use std::io::Read;

use crate::decode::Source;
use crate::error::quote;
use crate::{Error, ErrorKind, Position, limits};

/// Small enough to stay in the cache between the read and the scan.
const BUFFER_BYTES: usize = 1 << 16;

/// The longest blank: a three-byte character.
const LOOKAHEAD: usize = 3;

pub(crate) struct Scanner<'a> {
    source: Source<'a>,
    exhausted: bool,
    /// `buffer[next..end]` is yet to be scanned.
    buffer: Box<[u8]>,
    next: usize,
    end: usize,
    /// The offsets in the text of `buffer[0]` and of the current line.
    buffer_offset: u64,
    line_offset: u64,
    line: u64,
    word: Vec<u8>,
    word_position: Position,
    word_has_lower_case: bool,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(source: Source<'a>) -> Self {
        Self {
            source,
            exhausted: false,
            buffer: vec![0; BUFFER_BYTES].into(),
            next: 0,
            end: 0,
            buffer_offset: 0,
            line_offset: 0,
            line: 1,
            word: Vec::new(),
            word_position: Position { line: 1, column: 1 },
            word_has_lower_case: false,
        }
    }

    /// The word that [`advance`](Self::advance) read, in lower case. Empty at the end of a line.
    pub(crate) fn word(&self) -> &[u8] {
        &self.word
    }

    /// Whether the text has no lower-case letter in the word.
    pub(crate) fn is_in_capitals(&self) -> bool {
        !self.word_has_lower_case
    }

    pub(crate) fn position(&self) -> Position {
        self.word_position
    }

    /// Drops the first `length` bytes of the word.
    pub(crate) fn strip(&mut self, length: usize) {
        self.word.drain(..length);
        self.word_position.column += length as u64;
    }

    /// Reads the next word of this line, and tells whether there is one. A word over the token
    /// limit is cut one byte past it.
    pub(crate) fn advance(&mut self) -> Result<bool, Error> {
        self.advance_up_to(limits::TOKEN_BYTES)
    }

    pub(crate) fn advance_up_to(&mut self, longest: usize) -> Result<bool, Error> {
        self.word.clear();
        while let length @ 1.. = blank_length(self.ahead()?) {
            self.next += length;
            let spaces = self.buffer[self.next..self.end].iter().take_while(|&&byte| byte == b' ');
            self.next += spaces.count();
        }
        let column = self.buffer_offset + self.next as u64 - self.line_offset + 1;
        self.word_position = Position { line: self.line, column };
        self.word_has_lower_case = false;
        while self.word.len() <= longest {
            match self.ahead()? {
                [] | [b'\n' | b'\r', ..] => break,
                ahead if blank_length(ahead) > 0 => break,
                &[byte, ..] => {
                    self.word_has_lower_case |= byte.is_ascii_lowercase();
                    self.word.push(byte.to_ascii_lowercase());
                }
            }
            self.next += 1;
        }
        Ok(!self.word.is_empty())
    }

    /// The rest of the line as it is written, unless that is longer than a token may be.
    pub(crate) fn rest_of_line(&mut self) -> Result<Option<String>, Error> {
        let mut rest = Vec::new();
        while rest.len() <= limits::TOKEN_BYTES {
            match self.ahead()? {
                [] | [b'\n' | b'\r', ..] => return Ok(Some(String::from_utf8_lossy(&rest).into())),
                &[byte, ..] => rest.push(byte),
            }
            self.next += 1;
        }
        Ok(None)
    }

    /// Skips to the end of the line, where the word is empty.
    pub(crate) fn skip_line(&mut self) -> Result<(), Error> {
        self.word.clear();
        while !self.ahead()?.is_empty() {
            let rest = &self.buffer[self.next..self.end];
            let line_end = memchr::memchr2(b'\n', b'\r', rest);
            self.next += line_end.unwrap_or(rest.len());
            if line_end.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Steps from the end of a line to the next line, and tells whether there is one.
    pub(crate) fn next_line(&mut self) -> Result<bool, Error> {
        self.next += match self.ahead()? {
            [] => return Ok(false),
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        self.line += 1;
        self.line_offset = self.buffer_offset + self.next as u64;
        Ok(true)
    }

    /// Passes quickly over the plain blanks and line ends in the buffer.
    pub(crate) fn skip_blank_lines(&mut self) {
        self.plain_numbers(|_, _, _| false);
    }

    pub(crate) fn is_at_end(&mut self) -> Result<bool, Error> {
        Ok(self.ahead()?.is_empty())
    }

    /// The word as a literal or 0; `None` if it is no integer.
    pub(crate) fn number(&self) -> Result<Option<i64>, Error> {
        let (sign, digits) = match self.word() {
            [b'-', digits @ ..] => (-1, digits),
            [b'+', digits @ ..] | digits => (1, digits),
        };
        match natural(digits) {
            Some(value) if value > limits::VARIABLES as u64 => {
                let what = format!("variable {}", quote(digits));
                Err(ErrorKind::limit(what, limits::VARIABLES, "variables").at(self.position()))
            }
            Some(0) if sign < 0 => Ok(None),
            value => Ok(value.map(|value| sign * value as i64)),
        }
    }

    /// The error for a word that is not the `expected` one.
    pub(crate) fn unexpected(&self, expected: &'static str) -> Error {
        ErrorKind::unexpected(expected, self.word()).at(self.position())
    }

    /// Offers the numbers ahead to `accept`, as sign, magnitude and line, across lines. It stops
    /// before a number that is declined, any other word, and the last bytes in the buffer.
    #[inline]
    pub(crate) fn plain_numbers(&mut self, mut accept: impl FnMut(bool, u32, u64) -> bool) {
        let mut rest = &self.buffer[self.next..self.end];
        while let Some(window) = rest.first_chunk::<10>() {
            let length = match window {
                [b' ' | b'\t', ..] => 1,
                [b'\n', ..] | [b'\r', b'\n', ..] => {
                    let length = 1 + usize::from(window[0] == b'\r');
                    self.line += 1;
                    self.line_offset = self.buffer_offset + (self.end - rest.len() + length) as u64;
                    length
                }
                _ => {
                    let sign = usize::from(window[0] == b'-');
                    let (value, digits) = leading_digits(&window[sign..]);
                    let after = window[sign + digits];
                    let is_number = digits > 0 && matches!(after, b' ' | b'\n' | b'\r' | b'\t');
                    if !(is_number && accept(sign == 1, value, self.line)) {
                        break;
                    }
                    sign + digits + usize::from(after == b' ')
                }
            };
            rest = &rest[length..];
        }
        self.next = self.end - rest.len();
    }

    /// The bytes ahead: at least [`LOOKAHEAD`] of them, unless the text ends sooner.
    #[inline]
    fn ahead(&mut self) -> Result<&[u8], Error> {
        if self.end - self.next < LOOKAHEAD && !self.exhausted {
            self.refill()?;
        }
        Ok(&self.buffer[self.next..self.end])
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Error> {
        self.buffer.copy_within(self.next..self.end, 0);
        self.buffer_offset += self.next as u64;
        (self.next, self.end) = (0, self.end - self.next);
        while self.end < LOOKAHEAD && !self.exhausted {
            let length = self.source.read(&mut self.buffer[self.end..])?;
            self.exhausted = length == 0;
            self.end += length;
        }
        Ok(())
    }
}

/// The value of a string of digits within the token limit, saturating.
pub(crate) fn natural(digits: &[u8]) -> Option<u64> {
    let append = |value: u64, digit: &u8| {
        let append = || value.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
        digit.is_ascii_digit().then(append)
    };
    digits.iter().try_fold(0, append).filter(|_| (1..=limits::TOKEN_BYTES).contains(&digits.len()))
}

/// The length of the blank that `bytes` start with, or 0. Beyond ASCII these are the no-break space
/// in UTF-8 and Latin-1, the typographic spaces, and the byte order mark, which `cat` puts anywhere.
#[inline]
fn blank_length(bytes: &[u8]) -> usize {
    match bytes {
        [b' ' | b'\t' | 0x0b | 0x0c | 0xa0, ..] => 1,
        [0xc2, 0xa0, ..] => 2,
        [0xe2, 0x80, 0x80..=0x8a | 0xaf, ..] | [0xe3, 0x80, 0x80, ..] | [0xef, 0xbb, 0xbf, ..] => 3,
        _ => 0,
    }
}

/// The value and number of the digits that lead the first eight `bytes`, without a branch on length.
#[inline]
fn leading_digits(bytes: &[u8]) -> (u32, usize) {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let word = bytes.first_chunk().map_or(0, |&chunk| u64::from_le_bytes(chunk));
    let values = word ^ (EACH_BYTE * u64::from(b'0'));
    let above_nine = (values.wrapping_add(EACH_BYTE * (0x80 - 10)) | values) & (EACH_BYTE * 0x80);
    let digits = above_nine.trailing_zeros() / 8;
    let ones = values.unbounded_shl(64 - 8 * digits);
    let pairs = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    ((quads * 10_000 + (quads >> 32)) as u32, digits as usize)
}
