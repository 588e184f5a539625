//! The entry points for reading.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use ubcount_formats::{Aliases, Problem};
use ubcount_formula::{Formula, Var, VarSet};
use ubcount_text::{Error, ErrorKind, Scanner, Warning};

use crate::Format;
use crate::parser::Parser;

/// A formula, and what was odd about its text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The formula, with its projection, multiplier and weights.
    pub formula: Formula,
    /// Remarks to show to the user, in the order of the text.
    pub warnings: Vec<Warning>,
    /// The names that `c 12 NAME` lines give. Formats [with named values](Format::has_named_values)
    /// have theirs in the formula.
    pub names: BTreeMap<Var, String>,
    /// Further names, of literals and of lists of bits.
    pub aliases: Aliases,
    /// The format that the content has shown.
    pub format: Format,
    /// The outputs, if the input is a circuit.
    pub outputs: VarSet,
}

impl From<Formula> for Parsed {
    /// A formula that comes from no text.
    fn from(formula: Formula) -> Self {
        let (warnings, names, aliases, outputs) = Default::default();
        Self { formula, warnings, names, aliases, format: Format::Cnf, outputs }
    }
}

/// Settings for reading. [`read`] and [`read_path`] use the defaults.
#[derive(Clone, Copy, Debug)]
pub struct Reader {
    pub(crate) weights: bool,
    pub(crate) signs: bool,
    pub(crate) names: bool,
    pub(crate) ignore_weights: bool,
    pub(crate) hidden_weights: bool,
    pub(crate) ignore_projection: bool,
    pub(crate) project_on_universals: bool,
    asserts_output: bool,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            weights: true,
            signs: true,
            names: true,
            ignore_weights: false,
            hidden_weights: false,
            ignore_projection: false,
            project_on_universals: false,
            asserts_output: true,
        }
    }
}

impl Reader {
    /// A reader of all that the command reads: every [`Format`], with the projection, the names, and weights of any sign.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to read weights, exactly, or to refuse them. A file without any gives an unweighted
    /// formula either way.
    ///
    /// ```
    /// let text = "p cnf 2 1\n1 2 0\nc p weight 1 0.3 0\nc p weight -1 7/10 0\n";
    /// let formula = ubcount_dimacs::read(text.as_bytes())?.formula;
    /// let var = formula.weighted_vars().next().unwrap();
    /// assert_eq!(formula.weight(var.positive()).to_string(), "3/10");
    /// assert!(ubcount_dimacs::Reader::new().weights(false).read(text.as_bytes()).is_err());
    /// # Ok::<(), ubcount_dimacs::Error>(())
    /// ```
    pub fn weights(self, weights: bool) -> Self {
        Self { weights, ..self }
    }

    /// Whether the [`weights`](Self::weights) may be negative or complex. The formula is then
    /// [signed](Formula::is_signed) if one of them is.
    pub fn signed_weights(self, signs: bool) -> Self {
        Self { signs, ..self }
    }

    /// Whether to keep the names of the variables. A name is the rest of its line.
    pub fn names(self, names: bool) -> Self {
        Self { names, ..self }
    }

    /// Whether to read a weighted formula as an unweighted one. It overrides
    /// [`weights`](Self::weights).
    pub fn ignore_weights(self, ignore_weights: bool) -> Self {
        Self { ignore_weights, ..self }
    }

    /// Whether to keep the weights of the variables outside the projection, for a caller that may
    /// change it. They have no effect until then.
    pub fn hidden_weights(self, hidden_weights: bool) -> Self {
        Self { hidden_weights, ..self }
    }

    /// Whether to leave the formula without a projection, for a caller that has its own. Then no
    /// weight is dropped for being outside the file's projection.
    pub fn ignore_projection(self, ignore_projection: bool) -> Self {
        Self { ignore_projection, ..self }
    }

    /// Whether to project QDIMACS on its `a` lines, as ApproxMC and Ganak do, instead of its `e`
    /// lines. A `c p show` or `c ind` line replaces either.
    pub fn project_on_universals(self, project_on_universals: bool) -> Self {
        Self { project_on_universals, ..self }
    }

    /// Whether to assert the output of a circuit that has exactly one, as is done by default. Of
    /// several [`outputs`](Parsed::outputs) none is asserted.
    pub fn assert_output(self, asserts_output: bool) -> Self {
        Self { asserts_output, ..self }
    }

    pub(crate) fn keeps_weights(self) -> bool {
        self.weights && !self.ignore_weights
    }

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
