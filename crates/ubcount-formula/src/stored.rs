//! A formula as plain lists, for serde. Python's pickles hold this form, so fields may only be added,
//! with defaults.
//!
//! Literals are DIMACS numbers and big numbers are decimal text. Loading goes through the checks of
//! the builder, so damaged data gives an error and never a formula that breaks an invariant.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use ubcount_numbers::{Complex, Count, Fraction, Signed};

use crate::{
    Constraint, Domain, Formula, Gate, Linear, Lit, Named, Operator, Table, Var, VarSet, Xor,
};

type Lits = Vec<i32>;
/// A numerator and a denominator.
type Ratio = [String; 2];
/// The real and the imaginary part, each with whether it is negative.
type Weight = [(bool, Ratio); 2];
/// A variable, and the weights of its values true and false.
type Pair = (i32, [Weight; 2]);

#[derive(Serialize, Deserialize)]
struct Stored {
    variables: usize,
    auxiliary: Lits,
    projection: Option<Lits>,
    constraints: Vec<StoredConstraint>,
    names: Vec<(String, StoredName)>,
    multiplier: String,
    /// The factor, whether the count is complex, and the weights of the two literals of some variables.
    weights: Option<(Weight, bool, Vec<Pair>)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredConstraint {
    Clause(Lits),
    Xor(Lits, bool),
    Gate(i32, Operator, Lits),
    Linear(Vec<(String, i32)>, [String; 2]),
    ExactlyOne(Lits),
    /// The axes, and the bits of each entry as a double.
    Table(Vec<Lits>, Vec<u64>),
    ExactTable(Vec<Lits>, Vec<Ratio>),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredName {
    Boolean(i32),
    Listed(Vec<String>, Lits),
    Bits(Lits),
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let numbers = |vars: &VarSet| vars.iter().map(Var::to_dimacs).collect();
        let pair = |var: Var| [true, false].map(|is| weight(&self.complex_weight(var.lit(is))));
        let pairs = || self.weighted_vars().map(|var| (var.to_dimacs(), pair(var))).collect();
        let stored = Stored {
            variables: self.var_count(),
            auxiliary: numbers(&self.auxiliary),
            projection: self.has_projection().then(|| numbers(&self.projection())),
            constraints: self.constraints().map(StoredConstraint::of).collect(),
            names: self.names().map(|(name, named)| (name.into(), StoredName::of(named))).collect(),
            multiplier: self.multiplier().to_string(),
            weights: (self.is_weighted())
                .then(|| (weight(&self.complex_factor()), self.is_complex(), pairs())),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let formula = Stored::deserialize(deserializer)?.load();
        formula.ok_or_else(|| de::Error::custom("the stored formula is damaged"))
    }
}

impl Stored {
    fn load(self) -> Option<Formula> {
        let mut formula = Formula::new(self.variables);
        let vars = |numbers: &Lits| Some(load_lits(numbers)?.into_iter().map(Lit::var).collect());
        for constraint in &self.constraints {
            constraint.load(&mut formula)?;
        }
        for (name, named) in self.names {
            formula.add_name(&name, named.load()?).ok()?;
        }
        formula.auxiliary = vars(&self.auxiliary)?;
        formula.auxiliary.last().into_iter().for_each(|last| formula.declare(last));
        if let Some(projection) = &self.projection {
            formula.set_projection(vars(projection)?);
        }
        formula.set_multiplier(self.multiplier.parse().ok()?);
        if let Some((factor, is_complex, pairs)) = &self.weights {
            for (var, [high, low]) in pairs {
                let var = Var::from_dimacs((*var).into())?;
                formula.set_complex_weights(var, &load_weight(high)?, &load_weight(low)?);
            }
            formula.set_complex_factor(&load_weight(factor)?);
            is_complex.then(|| formula.make_complex());
        }
        Some(formula)
    }
}

impl StoredConstraint {
    fn of(constraint: Constraint<'_>) -> Self {
        match constraint {
            Constraint::Clause(clause) => Self::Clause(lits(clause)),
            Constraint::Xor(xor) => {
                Self::Xor(xor.vars().iter().map(|var| var.to_dimacs()).collect(), xor.parity())
            }
            Constraint::Gate(gate) => {
                Self::Gate(gate.output.to_dimacs(), gate.operator, lits(gate.inputs))
            }
            Constraint::Linear(linear) => Self::Linear(
                linear
                    .terms()
                    .iter()
                    .map(|term| (term.0.to_string(), term.1.to_dimacs()))
                    .collect(),
                [linear.at_least(), linear.at_most()].map(|bound| bound.to_string()),
            ),
            Constraint::ExactlyOne(domain) => Self::ExactlyOne(lits(domain.lits())),
            Constraint::Table(table) => {
                let axes = table.axes().iter().map(|axis| lits(axis.lits())).collect();
                if table.is_decimal() {
                    return Self::Table(
                        axes,
                        table.entries().iter().map(|one| one.to_bits()).collect(),
                    );
                }
                let weights = (0..table.entries().len()).map(|index| ratio(&table.weight(index)));
                Self::ExactTable(axes, weights.collect())
            }
        }
    }

    fn load(&self, formula: &mut Formula) -> Option<()> {
        let axes = |axes: &[Lits]| -> Option<Vec<Domain>> {
            axes.iter().map(|axis| load_lits(axis).map(Domain::new)).collect()
        };
        match self {
            Self::Clause(clause) => formula.add_clause(load_lits(clause)?),
            Self::Xor(vars, parity) => {
                formula.add_xor(Xor::new(load_lits(vars)?.into_iter().map(Lit::var), *parity));
            }
            &Self::Gate(output, operator, ref inputs) => {
                let inputs = &load_lits(inputs)?;
                let gate = Constraint::Gate(Gate { output: load_lit(output)?, operator, inputs });
                let is_variadic = matches!(operator, Operator::And | Operator::Xor);
                let is_distinct = gate.vars().collect::<VarSet>().len() == 1 + inputs.len();
                (is_distinct && (is_variadic || inputs.len() == 3)).then_some(())?;
                formula.add_renamed(gate, |var| var);
            }
            Self::Linear(terms, [low, high]) => {
                let term =
                    |(size, lit): &(String, i32)| Some((size.parse().ok()?, load_lit(*lit)?));
                let terms: Vec<(i128, Lit)> = terms.iter().map(term).collect::<Option<_>>()?;
                formula.add_linear(
                    Linear::new(terms, low.parse().ok()?..=high.parse::<i128>().ok()?).ok()?,
                );
            }
            Self::ExactlyOne(domain) => formula.add_exactly_one(Domain::new(load_lits(domain)?)),
            Self::Table(domains, bits) => {
                let entries = bits.iter().copied().map(f64::from_bits).collect();
                formula.add_table(Table::new(axes(domains)?, entries).ok()?);
            }
            Self::ExactTable(domains, ratios) => {
                let fractions = ratios.iter().map(load_ratio).collect::<Option<_>>()?;
                formula.add_table(Table::from_fractions(axes(domains)?, fractions).ok()?);
            }
        }
        Some(())
    }
}

impl StoredName {
    fn of(named: &Named) -> Self {
        match named {
            Named::Boolean(lit) => Self::Boolean(lit.to_dimacs()),
            Named::Listed(values, domain) => Self::Listed(values.clone(), lits(domain.lits())),
            Named::Bits(bits) => Self::Bits(lits(bits)),
        }
    }

    fn load(self) -> Option<Named> {
        Some(match self {
            Self::Boolean(lit) => Named::Boolean(load_lit(lit)?),
            Self::Listed(values, domain) => Named::Listed(values, Domain::new(load_lits(&domain)?)),
            Self::Bits(bits) => Named::Bits(load_lits(&bits)?),
        })
    }
}

fn lits(lits: &[Lit]) -> Lits {
    lits.iter().map(|lit| lit.to_dimacs()).collect()
}

fn ratio(fraction: &Fraction) -> Ratio {
    [fraction.numerator(), fraction.denominator()].each_ref().map(Count::to_string)
}

fn weight(weight: &Complex) -> Weight {
    [&weight.re, &weight.im].map(|part| (part.is_negative(), ratio(part.magnitude())))
}

fn load_lit(number: i32) -> Option<Lit> {
    Lit::from_dimacs(number.into())
}

fn load_lits(numbers: &[i32]) -> Option<Vec<Lit>> {
    numbers.iter().copied().map(load_lit).collect()
}

fn load_ratio([top, bottom]: &Ratio) -> Option<Fraction> {
    Fraction::new(top.parse().ok()?, bottom.parse().ok()?)
}

fn load_weight([re, im]: &Weight) -> Option<Complex> {
    let part =
        |(is_negative, size): &(bool, Ratio)| Some(Signed::new(*is_negative, load_ratio(size)?));
    Some(Complex { re: part(re)?, im: part(im)? })
}
