//! The clauses and XORs under a header, and the check of one against the other.
//!
//! The header's clause count is a checksum. A mismatch alone is a warning. Together with a line that
//! can be read in two ways it is an error, since the other reading would explain it.

use ubcount_formula::{Formula, Lit, Var, Xor};
use ubcount_text::{Error, ErrorKind, Position, Scanner, Warnings, limits};

use crate::parser::header::Header;

pub(crate) struct Body {
    pub(crate) header: Option<Header>,
    /// Where the header or else the first constraint is.
    pub(crate) start: Position,
    formula: Formula,
    /// The literals of the constraint that has no closing 0 yet.
    open: Vec<Lit>,
    open_is_xor: bool,
    /// The line of the last literal or `x`.
    last_line: u64,
    first_undeclared: Option<Position>,
    /// The first sign that something else was read as a clause, and what it may be.
    surplus: Option<(Position, &'static str)>,
    /// The first sign that a clause was read as something else.
    shortfall: Option<(Position, &'static str)>,
}

impl Body {
    pub(crate) fn new(header: Option<Header>, start: Position) -> Self {
        Self {
            header,
            start,
            formula: Formula::new(header.map_or(0, |header| header.vars)),
            open: Vec::new(),
            open_is_xor: false,
            last_line: 0,
            first_undeclared: None,
            surplus: None,
            shortfall: None,
        }
    }

    /// The line that an unclosed constraint has reached.
    pub(crate) fn open_line(&self) -> Option<u64> {
        (self.open_is_xor || !self.open.is_empty()).then_some(self.last_line)
    }

    pub(crate) fn is_dnf(&self) -> bool {
        self.header.is_some_and(|header| header.is_dnf)
    }

    pub(crate) fn has_constraints(&self) -> bool {
        self.constraint_count() > 0
    }

    pub(crate) fn suspect_surplus(&mut self, position: Position, reason: &'static str) {
        self.surplus.get_or_insert((position, reason));
    }

    pub(crate) fn suspect_shortfall(&mut self, position: Position, reason: &'static str) {
        self.shortfall.get_or_insert((position, reason));
    }

    pub(crate) fn start_xor(&mut self, position: Position) {
        (self.open_is_xor, self.last_line) = (true, position.line);
    }

    /// Takes a literal or a closing 0.
    pub(crate) fn push(&mut self, number: i64, position: Position) {
        if let Some(lit) = Lit::from_dimacs(number) {
            if lit.var().index() >= self.declared_vars() {
                self.first_undeclared.get_or_insert(position);
            }
            self.open.push(lit);
            self.last_line = position.line;
        } else {
            if self.open.is_empty() {
                self.suspect_surplus(position, "this 0 may be an empty clause or a stray one");
            }
            self.close();
        }
    }

    /// Takes the numbers ahead for which [`push`](Self::push) would note no position.
    pub(crate) fn push_plain(&mut self, scanner: &mut Scanner) {
        let highest = self.first_undeclared.map_or(self.declared_vars(), |_| limits::VARIABLES);
        scanner.plain_numbers(|is_negative, value, line| {
            let index = (value as usize).wrapping_sub(1);
            if index < highest {
                self.open.push(Var::from_index(index).lit(!is_negative));
                self.last_line = line;
                return true;
            }
            let closes = value == 0 && !is_negative && !self.open.is_empty();
            if closes {
                self.close();
            }
            closes
        });
    }

    #[inline]
    fn close(&mut self) {
        if std::mem::take(&mut self.open_is_xor) {
            // A variable that cancels out still belongs to the formula.
            self.open.iter().for_each(|lit| self.formula.declare(lit.var()));
            self.formula.add_xor(Xor::odd(self.open.iter().copied()));
        } else {
            self.formula.add_clause(self.open.iter().copied());
        }
        self.open.clear();
    }

    fn constraint_count(&self) -> u64 {
        (self.formula.clauses().len() + self.formula.xors().len()) as u64
    }

    fn declared_vars(&self) -> usize {
        self.header.map_or(limits::VARIABLES, |header| header.vars)
    }

    pub(crate) fn finish(self, warnings: &mut Warnings) -> Result<Formula, Error> {
        if let Some(header) = self.header {
            return self.checked_against(header, warnings);
        }
        // Nothing vouches for a line that can be read in two ways.
        let unclosed = self.open_line().map(|line| {
            (Position { line, column: 1 }, "this clause has no closing 0, and may be cut short")
        });
        if let Some((position, reason)) = unclosed.or(self.surplus).or(self.shortfall) {
            let message = format!("{reason}: there is no `p cnf` header to tell");
            return Err(ErrorKind::Ambiguous(message).at(position));
        }
        let message = format!(
            "there is no `p cnf` header; taking the variables to go up to the largest that is used, {}",
            self.formula.var_count()
        );
        warnings.add(self.start, message);
        Ok(self.formula)
    }

    fn checked_against(
        mut self,
        header: Header,
        warnings: &mut Warnings,
    ) -> Result<Formula, Error> {
        let declared = header.clauses;
        if let Some(line) = self.open_line() {
            let position = Position { line, column: 1 };
            let is_bare_x = self.open.is_empty();
            self.close();
            let number = self.constraint_count();
            if is_bare_x || number != declared {
                return Err(ErrorKind::UnfinishedClause { number, declared }.at(position));
            }
            warnings.add(position, "the last clause has no closing 0; taking it as complete");
        }
        // Some writers leave `x` lines out of the header's count.
        if ![self.constraint_count(), self.formula.clauses().len() as u64].contains(&declared) {
            let found = self.constraint_count();
            let mismatch = format!("the header declares {declared} clauses, but there are {found}");
            let (suspect, reading) = match found > declared {
                true => (self.surplus, "using all of them"),
                false => (self.shortfall, "the file may be cut short"),
            };
            if let Some((position, reason)) = suspect {
                return Err(ErrorKind::Ambiguous(format!("{reason}: {mismatch}")).at(position));
            }
            warnings.add(header.position, format!("{mismatch}; {reading}"));
        }
        if let Some(position) = self.first_undeclared {
            let (declared, used) = (header.vars, self.formula.var_count());
            let message = format!(
                "the header declares {declared} variables, but the clauses go up to variable \
                 {used}; taking the formula to have {used}"
            );
            warnings.add(position, message);
        }
        Ok(self.formula)
    }
}
