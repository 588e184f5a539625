//! OPB, the format of the pseudo-Boolean competitions: lines such as `+3 x1 -2 ~x4 >= 1 ;`.
//!
//! `x4` is variable 4. A comment starts with `*`, and may hold the directives of DIMACS, PBCount's
//! `* w 1 0.5` or LinPB's `* xor x1 x2 1`.

use std::ops::Bound::{Excluded, Included, Unbounded};

use ubcount_formula::{Formula, Linear, Signal, Var, VarSet, Xor};
use ubcount_text::{Error, ErrorKind, Position, Scanner, Syntax, limits, natural, quote};

use super::Parser;
use super::comment::{self, Comment};
use super::weight_lines::Keyword;
use crate::{Format, Parsed};

const SYNTAX: Syntax = Syntax { marks: b"*+-~<>=:;[", ..Syntax::WORDS };

/// Up to this number, variables that occur nowhere get their alias `x12` too. Beyond it a header
/// alone could fill the memory.
const ALIASED: usize = 1 << 16;

/// The comment `* #variable= 5 #constraint= 2`.
struct Sizes {
    vars: usize,
    constraints: Option<u64>,
    position: Position,
}

impl Parser<'_> {
    pub(crate) fn parse_opb(mut self) -> Result<Parsed, Error> {
        let (mut formula, mut sizes, mut xors) = (Formula::default(), None, 0);
        self.weights.expects_lone_literals = true;
        self.scanner.token(&SYNTAX)?;
        let start = self.scanner.position();
        while !self.scanner.word().is_empty() {
            match self.scanner.word() {
                b"*" => xors += u64::from(self.opb_comment(&mut formula, &mut sizes)?),
                b"min" | b"max" => self.objective(&mut formula)?,
                b"soft" | b"[" => return Err(self.scanner.unsupported("soft constraints are")),
                _ => constraint(&mut self.scanner, &mut formula)?,
            }
            self.scanner.token(&SYNTAX)?;
        }
        let (found, used) = (formula.linears().len() as u64, formula.var_count());
        if let Some(Sizes { vars, constraints, position }) = sizes {
            if let Some(declared) = constraints.filter(|&n| n != found && n != found + xors) {
                let reading = if found < declared {
                    "the file may be cut short"
                } else {
                    "using all of them"
                };
                let message = format!(
                    "the header declares {declared} constraints, but there are {found}; {reading}"
                );
                self.warnings.add(position, message);
            }
            if used > vars {
                let message = format!(
                    "the header declares {vars} variables; taking the formula to have {used}"
                );
                self.warnings.add(position, message);
            }
        } else if used == 0 && found + xors == 0 {
            let message =
                "there is neither a constraint nor the header `* #variable= N #constraint= M`";
            return Err(ErrorKind::Invalid(message.into()).at(start));
        } else {
            let message = format!(
                "there is no `* #variable= N` header; taking the variables to go up to the largest that is used, {used}"
            );
            self.warnings.add(start, message);
        }
        if self.settings.names {
            let alias = |var: Var| (format!("x{var}"), vec![Signal::Lit(var.positive())]);
            let listed = VarSet::first(used.min(ALIASED)).union(&formula.occurrences().collect());
            self.names.aliases.extend(listed.iter().map(alias));
        }
        Ok(Parsed { format: Format::Opb, ..self.finish(formula, None)? })
    }

    /// Starts at the `*`, and tells whether the line is an XOR.
    fn opb_comment(
        &mut self,
        formula: &mut Formula,
        sizes: &mut Option<Sizes>,
    ) -> Result<bool, Error> {
        let (position, unclosed) = (self.scanner.position(), self.unclosed.take());
        self.scanner.advance()?;
        let mut is_xor = false;
        match self.scanner.word() {
            word if word.starts_with(b"#variable") && sizes.is_none() => {
                let read = sizes.insert(Sizes::read(&mut self.scanner)?);
                Var::from_dimacs(read.vars as i64)
                    .into_iter()
                    .for_each(|last| formula.declare(last));
            }
            b"w" => {
                if self.scanner.advance()? && comment::has_digit(&self.scanner) {
                    self.weight_line(Keyword::CPWeight, position)?;
                }
            }
            b"xor" => {
                is_xor = self.scanner.advance()? && comment::has_digit(&self.scanner);
                if is_xor {
                    xor(&mut self.scanner, formula)?;
                }
            }
            _ => {
                // Here `* weights 12 7 30` and `* 3 items` are prose about a knapsack.
                let comment = match comment::after_marker(&mut self.scanner, false)? {
                    Comment::WeightList | Comment::Name | Comment::Bits => Comment::Prose,
                    Comment::Numbers if unclosed.is_none() => Comment::Prose,
                    comment => comment,
                };
                self.comment(comment, position, unclosed)?;
            }
        }
        self.scanner.skip_line().map(|()| is_xor)
    }

    /// An objective changes no solution, but its variables belong to the problem.
    fn objective(&mut self, formula: &mut Formula) -> Result<(), Error> {
        self.warnings
            .add(self.scanner.position(), "the objective is passed over; counting all solutions");
        self.scanner.expect(&SYNTAX, ":", "the `:` of an objective")?;
        loop {
            match self.scanner.token(&SYNTAX)? {
                b";" => return Ok(()),
                [b'x', ..] => formula.declare(variable(&self.scanner)?),
                b"+" | b"-" | b"~" | b"*" | [b'0'..=b'9', ..] => {}
                _ => {
                    return Err(self
                        .scanner
                        .unexpected("a term or the `;` that ends the objective"));
                }
            }
        }
    }
}

