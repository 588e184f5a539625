//! The entry points for reading.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use ubcount_formats::Problem;
use ubcount_formula::Var;
use ubcount_text::{Error, ErrorKind, Scanner};

use crate::parser::Parser;
use crate::{Format, Parsed, Reader};

impl Reader {
    /// Reads a formula in any [`Format`], plain or compressed. `input` needs no buffering.
    pub fn read(self, input: impl Read) -> Result<Parsed, Error> {
        let mut scanner = Scanner::new(input)?;
        let format = Format::of(&mut scanner)?;
        let problem = match format {
            Format::Cnf | Format::Dnf => return Parser::new(self, scanner).parse(),
            Format::Opb => return Parser::new(self, scanner).parse_opb(),
            Format::Uai => ubcount_formats::read_uai(scanner),
            Format::Bif => ubcount_formats::read_bif(scanner),
            Format::Aiger => ubcount_formats::read_aiger(scanner),
            Format::SmtLib => ubcount_formats::read_smtlib(scanner),
        };
        self.applied_to(problem?, format)
    }

    /// Applies the settings, which the DIMACS parser does while it reads.
    fn applied_to(self, problem: Problem, format: Format) -> Result<Parsed, Error> {
        let Problem { mut formula, warnings, aliases, outputs, .. } = problem;
        if self.ignore_weights {
            formula.clear_weights();
        } else if formula.is_weighted() && !self.weights {
            return Err(ErrorKind::Weighted.into());
        }
        if self.ignore_projection {
            formula.clear_projection();
        }
        if self.asserts_output && outputs.len() == 1 {
            formula.add_clause(outputs.iter().map(Var::positive));
        }
        let warnings = warnings.in_file_order();
        Ok(Parsed { formula, warnings, names: BTreeMap::new(), aliases, format, outputs })
    }

    /// Reads the formula in a file. An error names the file.
    pub fn read_path(self, path: impl AsRef<Path>) -> Result<Parsed, Error> {
        let file = File::open(&path).map_err(Error::from);
        file.and_then(|file| self.read(file)).map_err(|error| error.in_file(path))
    }
}

/// [`Reader::read`] with the default settings.
pub fn read(input: impl Read) -> Result<Parsed, Error> {
    Reader::new().read(input)
}

/// [`Reader::read_path`] with the default settings.
pub fn read_path(path: impl AsRef<Path>) -> Result<Parsed, Error> {
    Reader::new().read_path(path)
}
