//! What a counter said.

use std::fmt;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use ubcount_formula::Tolerance;
use ubcount_numbers::{Count, Fraction};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Guarantee {
    Exact,
    /// Also taken for a peer that does not say.
    #[default]
    Approximate,
    UpperBound,
    Bounds,
}

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Answer {
    pub(crate) guarantee: Guarantee,
    /// Whether the counter said that the formula has weights, or gave a fraction.
    #[serde(default)]
    pub(crate) weighted: bool,
    /// Decimal digits, with no leading zero. Absent for bounds, with weights, or if only a logarithm
    /// was given.
    pub(crate) count: Option<String>,
    /// A weighted count as P/Q in lowest terms, if it was given so.
    pub(crate) fraction: Option<String>,
    /// For a count that is negative or complex: its angle, in radians. `log2` is that of its magnitude.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) phase: Option<f64>,
    /// Absent for bounds and for a count of 0.
    pub(crate) log2: Option<f64>,
    pub(crate) lower_log2: Option<f64>,
    pub(crate) upper_log2: Option<f64>,
    pub(crate) estimate_log2: Option<f64>,
    pub(crate) epsilon: Option<f64>,
    pub(crate) method: Option<String>,
    pub(crate) support_kind: Option<String>,
    pub(crate) support_size: Option<usize>,
    pub(crate) support_seconds: Option<f64>,
    pub(crate) count_seconds: Option<f64>,
    /// The total by the counter's own clock.
    pub(crate) own_seconds: Option<f64>,
    /// How far `log2` may be off, if it is all that a reference table has of an exact count.
    #[serde(skip)]
    pub(crate) rounding_bits: f64,
}

impl Answer {
    pub(crate) fn counted(guarantee: Guarantee, count: &Count) -> Self {
        Self { guarantee, count: Some(count.to_string()), log2: count.log2(), ..Self::default() }
    }

    /// A whole number or a quotient, in decimal digits.
    pub(crate) fn parse(guarantee: Guarantee, text: &str) -> Option<Self> {
        let Some((top, bottom)) = text.split_once('/') else {
            return Some(Self::counted(guarantee, &text.parse().ok()?));
        };
        let value = Fraction::new(top.parse().ok()?, bottom.parse().ok()?)?;
        let (fraction, log2) = (Some(value.to_string()), value.log2());
        Some(Self { guarantee, weighted: true, fraction, log2, ..Self::default() })
    }

    /// An approximate count known only by its logarithm, which is −∞ for 0.
    pub(crate) fn estimated(log2: f64) -> Result<Self> {
        if log2 == f64::NEG_INFINITY {
            return Ok(Self::counted(Guarantee::Approximate, &Count::ZERO));
        }
        ensure!(log2.is_finite(), "{log2} is not the logarithm of a count");
        Ok(Self { log2: Some(log2), ..Self::default() })
    }

    /// Whether this is two-sided.
    pub(crate) fn is_count(&self) -> bool {
        matches!(self.guarantee, Guarantee::Exact | Guarantee::Approximate)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.guarantee != Guarantee::Bounds && self.log2.is_none()
    }

    /// The number in full, in a form that equal numbers share.
    pub(crate) fn digits(&self) -> Option<&str> {
        let fraction = self.fraction.as_deref();
        fraction.map(|text| text.strip_suffix("/1").unwrap_or(text)).or(self.count.as_deref())
    }

    /// The logarithm of the count, which is −∞ for 0.
    pub(crate) fn bits(&self) -> f64 {
        self.log2.unwrap_or(f64::NEG_INFINITY)
    }

    /// log₂(1+ε), or only the rounding of an exact count. A counter that names no ε is taken to use
    /// the usual one.
    pub(crate) fn tolerance_bits(&self) -> f64 {
        match self.guarantee {
            Guarantee::Exact => self.rounding_bits,
            _ => (1.0 + self.epsilon.unwrap_or(Tolerance::default().epsilon())).log2(),
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Longer counts read better as powers of two.
        const MOST_DIGITS: usize = 9;
        let power = |log2: Option<f64>| log2.map_or("0".into(), |log2| format!("2^{log2:.2}"));
        let short = self.digits().filter(|digits| digits.len() <= MOST_DIGITS).map(String::from);
        let angle =
            self.phase.map(|phase| format!(" ∠{:.4}°", phase.to_degrees())).unwrap_or_default();
        let count = short.unwrap_or_else(|| power(self.log2)) + &angle;
        match self.guarantee {
            Guarantee::Exact => write!(f, "= {count}"),
            Guarantee::Approximate => write!(f, "≈ {count}"),
            Guarantee::UpperBound => write!(f, "≲ {count}"),
            Guarantee::Bounds => {
                write!(f, "{} to {}", power(self.lower_log2), power(self.upper_log2))
            }
        }
    }
}
