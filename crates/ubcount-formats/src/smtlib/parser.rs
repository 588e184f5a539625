//! Reads sorts and terms. The open parentheses are kept in a list, so no nesting overflows the stack.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use ubcount_numbers::Count;
use ubcount_text::{Error, ErrorKind, Position, Scanner, Syntax, limits, quote};

use super::operator::{Operator, Sort};
use super::terms::{Function, Id, Terms};

const SYNTAX: Syntax = Syntax {
    marks: b"()",
    quotes: b"|\"",
    comments: &[(";", "\n")],
    longest: "#b".len() + limits::WIDTH,
};

/// What a symbol stands for.
#[derive(Clone)]
pub(super) enum Meaning {
    Term(Id),
    Function(Rc<Function>),
    Operator(Operator),
}

/// A term whose closing parenthesis is yet to come.
enum Open {
    Application {
        name: String,
        meaning: Meaning,
        arguments: Vec<Id>,
        position: Position,
    },
    /// A `let` among its bindings. The last of the names waits for its term.
    Bindings {
        names: Vec<String>,
        terms: Vec<Id>,
    },
    /// A `let` in its body.
    Body {
        names: Vec<String>,
    },
    /// `(! TERM :named x)`.
    Annotation,
}

/// Each method that reads an item starts at its first token, and ends at its last.
pub(super) struct Parser<'a> {
    pub(super) scanner: Scanner<'a>,
    pub(super) terms: Terms,
    /// The meanings of each symbol, the innermost last.
    symbols: FxHashMap<String, Vec<Meaning>>,
    pub(super) sorts: FxHashMap<String, Sort>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(scanner: Scanner<'a>) -> Self {
        let sorts = [("Bool".to_owned(), Sort::Bool)].into_iter().collect();
        Self { scanner, terms: Terms::default(), symbols: FxHashMap::default(), sorts }
    }

    /// Reads the next token. Letter case matters.
    pub(super) fn next(&mut self) -> Result<&[u8], Error> {
        self.scanner.token(&SYNTAX)?;
        Ok(self.scanner.spelling())
    }

    pub(super) fn expect_open(&mut self, expected: &'static str) -> Result<(), Error> {
        self.scanner.expect(&SYNTAX, "(", expected)
    }

    pub(super) fn expect_close(&mut self) -> Result<(), Error> {
        self.scanner.expect(&SYNTAX, ")", "`)`")
    }

    /// Passes over the rest of a list.
    pub(super) fn skip_to_close(&mut self) -> Result<(), Error> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.next()? {
                b"(" => depth += 1,
                b")" => depth -= 1,
                b"" => return Err(self.scanner.unexpected("`)`")),
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn symbol(&self) -> Result<String, Error> {
        match self.scanner.word() {
            [] | [b'(' | b')' | b'"' | b'#' | b':' | b'0'..=b'9', ..] => {
                Err(self.scanner.unexpected("a symbol"))
            }
            _ => Ok(self.scanner.name(&SYNTAX)),
        }
    }

    pub(super) fn next_symbol(&mut self) -> Result<String, Error> {
        self.next()?;
        self.symbol()
    }

    /// Gives a symbol a meaning that hides any other, until [`unbind`](Self::unbind).
    pub(super) fn bind(&mut self, name: &str, meaning: Meaning) {
        self.symbols.entry(name.to_owned()).or_default().push(meaning);
    }

    pub(super) fn unbind(&mut self, names: &[String]) {
        names.iter().for_each(|name| drop(self.symbols.get_mut(name).and_then(Vec::pop)));
    }

    /// Gives a new symbol its meaning for the rest of the script.
    pub(super) fn define(&mut self, name: &str, meaning: Meaning) -> Result<(), Error> {
        if self.symbols.get(name).is_some_and(|meanings| !meanings.is_empty()) {
            return Err(self
                .scanner
                .invalid(format!("{} is declared twice", quote(name.as_bytes()))));
        }
        self.bind(name, meaning);
        Ok(())
    }

    fn meaning(&self, name: &str) -> Result<Meaning, Error> {
        let bound = self.symbols.get(name).and_then(|meanings| meanings.last().cloned());
        bound.or_else(|| Operator::named(name).map(Meaning::Operator)).ok_or_else(|| {
            let quoted = quote(name.as_bytes());
            match name {
                "forall" | "exists" => {
                    self.scanner.unsupported(format!("quantifiers, such as {quoted}, are"))
                }
                "select" | "store" | "lambda" => {
                    self.scanner.unsupported(format!("arrays, as with {quoted}, are"))
                }
                _ => self
                    .scanner
                    .invalid(format!("{quoted} is neither declared nor an operator of QF_BV")),
            }
        })
    }

    /// Reads the next sort.
    pub(super) fn next_sort(&mut self) -> Result<Sort, Error> {
        if self.next()? != b"(" {
            if let Some(&sort) = self.sorts.get(&self.symbol()?) {
                return Ok(sort);
            }
        } else if self.next()? == b"_" && self.next()? == b"BitVec" {
            let sort = self.next_width()?;
            return self.expect_close().map(|()| sort);
        }
        let name = quote(self.symbol()?.as_bytes());
        Err(self
            .scanner
            .unsupported(format!("sorts other than Bool and BitVec, such as {name}, are")))
    }

    fn next_width(&mut self) -> Result<Sort, Error> {
        self.next()?;
        match self.scanner.natural("a width")? {
            0 => Err(self.scanner.invalid("a bit-vector needs one or more bits")),
            width => {
                self.scanner.within(width, "this width", limits::WIDTH, "bits").map(Sort::Bits)
            }
        }
    }

    /// Reads a term of the `expected` sort.
    pub(super) fn term(&mut self, expected: Sort) -> Result<Id, Error> {
        let (position, mut open) = (self.scanner.position(), Vec::new());
        loop {
            let mut complete = self.start_term(&mut open)?;
            self.scanner.within(open.len(), "the nesting of this term", limits::DEPTH, "levels")?;
            while let Some(term) = complete {
                match open.pop() {
                    Some(outer) => complete = self.continue_term(outer, term, &mut open)?,
                    None if self.terms[term].sort == expected => return Ok(term),
                    None => {
                        let found = self.terms[term].sort.to_string();
                        let message =
                            format!("this term's sort is {found}, and must be {expected}");
                        return Err(ErrorKind::Invalid(message).at(position));
                    }
                }
            }
        }
    }

    /// Reads a term that has no subterm, or else opens one and goes to its first subterm.
    fn start_term(&mut self, open: &mut Vec<Open>) -> Result<Option<Id>, Error> {
        if self.scanner.word() != b"(" {
            return self.atom().map(Some);
        }
        self.next()?;
        let position = self.scanner.position();
        open.push(match self.scanner.spelling() {
            b"_" => return self.decimal_literal().map(Some),
            b"!" => Open::Annotation,
            b"let" => {
                self.expect_open("`(` and the bindings of `let`")?;
                self.expect_open("`(` and a binding")?;
                Open::Bindings { names: vec![self.next_symbol()?], terms: Vec::new() }
            }
            b"(" => {
                let (name, operator) = self.indexed_operator()?;
                Open::Application {
                    name,
                    meaning: Meaning::Operator(operator),
                    arguments: Vec::new(),
                    position,
                }
            }
            _ => {
                let name = self.symbol()?;
                Open::Application {
                    meaning: self.meaning(&name)?,
                    name,
                    arguments: Vec::new(),
                    position,
                }
            }
        });
        self.next().map(|_| None)
    }

    /// Gives `outer` a subterm. Returns it if that completes it, or else goes to its next subterm.
    fn continue_term(
        &mut self,
        outer: Open,
        term: Id,
        open: &mut Vec<Open>,
    ) -> Result<Option<Id>, Error> {
        match outer {
            Open::Application { name, meaning, mut arguments, position } => {
                arguments.push(term);
                if self.next()? == b")" {
                    return self.apply(&name, meaning, arguments, position).map(Some);
                }
                open.push(Open::Application { name, meaning, arguments, position });
            }
            Open::Bindings { mut names, mut terms } => {
                terms.push(term);
                self.expect_close()?;
                match self.next()? {
                    b"(" => {
                        names.push(self.next_symbol()?);
                        open.push(Open::Bindings { names, terms });
                    }
                    // The bindings are parallel: none of their terms sees another's name.
                    b")" => {
                        names
                            .iter()
                            .zip(terms)
                            .for_each(|(name, id)| self.bind(name, Meaning::Term(id)));
                        open.push(Open::Body { names });
                    }
                    _ => return Err(self.scanner.unexpected("another binding or `)`")),
                }
                self.next()?;
            }
            Open::Body { names } => {
                self.unbind(&names);
                return self.expect_close().map(|()| Some(term));
            }
            Open::Annotation => return self.attributes(term).map(|()| Some(term)),
        }
        Ok(None)
    }

    fn attributes(&mut self, term: Id) -> Result<(), Error> {
        loop {
            match self.next()? {
                b")" => return Ok(()),
                b"(" => self.skip_to_close()?,
                b"" => return Err(self.scanner.unexpected("an attribute or `)`")),
                b":named" => {
                    let name = self.next_symbol()?;
                    if self.terms[term].is_open {
                        return Err(self.scanner.invalid("a named term cannot use a parameter"));
                    }
                    self.define(&name, Meaning::Term(term))?;
                }
                _ => {}
            }
        }
    }

    fn apply(
        &mut self,
        name: &str,
        meaning: Meaning,
        arguments: Vec<Id>,
        position: Position,
    ) -> Result<Id, Error> {
        let term = match meaning {
            Meaning::Term(id) if arguments.is_empty() => Ok(id),
            Meaning::Term(_) => {
                Err(ErrorKind::Invalid(format!("{} is not a function", quote(name.as_bytes()))))
            }
            Meaning::Function(function) => self.terms.call(name, &function, arguments),
            Meaning::Operator(operator) => self.terms.apply(name, operator, arguments),
        };
        term.map_err(|kind| kind.at(position))
    }

    /// The term that `operator` is by itself.
    pub(super) fn leaf(&mut self, operator: Operator) -> Result<Id, Error> {
        self.terms.apply("", operator, Vec::new()).map_err(|kind| self.scanner.error(kind))
    }

    fn atom(&mut self) -> Result<Id, Error> {
        let (digit_bits, digits) = match self.scanner.word() {
            [b'#', b'b', digits @ ..] if !digits.is_empty() => (1, digits),
            [b'#', b'x', digits @ ..] if !digits.is_empty() => (4, digits),
            [b'0'..=b'9', ..] => return Err(self.scanner.unsupported("integers and reals are")),
            [] | b")" => return Err(self.scanner.unexpected("a term")),
            _ => {
                let name = self.symbol()?;
                return self.apply(
                    &name,
                    self.meaning(&name)?,
                    Vec::new(),
                    self.scanner.position(),
                );
            }
        };
        let byte = |digits: &[u8]| {
            digits.iter().try_fold(0, |byte, &digit| {
                Some(byte << digit_bits | char::from(digit).to_digit(1 << digit_bits)? as u8)
            })
        };
        let bytes: Option<_> = digits.rchunks(8 / digit_bits).map(byte).collect();
        let bytes =
            bytes.ok_or_else(|| self.scanner.unexpected("a literal such as `#b101` or `#xff`"))?;
        self.leaf(Operator::Literal(bytes, Sort::Bits(digits.len() * digit_bits)))
    }

    /// Starts at the `_` of `(_ bv13 32)`.
    fn decimal_literal(&mut self) -> Result<Id, Error> {
        let digits =
            self.next()?.strip_prefix(b"bv").and_then(|digits| str::from_utf8(digits).ok());
        let value: Option<Count> = digits.and_then(|digits| digits.parse().ok());
        let value =
            value.ok_or_else(|| self.scanner.unexpected("a literal such as `(_ bv13 32)`"))?;
        let sort = self.next_width()?;
        self.expect_close()?;
        self.leaf(Operator::Literal(value.to_le_bytes().into(), sort))
    }

    /// Reads `(_ extract 7 0)` and the like, and returns it as text too.
    fn indexed_operator(&mut self) -> Result<(String, Operator), Error> {
        if self.next()? != b"_" {
            return Err(self.scanner.unexpected("the `_` of an indexed operator of QF_BV"));
        }
        let (name, mut indices) = (self.next_symbol()?, Vec::new());
        let mut text = format!("(_ {name}");
        while self.next()? != b")" {
            let word = String::from_utf8_lossy(self.scanner.word());
            let index: i64 =
                word.parse().map_err(|_| self.scanner.unexpected("an index below 2^63, or `)`"))?;
            indices.push(index.into());
            text = text + " " + &word;
        }
        text.push(')');
        match Operator::indexed(&name, &indices) {
            Some(operator) => Ok((text, operator)),
            None => Err(self
                .scanner
                .invalid(format!("{} is not an operator of QF_BV", quote(text.as_bytes())))),
        }
    }
}
