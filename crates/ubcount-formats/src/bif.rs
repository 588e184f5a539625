//! The Bayesian Interchange Format, as bnlearn, pgmpy, pyAgrum and JavaBayes write it.
//!
//! ```text
//! variable wet { type discrete [ 2 ] { yes, no }; }
//! probability ( wet | rain ) { (yes) 0.9, 0.1; (no) 0.2, 0.8; }
//! ```
//!
//! Each `probability` block becomes a table whose last axis is the child.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use ubcount_formula::Domain;
use ubcount_text::{Error, ErrorKind, Position, Scanner, Syntax, quote};

use crate::Problem;
use crate::network::{self, Entry, ROUNDING, Size};

const SYNTAX: Syntax = Syntax {
    marks: b"{}[]()|,;",
    quotes: b"\"",
    comments: &[("//", "\n"), ("/*", "*/")],
    ..Syntax::WORDS
};

/// A value may hold brackets, as the intervals of a discretised variable do.
const VALUES: Syntax = Syntax { marks: b"{},;", ..SYNTAX };
const PARENT_VALUES: Syntax = Syntax { marks: b"{}),;", ..SYNTAX };

/// No rounding of its entries explains a distribution whose sum is further from 1.
const SLACK: f64 = 0.05;

struct Variable {
    values: IndexSet<String, FxBuildHasher>,
    domain: Domain,
    /// Known once it has its `probability` block.
    parents: Option<Vec<usize>>,
    position: Position,
}

/// Each method starts at the keyword of its item, and ends at the item's last token.
struct Parser<'a> {
    scanner: Scanner<'a>,
    problem: Problem,
    variables: IndexMap<String, Variable, FxBuildHasher>,
    size: Size,
}

/// Reads a Bayesian network. Its count is 1, and the chance of any assumptions that are added.
pub fn read_bif(scanner: Scanner) -> Result<Problem, Error> {
    let (problem, variables, size) = Default::default();
    let mut parser = Parser { scanner, problem, variables, size };
    loop {
        match parser.scanner.token(&SYNTAX)? {
            b"network" => parser.network()?,
            b"variable" => parser.variable()?,
            b"probability" => parser.probability()?,
            b";" => {}
            b"" if !parser.variables.is_empty() => return parser.finish(),
            _ => {
                return Err(parser
                    .scanner
                    .unexpected("a `variable` or `probability` block of BIF"));
            }
        }
    }
}