impl Sizes {
    /// Starts at the word `#variable=`.
    fn read(scanner: &mut Scanner) -> Result<Self, Error> {
        let first = String::from_utf8_lossy(scanner.word()).into_owned();
        let line = first + &scanner.rest_of_line()?.unwrap_or_default().to_ascii_lowercase();
        let size = |key: &str| {
            let rest = line.split_once(key)?.1.split_once('=')?.1;
            natural(rest.split_whitespace().next()?.as_bytes())
        };
        let vars =
            size("#variable").ok_or_else(|| scanner.invalid("`#variable=` needs a number"))?;
        let what = "the header's number of variables";
        let vars = scanner.within(
            vars.try_into().unwrap_or(usize::MAX),
            what,
            limits::VARIABLES,
            "variables",
        )?;
        Ok(Self { vars, constraints: size("#constraint"), position: scanner.position() })
    }
}

/// Reads from a constraint's first token to its `;`.
fn constraint(scanner: &mut Scanner, formula: &mut Formula) -> Result<(), Error> {
    let mut terms = Vec::new();
    while !matches!(scanner.word(), b"<" | b">" | b"=") {
        if matches!(scanner.word(), b"~" | b"*" | [b'x', ..]) && !terms.is_empty() {
            return Err(scanner.unsupported("products of literals are"));
        }
        let coefficient = integer(scanner, true)?;
        if scanner.word() == b"*" {
            scanner.token(&SYNTAX)?;
        }
        let is_negated = scanner.word() == b"~";
        if is_negated {
            scanner.token(&SYNTAX)?;
        }
        // A variable whose terms cancel out still belongs to the formula.
        let var = variable(scanner)?;
        formula.declare(var);
        terms.push((coefficient, var.lit(!is_negated)));
        scanner.token(&SYNTAX)?;
    }
    let relation = scanner.word()[0];
    let is_strict = scanner.token(&SYNTAX)? != b"=";
    if !is_strict {
        scanner.token(&SYNTAX)?;
    }
    let bound = integer(scanner, false)?;
    if scanner.word() != b";" {
        return Err(scanner.unexpected("the `;` that ends a constraint"));
    }
    let side = if is_strict { Excluded(bound) } else { Included(bound) };
    let range = match relation {
        b'<' => (Unbounded, side),
        b'>' => (side, Unbounded),
        _ => (Included(bound), Included(bound)),
    };
    formula.add_linear(Linear::new(terms, range).map_err(|error| scanner.invalid(error))?);
    Ok(())
}

/// Reads a sign and digits, up to the token after them. A coefficient of 1 may be left out.
fn integer(scanner: &mut Scanner, is_coefficient: bool) -> Result<i128, Error> {
    let sign = if scanner.word() == b"-" { -1 } else { 1 };
    if matches!(scanner.word(), b"+" | b"-") {
        scanner.token(&SYNTAX)?;
    }
    if is_coefficient && matches!(scanner.word(), b"~" | [b'x', ..]) {
        return Ok(sign);
    }
    scanner.natural(match is_coefficient {
        true => "a whole coefficient, or one of `>=`, `<=` and `=`",
        false => "a whole number after the relation",
    })?;
    let magnitude: i128 = String::from_utf8_lossy(scanner.word()).parse().map_err(|_| {
        scanner.error(ErrorKind::limit(
            format!("the number {}", quote(scanner.word())),
            127,
            "bits",
        ))
    })?;
    scanner.token(&SYNTAX).map(|_| sign * magnitude)
}

fn variable(scanner: &Scanner) -> Result<Var, Error> {
    let number = scanner.word().strip_prefix(b"x").and_then(natural).filter(|&number| number > 0);
    let number = number.ok_or_else(|| scanner.unexpected("a variable from `x1` on"))?;
    let number = number.try_into().unwrap_or(usize::MAX);
    Ok(Var::from_index(
        scanner.within(number, "this variable", limits::VARIABLES, "variables")? - 1,
    ))
}

/// Starts at the first variable of `* xor x1 x2 1`. The last word is their sum.
fn xor(scanner: &mut Scanner, formula: &mut Formula) -> Result<(), Error> {
    let mut vars = Vec::new();
    while !matches!(scanner.word(), b"0" | b"1") {
        vars.push(variable(scanner)?);
        scanner.advance()?;
    }
    vars.iter().for_each(|&var| formula.declare(var));
    formula.add_xor(Xor::new(vars, scanner.word() == b"1"));
    if scanner.advance()? { Err(scanner.unexpected("the end of the XOR's line")) } else { Ok(()) }
}
