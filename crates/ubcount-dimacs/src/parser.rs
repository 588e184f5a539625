//! The grammar: hands each line to the module that reads its kind.

mod body;
mod comment;
mod header;
mod multiplier;
pub(crate) mod names;
pub(crate) mod number;
mod opb;
mod projection;
mod weight_lines;

use ubcount_formula::Formula;
use ubcount_numbers::{Complex, Count};
use ubcount_text::{Error, ErrorKind, Position, Scanner, Warnings};

use self::body::Body;
use self::comment::{Comment, Spelling};
use self::header::{Header, Kind};
use self::names::NameLines;
use self::projection::{LOOKALIKE, ProjectionLines};
use self::weight_lines::{Keyword, WeightLines};
use crate::{Format, Parsed, Reader};

/// Each unknown `c p` line up to this many gets a warning that names it.
const NAMED_DIRECTIVES: usize = 20;

/// Each method starts at the first word of its item, and ends at the first word after it.
pub(crate) struct Parser<'a> {
    settings: Reader,
    scanner: Scanner<'a>,
    body: Option<Body>,
    projection: ProjectionLines,
    /// The previous line, if it is a projection line without a closing 0.
    unclosed: Option<(Spelling, Position)>,
    multiplier: Option<(Complex, Position)>,
    names: NameLines,
    weights: WeightLines,
    /// Whether a weight line was seen, be it read or ignored.
    has_weight_line: bool,
    unknown_directives: usize,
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
            projection: ProjectionLines::new(settings.project_on_universals),
            unclosed: None,
            multiplier: None,
            names: NameLines::default(),
            weights: WeightLines::new(settings.signs),
            has_weight_line: false,
            unknown_directives: 0,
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
        let body = self.body.take().ok_or(ErrorKind::MissingHeader)?;
        let header = body.header;
        if let Some(Header { kind: Kind::Wcnf, position, .. }) = header
            && !self.has_weight_line
        {
            return Err(header::maxsat(position));
        }
        let formula = body.finish(&mut self.warnings)?;
        let mut parsed = self.finish(formula, header)?;
        if header.is_some_and(|header| header.is_dnf) {
            (parsed.formula, parsed.format) = (disjunction(&parsed.formula), Format::Dnf);
        }
        Ok(parsed)
    }

    /// Applies the directives to a `formula` that has all its constraints.
    fn finish(mut self, mut formula: Formula, header: Option<Header>) -> Result<Parsed, Error> {
        if header.is_none() {
            self.weights.last_var().into_iter().for_each(|last| formula.declare(last));
        }
        let (var_count, defined) = (formula.var_count(), self.projection.defined.vars());
        if !self.settings.ignore_projection {
            self.projection.is_preprocessed = self.multiplier.is_some();
            self.projection.apply(&mut formula, header.as_ref(), &mut self.warnings)?;
        }
        if let Some((factor, _)) = self.multiplier {
            match factor.to_fraction().filter(|factor| factor.denominator() == Count::ONE) {
                Some(whole) => formula.set_multiplier(whole.numerator()),
                None => formula.set_complex_factor(&factor),
            }
        }
        if self.settings.keeps_weights() {
            let is_weighted = header.is_some_and(|header| header.kind != Kind::Plain);
            self.weights.check_list(var_count)?;
            self.weights.project_on_weighted(&defined, &mut formula);
            let keeps_hidden = self.settings.hidden_weights;
            self.weights.apply(&mut formula, is_weighted, keeps_hidden, &mut self.warnings)?;
        }
        let (names, aliases) = self.names.below(formula.var_count());
        let warnings = self.warnings.in_file_order();
        Ok(Parsed { warnings, names, aliases, ..formula.into() })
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
            [b'c', ..] if open_line != Some(position.line) => {
                let comment = comment::classify(&mut self.scanner)?;
                return self.comment(comment, position, unclosed);
            }
            // SATLIB ends its files with `%` and `0`, and DOS editors with Ctrl-Z.
            b"%" | b"\x1a" => self.has_ended = true,
            b"0" if self.has_ended && open_line.is_none() => {}
            _ if self.has_ended => {
                return Err(self.scanner.unexpected("nothing after the end mark"));
            }
            _ if open_line.is_some() => return self.literals(None),
            b"p" => return self.header(),
            [b'x', ..] if self.body.as_ref().is_some_and(Body::is_dnf) => {
                return Err(self.scanner.unsupported("XOR lines in a DNF are"));
            }
            [b'x', b'-' | b'+' | b'0'..=b'9', ..] => {
                self.body().start_xor(position);
                self.scanner.strip(1);
                return self.literals(None);
            }
            b"x" | b"xor" => self.body().start_xor(position),
            [kind @ (b'a' | b'e')] | [kind @ (b'a' | b'e'), b'0'..=b'9', ..] => {
                return self.quantifier(*kind == b'e');
            }
            b"vp" => {
                self.scanner.advance()?;
                return self.projection_line(Spelling::Show, position);
            }
            b"w" => {
                self.scanner.advance()?;
                return self.weight_line(Keyword::W, position);
            }
            _ => return self.literals(unclosed),
        }
        self.scanner.advance().map(drop)
    }

    /// It starts here, without a header, if there was none.
    fn body(&mut self) -> &mut Body {
        self.body.get_or_insert_with(|| Body::new(None, self.scanner.position()))
    }

    fn header(&mut self) -> Result<(), Error> {
        let header = Header::read(&mut self.scanner)?;
        let body = self.body.get_or_insert_with(|| Body::new(Some(header), header.position));
        let first = body.header.ok_or(ErrorKind::MissingHeader.at(body.start))?;
        let essence = |header: &Header| (header.vars, header.clauses, header.kind, header.is_dnf);
        if essence(&header) != essence(&first) {
            let line = first.position.line;
            let message = format!("this `p cnf` header differs from the one on line {line}");
            return Err(ErrorKind::Ambiguous(message).at(header.position));
        }
        if body.has_constraints() {
            body.suspect_surplus(header.position, "this header may start a second formula");
        }
        if header.kind == Kind::Wpcnf {
            self.reads_weights(header.position)?;
        }
        Ok(())
    }

    fn literals(&mut self, unclosed: Option<(Spelling, Position)>) -> Result<(), Error> {
        let (number, position) = (self.scanner.number()?, self.scanner.position());
        let Some(number) = number else {
            return Err(match self.body {
                Some(_) if matches!(self.scanner.word(), b"<=" | b">=" | b"k") => {
                    header::cardinality(position)
                }
                Some(_) => self.scanner.unexpected("a literal or the 0 that ends a clause"),
                None => self.scanner.unexpected(
                    "a comment or the `p cnf` header (or DNF, OPB, UAI, BIF, AIGER or SMT-LIB)",
                ),
            });
        };
        let body = self.body.get_or_insert_with(|| Body::new(None, position));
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
            self.body().suspect_shortfall(position, reason);
        }
        self.end_list()
    }

    /// Starts where [`comment::classify`] has left the scanner.
    fn comment(
        &mut self,
        comment: Comment,
        position: Position,
        unclosed: Option<(Spelling, Position)>,
    ) -> Result<(), Error> {
        match comment {
            Comment::Projection(spelling) => return self.projection_line(spelling, position),
            Comment::Numbers => {
                if let Some((spelling, _)) = unclosed {
                    let message = "taking these numbers as the rest of the projection above";
                    self.warnings.add(position, message);
                    return self.projection_line(spelling, position);
                } else if self.settings.names {
                    self.names.read_name(&mut self.scanner)?;
                }
            }
            Comment::Name if self.settings.names => self.names.read_name(&mut self.scanner)?,
            Comment::Bits if self.settings.names => self.names.read_bits(&mut self.scanner)?,
            Comment::Multiplier => {
                if let Some((_, Position { line, .. })) = self.multiplier {
                    let message = format!("a second multiplier; the first is on line {line}");
                    return Err(ErrorKind::Ambiguous(message).at(position));
                }
                let factor = multiplier::read(&mut self.scanner, self.settings)?;
                self.multiplier = Some((factor, position));
            }
            Comment::UnknownOrder => {
                let message = "this `c MUST` line may change the count, but only `c MUST MULTIPLY \
                               BY N` is understood: write that, or remove the line";
                return Err(ErrorKind::Ambiguous(message.into()).at(position));
            }
            Comment::Weight => return self.weight_line(Keyword::CPWeight, position),
            Comment::WeightList if self.reads_weights(position)? => {
                self.has_weight_line = true;
                self.weights.read_list(position, &mut self.scanner)?;
            }
            Comment::MalformedWeight if self.reads_weights(position)? => {
                let message = "this looks like a weight, in no known spelling: write `c p weight \
                               LIT W 0`, or remove the line";
                return Err(ErrorKind::Ambiguous(message.into()).at(position));
            }
            // The list has no effect but on weights.
            Comment::Defined
                if self.settings.keeps_weights() && !self.settings.ignore_projection =>
            {
                if self.projection.defined.read(&mut self.scanner)? {
                    return self.end_list();
                }
            }
            Comment::OtherQuestion(name, what) if !self.settings.ignore_weights => {
                let message =
                    format!("this `c p` line, {name}, asks for {what}; that is not offered");
                return Err(ErrorKind::OtherFormat(message).at(position));
            }
            Comment::OtherQuestion(name, _) | Comment::UnknownDirective(name) => {
                let name =
                    if self.unknown_directives < NAMED_DIRECTIVES { &name } else { "another" };
                let message = format!("this `c p` line, {name}, has no effect here and is skipped");
                self.unknown_directives += usize::from(self.warnings.add_new(position, &message));
            }
            Comment::ComplexType if self.reads_weights(position)? => {
                self.weights.is_complex = self.settings.signs;
                self.settings.signs.then_some(()).ok_or(ErrorKind::ComplexWeight.at(position))?;
            }
            Comment::WeightLookalike if self.settings.keeps_weights() => {
                self.warnings.add(position, "this looks like a weight, but is read as a comment");
            }
            Comment::WeightList
            | Comment::MalformedWeight
            | Comment::Defined
            | Comment::ComplexType
            | Comment::WeightLookalike => {}
            Comment::Type { projected, weighted } => {
                if weighted {
                    self.reads_weights(position)?;
                }
                self.projection.announced = Some((projected, position));
                self.weights.announced = Some((weighted, position));
            }
            Comment::Lookalike { .. } if self.settings.ignore_projection => {}
            Comment::Lookalike { closed: true } => {
                self.projection.lookalike.get_or_insert(position);
            }
            Comment::Lookalike { closed: false } => self.warnings.add(position, LOOKALIKE),
            Comment::Name | Comment::Bits | Comment::Prose => {}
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

    /// Starts at a list's closing 0. More zeros and a remark may follow it, but no other number: that
    /// would be lost.
    fn end_list(&mut self) -> Result<(), Error> {
        while self.scanner.advance()? && self.scanner.word() == b"0" {}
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

    /// Starts at the line's literal. A comment may follow on the line, and may be another weight.
    fn weight_line(&mut self, keyword: Keyword, position: Position) -> Result<(), Error> {
        self.has_weight_line = true;
        if self.reads_weights(position)? {
            self.weights.read(keyword, position, &mut self.scanner, &mut self.warnings)
        } else {
            self.scanner.skip_line()
        }
    }

    /// At a sign of weights: whether they are to be read or ignored, unless they are refused.
    fn reads_weights(&self, position: Position) -> Result<bool, Error> {
        match self.settings.weights || self.settings.ignore_weights {
            true => Ok(self.settings.keeps_weights()),
            false => Err(ErrorKind::Weighted.at(position)),
        }
    }
}

/// The formula that holds where all literals of some clause of `terms` do.
fn disjunction(terms: &Formula) -> Formula {
    let mut formula = terms.without_constraints();
    let gates: Vec<_> = terms.clauses().map(|term| formula.and(term.iter().copied())).collect();
    formula.add_clause(gates);
    formula
}
