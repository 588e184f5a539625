//! Tokens of the formats that have punctuation, and in which a line end is only a blank.

use super::Scanner;
use crate::{Error, ErrorKind, limits, quote};

/// How a format's text splits into tokens.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// Each of these bytes is a token by itself.
    pub marks: &'static [u8],
    /// Each of these bytes opens a token that goes on to the same byte.
    pub quotes: &'static [u8],
    /// What opens and what closes each kind of comment. A closing `\n` is any line end.
    pub comments: &'static [(&'static str, &'static str)],
    /// The longest token, in bytes.
    pub longest: usize,
}

impl Syntax {
    /// Words between blanks, and nothing else.
    pub const WORDS: Self =
        Self { marks: b"", quotes: b"", comments: &[], longest: limits::TOKEN_BYTES };
}

impl Scanner<'_> {
    /// Reads the next token as the [`word`](Self::word), on this line or a later one, and returns it.
    /// It is empty at the end of the text. A quoted token keeps its quotes.
    pub fn token(&mut self, syntax: &Syntax) -> Result<&[u8], Error> {
        self.skip_space()?;
        while self.skip_comment(syntax)? {
            self.skip_space()?;
        }
        self.start_word(true);
        match *self.ahead()? {
            [mark, ..] if syntax.marks.contains(&mark) => {
                self.push(mark);
                self.next += 1;
            }
            [opening, ..] if syntax.quotes.contains(&opening) => {
                self.read_quoted(opening, syntax.longest)?;
            }
            _ => self.read_word(syntax.longest, |byte| {
                let is_comment = |comment: &(&str, &str)| comment.0.as_bytes() == [byte];
                syntax.marks.iter().chain(syntax.quotes).any(|&mark| mark == byte)
                    || syntax.comments.iter().any(is_comment)
            })?,
        }
        if self.word.len() > syntax.longest {
            let what = format!("the token {}", quote(&self.spelling));
            return Err(self.error(ErrorKind::limit(what, syntax.longest, "bytes")));
        }
        Ok(&self.word)
    }

    /// Reads the next token, which must be `word`.
    pub fn expect(
        &mut self,
        syntax: &Syntax,
        word: &str,
        expected: &'static str,
    ) -> Result<(), Error> {
        if self.token(syntax)? == word.as_bytes() { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// The token as a name: as it is written, but for its quotes, and with blanks for control characters.
    pub fn name(&self, syntax: &Syntax) -> String {
        let bare = match self.spelling() {
            [opening, bare @ .., _] if syntax.quotes.contains(opening) => bare,
            bare => bare,
        };
        String::from_utf8_lossy(bare).replace(char::is_control, " ")
    }

    /// Passes over blanks and line ends.
    pub fn skip_space(&mut self) -> Result<(), Error> {
        self.skip_blanks()?;
        while matches!(self.ahead()?, [b'\n' | b'\r', ..]) {
            self.next_line()?;
            self.skip_blank_lines();
            self.skip_blanks()?;
        }
        Ok(())
    }

    /// Tells whether a comment was ahead.
    fn skip_comment(&mut self, syntax: &Syntax) -> Result<bool, Error> {
        let ahead = self.ahead()?;
        match syntax.comments.iter().find(|comment| ahead.starts_with(comment.0.as_bytes())) {
            None => return Ok(false),
            Some((_, "\n")) => self.skip_line()?,
            Some((opening, closing)) => {
                self.start_word(true);
                self.next += opening.len();
                while !self.ahead()?.starts_with(closing.as_bytes()) {
                    self.text_byte()?
                        .ok_or_else(|| self.invalid("this comment is never closed"))?;
                }
                self.next += closing.len();
            }
        }
        Ok(true)
    }

    fn read_quoted(&mut self, opening: u8, longest: usize) -> Result<(), Error> {
        while self.word.len() <= longest
            && !(self.word.len() > 1 && self.word.ends_with(&[opening]))
        {
            let byte =
                self.text_byte()?.ok_or_else(|| self.invalid("this quote is never closed"))?;
            self.push(byte);
        }
        Ok(())
    }

    /// Reads one byte, with `\n` for any line end.
    fn text_byte(&mut self) -> Result<Option<u8>, Error> {
        match self.ahead()? {
            [b'\r', ..] => self.next_line().map(|_| Some(b'\n')),
            _ => self.byte(),
        }
    }
}
