//! The `p cnf` or `p dnf` line.

use ubcount_text::{Error, ErrorKind, Position, Scanner, limits, natural, quote};

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) vars: usize,
    pub(crate) clauses: u64,
    /// The third number, which the competitions use for the size of the projection.
    pub(crate) projected: Option<u64>,
    pub(crate) kind: Kind,
    /// Whether the lists of literals are the terms of a DNF, and not clauses.
    pub(crate) is_dnf: bool,
    pub(crate) position: Position,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `p cnf`, `p dnf`, or the `p pcnf` of the 2020 competition.
    Plain,
    /// Weighted counting as in 2020, or MaxSAT. Only the first has weight lines.
    Wcnf,
    /// Weighted and projected, as in 2020.
    Wpcnf,
}

pub(crate) fn maxsat(position: Position) -> Error {
    let what = "this is a wcnf file for MaxSAT, whose clauses have weights; for counting, write \
                `p cnf` and weigh the literals";
    ErrorKind::OtherFormat(what.into()).at(position)
}

pub(crate) fn cardinality(position: Position) -> Error {
    let what = "cardinality constraints, as in `p cnf+` and `p knf`, are not supported: write them \
                in OPB";
    ErrorKind::OtherFormat(what.into()).at(position)
}

impl Header {
    /// Reads the line whose `p` is the scanner's word, up to its end or a comment.
    pub(crate) fn read(scanner: &mut Scanner) -> Result<Self, Error> {
        let position = scanner.position();
        scanner.advance()?;
        let is_dnf = scanner.word() == b"dnf";
        let kind = match scanner.word() {
            b"cnf" | b"pcnf" | b"dnf" => Kind::Plain,
            b"wcnf" => Kind::Wcnf,
            b"wpcnf" => Kind::Wpcnf,
            b"cnf+" | b"wcnf+" | b"knf" => return Err(cardinality(position)),
            _ => return Err(scanner.unexpected("`cnf`, as in `p cnf VARIABLES CLAUSES`")),
        };
        let vars = size(scanner, "the number of variables in `p cnf VARIABLES CLAUSES`")?;
        if vars > limits::VARIABLES as u64 {
            let what = format!("the header's number of variables, {},", quote(scanner.word()));
            return Err(ErrorKind::limit(what, limits::VARIABLES, "variables").at(position));
        }
        let clauses = size(scanner, "the number of clauses in `p cnf VARIABLES CLAUSES`")?;
        scanner.advance()?;
        let projected = natural(scanner.word());
        if projected.is_some() {
            if kind == Kind::Wcnf {
                return Err(maxsat(position));
            }
            scanner.advance()?;
        }
        match scanner.word() {
            b"" | b"c" => {
                Ok(Self { vars: vars as usize, clauses, projected, kind, is_dnf, position })
            }
            _ => Err(scanner.unexpected("the end of the `p cnf` line")),
        }
    }
}

fn size(scanner: &mut Scanner, expected: &'static str) -> Result<u64, Error> {
    scanner.advance()?;
    natural(scanner.word()).ok_or_else(|| scanner.unexpected(expected))
}