impl Parser<'_> {
    fn network(&mut self) -> Result<(), Error> {
        self.words(&SYNTAX, b"{", "the network's name and `{`")?;
        match self.statement()? {
            b"}" => Ok(()),
            _ => Err(self.scanner.unexpected("`property` or the `}` that ends the block")),
        }
    }

    fn variable(&mut self) -> Result<(), Error> {
        let position = self.scanner.position();
        let name = self.words(&SYNTAX, b"{", "the variable's name and `{`")?.concat().join(" ");
        if self.statement()? != b"type" {
            return Err(self.scanner.unexpected("`type discrete`"));
        }
        if self.scanner.token(&SYNTAX)? != b"discrete" {
            return Err(self.scanner.unsupported("variables that are not `discrete` are"));
        }
        self.scanner.expect(&SYNTAX, "[", "`[` and the number of values")?;
        self.scanner.token(&SYNTAX)?;
        let size = self.size.add_variable(&self.scanner)?;
        self.scanner.expect(&SYNTAX, "]", "`]`")?;
        self.scanner.expect(&SYNTAX, "{", "`{` and the values")?;
        let values = self.values(&VALUES, b"}", size)?;
        let domain = self.problem.formula.new_listed(&name, &values);
        let domain = domain.map_err(|error| ErrorKind::Invalid(error.to_string()).at(position))?;
        if self.statement()? != b"}" {
            return Err(self.scanner.unexpected("`property` or the `}` that ends the block"));
        }
        let values = values.into_iter().collect();
        self.variables.insert(name, Variable { values, domain, parents: None, position });
        Ok(())
    }

    fn probability(&mut self) -> Result<(), Error> {
        let (child, parents) = self.family()?;
        let scope = || parents.iter().chain([&child]).copied();
        let sizes = scope().map(|index| self.variables[index].values.len());
        let entry_count = self.size.add_table(sizes, &self.scanner)?;
        let width = self.variables[child].values.len();
        let row_count = entry_count / width;
        self.scanner.expect(&SYNTAX, "{", "`{` and the chances")?;
        let (mut rows, mut default) = (FxHashMap::default(), None);
        loop {
            let new_rows = match self.statement()? {
                b"}" => break,
                b"(" => vec![(self.row_index(&parents)?, self.entries(width)?)],
                // Here the child changes slowest.
                b"table" => {
                    let entries = self.entries(entry_count)?;
                    let row = |row| entries[row..].iter().step_by(row_count).cloned().collect();
                    (0..row_count).map(|index| (index, row(index))).collect()
                }
                b"default" if default.is_none() => {
                    let row = default.insert(self.entries(width)?);
                    self.check_sum(row)?;
                    continue;
                }
                _ => return Err(self.scanner.unexpected("`(`, `table`, one `default` or `}`")),
            };
            for (index, row) in new_rows {
                self.check_sum(&row)?;
                if rows.insert(index, row).is_some() {
                    return Err(self.scanner.invalid("these values of the parents have two rows"));
                }
            }
        }
        let mut entries = Vec::new();
        for index in 0..row_count {
            entries.extend_from_slice(rows.get(&index).or(default.as_ref()).ok_or_else(|| {
                self.scanner
                    .invalid(format!("this block has {} of its {row_count} rows", rows.len()))
            })?);
        }
        let axes = scope().map(|index| self.variables[index].domain.clone()).collect();
        let table = network::table(axes, entries).map_err(|error| self.scanner.invalid(error))?;
        self.problem.formula.add_table(table);
        self.variables[child].parents = Some(parents);
        Ok(())
    }

    /// Reads `( CHILD | PARENT, PARENT )`.
    fn family(&mut self) -> Result<(usize, Vec<usize>), Error> {
        self.scanner.expect(&SYNTAX, "(", "`(` and a variable")?;
        let mut family = IndexSet::<usize, FxBuildHasher>::default();
        for words in self.words(&SYNTAX, b")", "a variable or `)`")? {
            let whole = words.join(" ");
            for name in if self.variables.contains_key(&whole) { vec![whole] } else { words } {
                let invalid =
                    |what| self.scanner.invalid(format!("{} {what}", quote(name.as_bytes())));
                let (index, _, variable) = (self.variables.get_full(&name))
                    .ok_or_else(|| invalid("has no `variable` block before this line"))?;
                if family.is_empty() && variable.parents.is_some() {
                    return Err(invalid("has a second `probability` block"));
                } else if !family.insert(index) {
                    return Err(invalid("is twice in this list"));
                }
            }
        }
        let mut family = family.into_iter();
        let child = family.next().ok_or_else(|| self.scanner.unexpected("a variable"))?;
        Ok((child, family.collect()))
    }

    /// Reads the values of the `parents`, of which the last changes fastest.
    fn row_index(&mut self, parents: &[usize]) -> Result<usize, Error> {
        let values = self.values(&PARENT_VALUES, b")", parents.len())?;
        parents.iter().zip(values).try_fold(0, |row, (&parent, value)| {
            let (name, Variable { values, .. }) =
                self.variables.get_index(parent).expect("declared");
            let index = values.get_index_of(&value).ok_or_else(|| {
                let [value, name] = [&value, name].map(|text| quote(text.as_bytes()));
                self.scanner.invalid(format!("{value} is not a value of {name}"))
            })?;
            Ok(row * values.len() + index)
        })
    }

    /// Reads `count` numbers and their `;`.
    fn entries(&mut self, count: usize) -> Result<Vec<Entry>, Error> {
        let mut entries = Vec::new();
        loop {
            match self.scanner.token(&SYNTAX)? {
                b"," => {}
                b";" if entries.len() == count => return Ok(entries),
                b";" => {
                    let message = format!("expected {count} chances, found {}", entries.len());
                    return Err(self.scanner.invalid(message));
                }
                _ if entries.len() == count => {
                    return Err(self.scanner.unexpected("the `;` after the last chance"));
                }
                _ => entries.push(Entry::read(&self.scanner)?),
            }
        }
    }

    /// A row of zeros stands for values of the parents that never occur together.
    fn check_sum(&mut self, row: &[Entry]) -> Result<(), Error> {
        let sum = network::sum(row);
        if sum > 0.0 && (sum - 1.0).abs() > SLACK {
            let message =
                format!("the chances of a variable's values add up to {sum:.3}, not to 1");
            return Err(self.scanner.invalid(message));
        } else if (sum - 1.0).abs() > ROUNDING {
            let message =
                "the chances of a variable's values do not add up to 1; taking them as they are";
            self.problem.warnings.add(self.scanner.position(), message);
        }
        Ok(())
    }

    /// The first token of the next statement of a block that is no `property`, or the block's `}`.
    fn statement(&mut self) -> Result<&[u8], Error> {
        let mut is_in_property = false;
        loop {
            match self.scanner.token(&SYNTAX)? {
                b";" => is_in_property = false,
                b"property" => is_in_property = true,
                [_, ..] if is_in_property => {}
                _ => return Ok(self.scanner.word()),
            }
        }
    }

    /// Reads `count` values up to `end`. Commas may separate values that hold blanks, or be left out.
    fn values(&mut self, syntax: &Syntax, end: &[u8], count: usize) -> Result<Vec<String>, Error> {
        let groups = self.words(syntax, end, "a value or the end of their list")?;
        let values: Vec<_> = match groups.len() == count {
            true => groups.iter().map(|words| words.join(" ")).collect(),
            false => groups.concat(),
        };
        if values.len() != count {
            return Err(self
                .scanner
                .invalid(format!("expected {count} values, found {}", values.len())));
        }
        Ok(values)
    }

    /// Reads words up to `end`, in the groups that `,` and `|` separate.
    fn words(
        &mut self,
        syntax: &Syntax,
        end: &[u8],
        expected: &'static str,
    ) -> Result<Vec<Vec<String>>, Error> {
        let (mut groups, mut words) = (Vec::new(), Vec::new());
        loop {
            match self.scanner.token(syntax)? {
                word if word == end => break,
                b"," | b"|" => groups.push(std::mem::take(&mut words)),
                word if word.first().is_none_or(|first| syntax.marks.contains(first)) => {
                    return Err(self.scanner.unexpected(expected));
                }
                _ => words.push(self.scanner.name(syntax)),
            }
        }
        groups.push(words);
        groups.retain(|words| !words.is_empty());
        Ok(groups)
    }

    /// The tables multiply to a distribution only if each variable has one, and the graph has no cycle.
    fn finish(self) -> Result<Problem, Error> {
        let invalid = |index: usize, what: &str| {
            let (name, variable) = self.variables.get_index(index).expect("declared");
            ErrorKind::Invalid(format!("{} {what}", quote(name.as_bytes()))).at(variable.position)
        };
        let mut parents = Vec::new();
        for (index, variable) in self.variables.values().enumerate() {
            let known = variable.parents.as_deref();
            parents.push(known.ok_or_else(|| invalid(index, "has no `probability` block"))?);
        }
        match crate::order::inputs_first(parents.len(), |index| parents[index].iter().copied()) {
            Ok(_) => Ok(self.problem),
            Err(index) => Err(invalid(index, "is its own ancestor")),
        }
    }
}
