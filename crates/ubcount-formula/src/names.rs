//! Named variables: a Boolean, one of some listed values, or a bit-vector.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use ubcount_numbers::Count;

use crate::{BuildError, Domain, Lit, Var};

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
    pub(crate) in_order: Vec<(Arc<str>, Named)>,
    pub(crate) indices: FxHashMap<Arc<str>, usize>,
}
