//! Writes a formula in the format of the Model Counting Competition.

use std::io::{self, BufWriter, Write};

use ubcount_formats::Aliases;
use ubcount_formula::{Formula, Lit, Signal, Var, Xor};
use ubcount_numbers::{Count, Fraction};

use crate::parser::names::is_symbol;
use crate::weight;

/// The most variables in an XOR that is written as clauses: 8 clauses for 2 variables consumed.
const PART_VARS: usize = 4;

/// Settings for writing. [`write()`] uses the defaults.
#[derive(Clone, Debug, Default)]
pub struct Writer {
    comments: Vec<String>,
    names: Aliases,
    xors_as_clauses: bool,
}

impl Writer {
    /// A writer whose text [`read`](crate::read) turns back into the same formula. It loses the
    /// weights that have no effect: those outside the projection, and pairs of 1 and 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a comment at the top. Its lines go behind `c o`, so none is taken for a directive.
    pub fn comment(mut self, text: &str) -> Self {
        self.comments.extend(text.split(['\n', '\r']).map(|line| format!("c o {line}")));
        self
    }

    /// Names to write as comments: that of a literal as `c 12 NAME`, and a symbol of CBMC with its bits. Other
    /// lists of bits have no spelling in DIMACS, and are left out.
    pub fn names(self, names: Aliases) -> Self {
        Self { names, ..self }
    }

    /// Whether to write XORs as clauses, for tools that read no `x` lines. Long XORs get new
    /// variables, which the old ones define, so the count stays the same.
    pub fn xors_as_clauses(self, xors_as_clauses: bool) -> Self {
        Self { xors_as_clauses, ..self }
    }

    /// Writes `formula`, [lowered](Formula::lowered) to clauses. `output` needs no buffering.
    pub fn write(&self, formula: &Formula, output: impl Write) -> io::Result<()> {
        let formula = &*formula.lowered();
        let mut extra = Formula::new(formula.var_count());
        for xor in formula.xors() {
            match self.xors_as_clauses {
                true => add_as_clauses(&mut extra, xor),
                // An `x` line cannot say that an empty sum is even, except by a variable twice.
                false if xor.vars().is_empty() && !xor.parity() && formula.var_count() == 0 => {}
                false => extra.add_xor(xor.clone()),
            }
        }
        let output = &mut BufWriter::new(output);
        let projected = if formula.has_projection() { "p" } else { "" };
        let is_complex = formula.is_complex();
        match is_complex {
            true => writeln!(output, "c t amc-complex")?,
            false => writeln!(
                output,
                "c t {projected}{}mc",
                if formula.is_weighted() { "w" } else { "" }
            )?,
        }
        for comment in &self.comments {
            writeln!(output, "{}", comment.trim_end())?;
        }
        self.names.iter().try_for_each(|(name, bits)| name_line(output, name, bits))?;
        let constraints = formula.clauses().len() + extra.clauses().len() + extra.xors().len();
        writeln!(output, "p cnf {} {constraints}", extra.var_count())?;
        if formula.has_projection() {
            line(output, "c p show ", formula.projection().iter().map(Var::positive))?;
        }
        let signed_factor =
            Some(formula.complex_factor()).filter(|factor| factor.to_fraction().is_none());
        match formula.factor() {
            _ if let Some(factor) = signed_factor => {
                writeln!(
                    output,
                    "c MUST MULTIPLY BY {} 0",
                    weight::signed_text(&factor, is_complex)
                )?;
            }
            factor if factor == Fraction::ONE => {}
            factor if factor.denominator() == Count::ONE => {
                writeln!(output, "c MUST MULTIPLY BY {} 0", factor.numerator())?;
            }
            factor => writeln!(output, "c MUST MULTIPLY BY {factor} 0")?,
        }
        let projection = formula.projection();
        for var in formula.weighted_vars().filter(|&var| projection.contains(var)) {
            for lit in [var.positive(), var.negative()] {
                writeln!(
                    output,
                    "c p weight {lit} {} 0",
                    weight::signed_text(&formula.complex_weight(lit), is_complex)
                )?;
            }
        }
        for clause in formula.clauses().chain(extra.clauses()) {
            line(output, "", clause.iter().copied())?;
        }
        for xor in extra.xors() {
            line(output, "x ", odd_lits(xor))?;
        }
        output.flush()
    }
}

/// [`Writer::write`] with the default settings.
pub fn write(formula: &Formula, output: impl Write) -> io::Result<()> {
    Writer::new().write(formula, output)
}

fn name_line(output: &mut impl Write, name: &str, bits: &[Signal]) -> io::Result<()> {
    if let [Signal::Lit(lit)] = bits {
        return writeln!(output, "c {lit} {}", name.replace(char::is_control, " "));
    } else if !is_symbol(name.as_bytes()) || name.contains(char::is_whitespace) {
        return Ok(());
    }
    write!(output, "c {name}")?;
    bits.iter().try_for_each(|bit| match bit {
        Signal::Lit(lit) => write!(output, " {lit}"),
        Signal::Constant(value) => write!(output, " {}", if *value { "TRUE" } else { "FALSE" }),
    })?;
    writeln!(output)
}

fn line(
    output: &mut impl Write,
    start: &str,
    lits: impl IntoIterator<Item = Lit>,
) -> io::Result<()> {
    output.write_all(start.as_bytes())?;
    for lit in lits {
        write!(output, "{lit} ")?;
    }
    output.write_all(b"0\n")
}

/// Literals of which an odd number hold exactly when `xor` does.
fn odd_lits(xor: &Xor) -> Vec<Lit> {
    let mut lits: Vec<Lit> = xor.vars().iter().map(|var| var.positive()).collect();
    match lits.first_mut() {
        _ if xor.parity() => {}
        Some(first) => *first = !*first,
        None => lits.extend([true, false].map(|value| Var::from_index(0).lit(value))),
    }
    lits
}

fn add_as_clauses(formula: &mut Formula, xor: &Xor) {
    let mut vars = xor.vars().to_vec();
    while vars.len() > PART_VARS {
        let sum = formula.new_var();
        let part = Xor::new(vars.drain(vars.len() + 1 - PART_VARS..).chain([sum]), false);
        part.clauses().for_each(|clause| formula.add_clause(clause));
        vars.push(sum);
    }
    Xor::new(vars, xor.parity()).clauses().for_each(|clause| formula.add_clause(clause));
}
