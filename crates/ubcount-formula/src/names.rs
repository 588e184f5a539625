//! Named variables: a Boolean, one of some listed values, or a bit-vector.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use ubcount_numbers::Count;

use crate::{BuildError, Domain, Formula, Lit, Var};

/// An error lists at most this many of a variable's values.
const LISTED_IN_ERROR: usize = 12;

/// What a name stands for. Its literals may be any of the formula's, such as outputs of gates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Named {
    /// `true` or `false`.
    Boolean(Lit),
    /// One of these values, each of which has a literal of the domain.
    Listed(Vec<String>, Domain),
    /// An unsigned number with these bits, the lowest first.
    Bits(Vec<Lit>),
}

impl Named {
    /// The literals that make up its value.
    pub fn lits(&self) -> &[Lit] {
        match self {
            Self::Boolean(lit) => std::slice::from_ref(lit),
            Self::Listed(_, domain) => domain.lits(),
            Self::Bits(bits) => bits,
        }
    }

    /// Its value in a model: `true` or `false`, a listed value, or a decimal number.
    pub fn value(&self, value: impl Fn(Var) -> bool) -> String {
        match self {
            Self::Boolean(lit) => lit.holds(value).to_string(),
            Self::Listed(values, domain) => {
                domain.value(value).map_or_else(String::new, |index| values[index].clone())
            }
            Self::Bits(bits) => {
                let byte = |bits: &[Lit]| {
                    bits.iter().rev().fold(0, |byte, bit| byte << 1 | u8::from(bit.holds(&value)))
                };
                Count::from_le_bytes(&bits.chunks(8).map(byte).collect::<Vec<_>>()).to_string()
            }
        }
    }

    /// The literals that hold exactly when it has `value`. A Boolean may also be `1` or `0`.
    pub fn assume(&self, value: &str) -> Result<Vec<Lit>, BuildError> {
        let lits = match self {
            Self::Boolean(lit) => match value {
                "true" | "1" => Some(vec![*lit]),
                "false" | "0" => Some(vec![!*lit]),
                _ => None,
            },
            Self::Listed(values, domain) => {
                values.iter().zip(domain.lits()).find(|one| one.0 == value).map(|one| vec![*one.1])
            }
            Self::Bits(bits) => {
                let number = value.parse::<Count>().ok().filter(|one| one.bits() <= bits.len());
                number.map(|number| number.to_le_bytes()).map(|bytes| {
                    let is_zero = |at: usize| bytes.get(at / 8).unwrap_or(&0) >> (at % 8) & 1 == 0;
                    bits.iter().enumerate().map(|(at, &bit)| bit ^ is_zero(at)).collect()
                })
            }
        };
        lits.ok_or_else(|| BuildError::UnknownValue { value: value.into(), expected: self.range() })
    }

    fn range(&self) -> String {
        match self {
            Self::Boolean(_) => "true or false".into(),
            Self::Listed(values, _) => {
                let shown = values.iter().take(LISTED_IN_ERROR).map(|one| one.escape_debug());
                let shown: Vec<String> = shown.map(|one| one.to_string()).collect();
                let more = if values.len() > shown.len() { ", ..." } else { "" };
                format!("one of {}{more}", shown.join(", "))
            }
            Self::Bits(bits) => format!("a decimal number below 2^{}", bits.len()),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    in_order: Vec<(Arc<str>, Named)>,
    indices: FxHashMap<Arc<str>, usize>,
}

impl Formula {
    /// Adds a Boolean variable with a name.
    pub fn new_bool(&mut self, name: &str) -> Result<Lit, BuildError> {
        self.check_room(name, 1)?;
        let lit = self.new_var().positive();
        self.add_name(name, Named::Boolean(lit)).map(|()| lit)
    }

    /// Adds a variable with a name, which takes one of some `values`.
    pub fn new_listed(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Domain, BuildError> {
        let values: Vec<String> = values.into_iter().map(Into::into).collect();
        self.check_room(name, values.len())?;
        check_values(name, &values, values.len())?;
        let domain = self.new_domain(values.len());
        self.add_name(name, Named::Listed(values, domain.clone())).map(|()| domain)
    }

    /// Adds a bit-vector with a name, and returns its bits, the lowest first.
    pub fn new_bits(&mut self, name: &str, width: usize) -> Result<Vec<Lit>, BuildError> {
        self.check_room(name, width)?;
        let bits: Vec<Lit> = (0..width).map(|_| self.new_var().positive()).collect();
        self.add_name(name, Named::Bits(bits.clone())).map(|()| bits)
    }

    /// Gives a name to some literals. For listed values it also adds the exactly-one constraint.
    pub fn add_name(&mut self, name: &str, named: Named) -> Result<(), BuildError> {
        self.check_room(name, 0)?;
        if let Named::Listed(values, domain) = &named {
            check_values(name, values, domain.lits().len())?;
            self.add_exactly_one(domain.clone());
        }
        named.lits().iter().for_each(|lit| self.declare(lit.var()));
        let (names, name) = (Arc::make_mut(self.names.get_or_insert_default()), Arc::from(name));
        names.indices.insert(Arc::clone(&name), names.in_order.len());
        names.in_order.push((name, named));
        Ok(())
    }

    /// The named variables, in the order of addition.
    pub fn names(&self) -> impl ExactSizeIterator<Item = (&str, &Named)> + Clone {
        let all = self.names.as_ref().map_or(&[][..], |names| &names.in_order);
        all.iter().map(|(name, named)| (&**name, named))
    }

    /// The variable with this name.
    pub fn named(&self, name: &str) -> Option<&Named> {
        let names = self.names.as_ref()?;
        Some(&names.in_order[*names.indices.get(name)?].1)
    }

    /// Checks before anything is added, so that a refusal leaves the formula as it was.
    fn check_room(&self, name: &str, new_vars: usize) -> Result<(), BuildError> {
        if self.named(name).is_some() {
            return Err(BuildError::RepeatedName(name.into()));
        }
        (new_vars <= Var::LIMIT - self.var_count())
            .then_some(())
            .ok_or(BuildError::TooManyVariables)
    }
}

fn check_values(name: &str, values: &[String], size: usize) -> Result<(), BuildError> {
    let distinct = values.iter().collect::<FxHashSet<_>>().len();
    let is_valid = size > 0 && values.len() == size && distinct == size;
    is_valid.then_some(()).ok_or_else(|| BuildError::Values(name.into()))
}
