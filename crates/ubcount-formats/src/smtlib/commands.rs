//! The commands of a script.

use std::ops::RangeInclusive;
use std::rc::Rc;

use ubcount_formula::{Named, Var, VarSet};
use ubcount_text::{Error, Scanner, quote};

use super::blasting;
use super::operator::{Operator, Sort};
use super::parser::{Meaning, Parser};
use super::terms::Id;
use super::weights::Weights;
use crate::Problem;

/// How far a script has come. What is counted is the state at its first `check-sat`, or at its end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Stating,
    Checked,
    /// A `pop` or the like has followed the check, so another check would ask something else.
    Undone,
}

/// Each command's method starts at the command's name, and ends at its closing parenthesis.
struct Script<'a> {
    parser: Parser<'a>,
    problem: Problem,
    assertions: Vec<Id>,
    projection: Option<Vec<RangeInclusive<Var>>>,
    weights: Weights,
    stage: Stage,
}

/// Reads a script. Its count is the number of values of the declared constants, or of those that
/// `declare-projvar` lists, for which all assertions hold.
pub fn read_smtlib(scanner: Scanner) -> Result<Problem, Error> {
    let (problem, assertions, projection, weights) = Default::default();
    let (parser, stage) = (Parser::new(scanner), Stage::Stating);
    let mut script = Script { parser, problem, assertions, projection, weights, stage };
    let (mut is_empty, mut has_exited) = (true, false);
    loop {
        match script.parser.next()? {
            b"" if !is_empty => break,
            b"(" if has_exited => script.parser.skip_to_close()?,
            b"(" => match &script.parser.next_symbol()?[..] {
                "exit" => has_exited = script.parser.expect_close().map(|()| true)?,
                name => script.command(name)?,
            },
            _ => return Err(script.parser.scanner.unexpected("a command of SMT-LIB")),
        }
        is_empty = false;
    }
    let Script { parser, mut problem, assertions, projection, weights, .. } = script;
    projection
        .into_iter()
        .for_each(|vars| problem.formula.set_projection(VarSet::from_ranges(vars)));
    weights.apply(&mut problem)?;
    blasting::assert_all(&parser.terms, assertions, &mut problem.formula);
    Ok(problem)
}

impl Script<'_> {
    fn command(&mut self, name: &str) -> Result<(), Error> {
        let unsupported = |what| {
            Err(self.parser.scanner.unsupported(format!("{} {what}is", quote(name.as_bytes()))))
        };
        match (name, self.stage) {
            ("set-info" | "set-logic" | "set-option" | "echo" | "eval" | "push", _) => {
                self.parser.skip_to_close()
            }
            _ if name.starts_with("get-") => self.parser.skip_to_close(),
            ("declare-projvar", _) => self.project(),
            ("declare-weight", _) => self.weights.read(&mut self.parser, &self.problem.formula),
            ("check-sat", Stage::Stating | Stage::Checked) => {
                self.stage = Stage::Checked;
                self.parser.expect_close()
            }
            ("pop" | "reset" | "reset-assertions", Stage::Checked | Stage::Undone) => {
                self.stage = Stage::Undone;
                self.parser.skip_to_close()
            }
            (_, Stage::Checked | Stage::Undone) => {
                unsupported("after `check-sat` starts a second query, which ")
            }
            ("declare-const", _) => self.declare(false),
            ("declare-fun", _) => self.declare(true),
            ("define-const", _) => self.define(false),
            ("define-fun", _) => self.define(true),
            ("define-sort", _) => self.define_sort(),
            ("assert", _) => {
                self.parser.next()?;
                self.assertions.push(self.parser.term(Sort::Bool)?);
                self.parser.expect_close()
            }
            ("check-sat-assuming", _) => {
                self.stage = Stage::Undone;
                self.parser.expect_open("`(` and the assumptions")?;
                while self.parser.next()? != b")" {
                    self.assertions.push(self.parser.term(Sort::Bool)?);
                }
                self.parser.expect_close()
            }
            _ => unsupported(""),
        }
    }

    /// Reads `()`. Anything in it would be `what`.
    fn no_parameters(&mut self, what: &str) -> Result<(), Error> {
        self.parser.expect_open("`()`")?;
        match self.parser.next()? {
            b")" => Ok(()),
            b"" => Err(self.parser.scanner.unexpected("`)`")),
            _ => Err(self.parser.scanner.unsupported(what)),
        }
    }

    fn declare(&mut self, has_parameter_list: bool) -> Result<(), Error> {
        let name = self.parser.next_symbol()?;
        if has_parameter_list {
            self.no_parameters("uninterpreted functions are")?;
        }
        let (sort, formula) = (self.parser.next_sort()?, &mut self.problem.formula);
        let constant = self.parser.leaf(Operator::Declared(formula.var_count(), sort))?;
        self.parser.define(&name, Meaning::Term(constant))?;
        let declared = match sort {
            Sort::Bool => formula.new_bool(&name).map(drop),
            Sort::Bits(width) => formula.new_bits(&name, width).map(drop),
        };
        declared.map_err(|error| self.parser.scanner.invalid(error))?;
        self.parser.expect_close()
    }

    fn define(&mut self, has_parameter_list: bool) -> Result<(), Error> {
        let parser = &mut self.parser;
        let (name, mut names, mut parameters) = (parser.next_symbol()?, Vec::new(), Vec::new());
        if has_parameter_list {
            parser.expect_open("`(` and the parameters")?;
            while parser.next()? != b")" {
                if parser.scanner.word() != b"(" {
                    return Err(parser.scanner.unexpected("`(` and a parameter, or `)`"));
                }
                let (name, sort) = (parser.next_symbol()?, parser.next_sort()?);
                parser.expect_close()?;
                let parameter = parser.leaf(Operator::Parameter(parser.terms.len(), sort))?;
                parser.bind(&name, Meaning::Term(parameter));
                names.push(name);
                parameters.push(parameter);
            }
        }
        let sort = parser.next_sort()?;
        parser.next()?;
        let body = parser.term(sort)?;
        parser.unbind(&names);
        let function = parser.terms.function(parameters, body);
        parser.define(&name, Meaning::Function(Rc::new(function)))?;
        parser.expect_close()
    }

    fn define_sort(&mut self) -> Result<(), Error> {
        let name = self.parser.next_symbol()?;
        self.no_parameters("sorts with parameters are")?;
        let sort = self.parser.next_sort()?;
        if self.parser.sorts.insert(name, sort).is_some() {
            return Err(self.parser.scanner.invalid("this sort is defined twice"));
        }
        self.parser.expect_close()
    }

    fn project(&mut self) -> Result<(), Error> {
        let projection = self.projection.get_or_insert_default();
        while self.parser.next()? != b")" {
            let constant = self.problem.formula.named(&self.parser.symbol()?).map(Named::lits);
            let lits =
                constant.ok_or_else(|| self.parser.scanner.unexpected("a declared constant"))?;
            projection.push(lits[0].var()..=lits[lits.len() - 1].var());
        }
        Ok(())
    }
}
