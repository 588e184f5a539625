//! The `p cnf` line.

use crate::error::quote;
use crate::scanner::{Scanner, natural};
use crate::{Error, ErrorKind, Position, limits};

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) vars: usize,
    pub(crate) clauses: u64,
    pub(crate) position: Position,
}

impl Header {
    /// Reads the line whose `p` is the scanner's word, up to its end or a comment.
    pub(crate) fn read(scanner: &mut Scanner) -> Result<Self, Error> {
        let position = scanner.position();
        scanner.advance()?;
        // `p pcnf` is the projected format of the 2020 competition.
        let is_pcnf = match scanner.word() {
            b"cnf" => false,
            b"pcnf" => true,
            b"wcnf" => {
                let what = "this is a wcnf file (MaxSAT, or weighted counting), not `p cnf`";
                return Err(ErrorKind::OtherFormat(what.into()).at(position));
            }
            _ => return Err(scanner.unexpected("`cnf`, as in `p cnf VARIABLES CLAUSES`")),
        };
        let vars = size(scanner, "the number of variables in `p cnf VARIABLES CLAUSES`")?;
        if vars > limits::VARIABLES as u64 {
            let what = format!("the header's number of variables, {},", quote(scanner.word()));
            return Err(ErrorKind::limit(what, limits::VARIABLES, "variables").at(position));
        }
        let clauses = size(scanner, "the number of clauses in `p cnf VARIABLES CLAUSES`")?;
        scanner.advance()?;
        if is_pcnf && natural(scanner.word()).is_some() {
            scanner.advance()?;
        }
        match scanner.word() {
            b"" | b"c" => Ok(Self { vars: vars as usize, clauses, position }),
            _ => Err(scanner.unexpected("the end of the `p cnf` line")),
        }
    }
}

fn size(scanner: &mut Scanner, expected: &'static str) -> Result<u64, Error> {
    scanner.advance()?;
    natural(scanner.word()).ok_or_else(|| scanner.unexpected(expected))
}
