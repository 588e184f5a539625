//! The grammar: hands each line to the module that reads its kind.

use ubcount_formula::Count;

use crate::body::Body;
use crate::comment::{self, Comment, Spelling};
use crate::header::Header;
use crate::projection::{LOOKALIKE, ProjectionLines};
use crate::scanner::Scanner;
use crate::warning::Warnings;
use crate::{Error, ErrorKind, Parsed, Position, Reader, multiplier};

/// Each method starts at the first word of its item, and ends at the first word after it.
pub(crate) struct Parser<'a> {
    settings: Reader,
    scanner: Scanner<'a>,
    body: Option<Body>,
    projection: ProjectionLines,
    /// The previous line, if it is a projection line without a closing 0.
    unclosed: Option<(Spelling, Position)>,
    multiplier: Option<(Count, Position)>,
    /// Whether the end mark was seen.
    has_ended: bool,
    warnings: Warnings,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(settings: Reader, scanner: Scanner<'a>) -> Self {
        Self {
            settings,
            scanner,
            body: None,
            projection: ProjectionLines::default(),
            unclosed: None,
            multiplier: None,
            has_ended: false,
            warnings: Warnings::default(),
        }
    }

    pub(crate) fn parse(mut self) -> Result<Parsed, Error> {
        self.scanner.advance()?;
        if !self.find_word()? {
            return Err(ErrorKind::Empty.into());
        }
        while self.find_word()? {
            self.item()?;
        }
        let mut formula = self.body.ok_or(ErrorKind::MissingHeader)?.finish(&mut self.warnings)?;
        if !self.settings.ignore_projection {
            self.projection.apply(&mut formula, &mut self.warnings)?;
        }
        if let Some((multiplier, _)) = self.multiplier {
            formula.set_multiplier(multiplier);
        }
        Ok(Parsed { formula, warnings: self.warnings.in_file_order() })
    }

    /// Passes over line ends until there is a word, and tells whether there is.
    fn find_word(&mut self) -> Result<bool, Error> {
        while self.scanner.word().is_empty() {
            if !self.scanner.next_line()? {
                return Ok(false);
            }
            self.scanner.skip_blank_lines();
            self.scanner.advance()?;
        }
        Ok(true)
    }

    fn item(&mut self) -> Result<(), Error> {
        let position = self.scanner.position();
        let unclosed = self.unclosed.take();
        let open_line = self.body.as_ref().and_then(Body::open_line);
        match self.scanner.word() {
            [b'c', ..] if open_line != Some(position.line) => return self.comment(unclosed),
            // SATLIB ends its files with `%` and `0`, and DOS editors with Ctrl-Z.
            b"%" | b"\x1a" => self.has_ended = true,
            b"0" if self.has_ended && open_line.is_none() => {}
            _ if self.has_ended => {
                return Err(self.scanner.unexpected("nothing after the end mark"));
            }
            _ if open_line.is_some() => return self.literals(None),
            b"p" => return self.header(),
            [b'x', b'-' | b'+' | b'0'..=b'9', ..] => {
                self.body()?.start_xor(position);
                self.scanner.strip(1);
                return self.literals(None);
            }
            b"x" | b"xor" => self.body()?.start_xor(position),
            [kind @ (b'a' | b'e')] | [kind @ (b'a' | b'e'), b'0'..=b'9', ..] => {
                return self.quantifier(*kind == b'e');
            }
            b"vp" => {
                self.scanner.advance()?;
                return self.projection_line(Spelling::Show, position);
            }
            b"w" => {
                self.weight(position)?;
                return self.scanner.skip_line();
            }
            _ => return self.literals(unclosed),
        }
        self.scanner.advance().map(drop)
    }

    fn body(&mut self) -> Result<&mut Body, Error> {
        self.body.as_mut().ok_or_else(|| ErrorKind::MissingHeader.at(self.scanner.position()))
    }

    fn header(&mut self) -> Result<(), Error> {
        let header = Header::read(&mut self.scanner)?;
        let body = self.body.get_or_insert_with(|| Body::new(header));
        if (header.vars, header.clauses) != (body.header.vars, body.header.clauses) {
            let line = body.header.position.line;
            let message = format!("this `p cnf` header differs from the one on line {line}");
            return Err(ErrorKind::Ambiguous(message).at(header.position));
        }
        if body.has_constraints() {
            body.suspect_surplus(header.position, "this header may start a second formula");
        }
        Ok(())
    }

    fn literals(&mut self, unclosed: Option<(Spelling, Position)>) -> Result<(), Error> {
        let (number, position) = (self.scanner.number()?, self.scanner.position());
        let (Some(number), Some(body)) = (number, &mut self.body) else {
            return Err(match (number, &self.body) {
                (Some(_), _) => ErrorKind::MissingHeader.at(position),
                (None, Some(_)) => self.scanner.unexpected("a literal or the 0 that ends a clause"),
                (None, None) => self.scanner.unexpected("a comment or the `p cnf` header"),
            });
        };
        if let Some((_, position)) = unclosed {
            let reason = "this projection has no closing 0, and may go on in the next line";
            body.suspect_surplus(position, reason);
        }
        body.push(number, position);
        body.push_plain(&mut self.scanner);
        self.scanner.advance().map(drop)
    }

    /// A quantifier's list ends at its 0, as a clause does, or at a line that is no number.
    fn quantifier(&mut self, exists: bool) -> Result<(), Error> {
        let position = self.scanner.position();
        self.scanner.strip(1);
        if self.scanner.word().is_empty() {
            self.scanner.advance()?;
        }
        while !self.projection.quantifier(exists, position).read(&mut self.scanner)? {
            if !self.find_word()? || self.scanner.number()?.is_none() {
                return Ok(());
            }
            let reason = "this quantifier line has no closing 0, and may have swallowed a clause";
            self.body()?.suspect_shortfall(position, reason);
        }
        self.end_list()
    }

    fn comment(&mut self, unclosed: Option<(Spelling, Position)>) -> Result<(), Error> {
        let position = self.scanner.position();
        match comment::classify(&mut self.scanner)? {
            Comment::Projection(spelling) => return self.projection_line(spelling, position),
            Comment::Numbers => {
                if let Some((spelling, _)) = unclosed {
                    let message = "taking these numbers as the rest of the projection above";
                    self.warnings.add(position, message);
                    return self.projection_line(spelling, position);
                }
            }
            Comment::Multiplier => {
                if let Some((_, Position { line, .. })) = self.multiplier {
                    let message = format!("a second multiplier; the first is on line {line}");
                    return Err(ErrorKind::Ambiguous(message).at(position));
                }
                self.multiplier = Some((multiplier::read(&mut self.scanner)?, position));
            }
            Comment::Weight => self.weight(position)?,
            Comment::Type { projected } => self.projection.announced = Some((projected, position)),
            Comment::Lookalike { .. } if self.settings.ignore_projection => {}
            Comment::Lookalike { closed: true } => {
                self.projection.lookalike.get_or_insert(position);
            }
            Comment::Lookalike { closed: false } => self.warnings.add(position, LOOKALIKE),
            Comment::Prose => {}
        }
        self.scanner.skip_line()
    }

    /// Starts at the first word of the list.
    fn projection_line(&mut self, spelling: Spelling, position: Position) -> Result<(), Error> {
        if self.settings.ignore_projection {
            return self.scanner.skip_line();
        }
        if self.projection.directive(spelling).read(&mut self.scanner)? {
            return self.end_list();
        }
        if self.scanner.is_at_end()? {
            self.warnings
                .add(position, "the file ends inside the projection, and may be cut short");
        }
        self.unclosed = Some((spelling, position));
        Ok(())
    }

    /// Starts at a list's closing 0. A remark may follow it, but no number: that would be lost.
    fn end_list(&mut self) -> Result<(), Error> {
        self.scanner.advance()?;
        if matches!(self.scanner.word(), b"c" | b"a" | b"e") {
            return Ok(());
        }
        while !self.scanner.word().is_empty() {
            if comment::has_digit(&self.scanner) {
                return Err(self.scanner.unexpected("no number after the 0 that ends the list"));
            }
            self.scanner.advance()?;
        }
        Ok(())
    }

    fn weight(&self, position: Position) -> Result<(), Error> {
        if self.settings.ignore_weights { Ok(()) } else { Err(ErrorKind::Weighted.at(position)) }
    }
}
