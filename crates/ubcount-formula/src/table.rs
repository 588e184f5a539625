//! Weighted tables over finite-domain variables: the factors of a Bayesian or Markov network.
//!
//! Entries are kept as doubles, which is what table methods compute with. Each double stands for the
//! shortest decimal that rounds to it, so `0.1` is exactly 1/10, and exact counts cost no storage.

use std::sync::Arc;

use ubcount_numbers::{Count, Fraction, Real};

use crate::{BuildError, Domain, Lit, Var};

/// A product below this that is off by a few roundings is still nearest to the right whole number.
const SAFELY_ROUNDED: f64 = (1u64 << 48) as f64;

/// A weight for each combination of the values of some [`Domain`]s, which are its *axes*.
///
/// An assignment weighs the entry that it selects, and an entry of 0 forbids its combination. The
/// entries are listed with the last axis changing fastest, as in C, NumPy and the UAI format.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    axes: Vec<Domain>,
    entries: Arc<[f64]>,
    /// The entries, if they were not given as doubles.
    fractions: Option<Arc<[Fraction]>>,
    scale: Count,
    /// Whether the weights are the entries times the scale, as they are in a derived formula.
    is_whole: bool,
}

/// No entry is NaN.
impl Eq for Table {}

impl Table {
    /// A table in which each entry stands for the shortest decimal that rounds to it.
    pub fn new(axes: Vec<Domain>, entries: Vec<f64>) -> Result<Self, BuildError> {
        check(&axes, &entries)?;
        let scale = power_of_ten(decimal_places(&entries));
        Ok(Self { axes, entries: entries.into(), fractions: None, scale, is_whole: false })
    }

    /// A table with any exact entries.
    pub fn from_fractions(axes: Vec<Domain>, fractions: Vec<Fraction>) -> Result<Self, BuildError> {
        let nearest = |fraction: &Fraction| {
            let value = Real::from(&fraction.numerator()) / Real::from(&fraction.denominator());
            // An entry that would underflow must not pass for 0.
            if value.is_zero() || value.to_f64() > 0.0 { value.to_f64() } else { f64::NAN }
        };
        let entries: Arc<[f64]> = fractions.iter().map(nearest).collect();
        check(&axes, &entries)?;
        let scale = fractions.iter().fold(Count::ONE, |scale, one| scale.lcm(&one.denominator()));
        Ok(Self { axes, entries, fractions: Some(fractions.into()), scale, is_whole: false })
    }

    /// The variables that select an entry.
    pub fn axes(&self) -> &[Domain] {
        &self.axes
    }

    /// The entries as they were given, each within a few roundings of its exact value.
    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    /// A number that makes every entry whole.
    pub fn scale(&self) -> &Count {
        &self.scale
    }

    /// An entry times the [`scale`](Self::scale). Methods count with these, as they do with a
    /// formula's [`whole_weights`](crate::Formula::whole_weights).
    ///
    /// # Panics
    /// If there is no such entry.
    pub fn whole(&self, index: usize) -> Count {
        let product = self.scale.to_u64().map(|scale| scale as f64 * self.entries[index]);
        if let Some(product) = product.filter(|&product| product < SAFELY_ROUNDED) {
            return Count::from(product.round() as u64);
        }
        let (top, bottom) = match &self.fractions {
            Some(fractions) => (fractions[index].numerator(), fractions[index].denominator()),
            None => {
                let (digits, exponent) = shortest_decimal(self.entries[index]);
                (&Count::from(digits) * &power_of_ten(exponent), power_of_ten(-exponent))
            }
        };
        &top * &self.scale.divided_by(&bottom)
    }

    /// The exact weight of an entry.
    ///
    /// # Panics
    /// If there is no such entry.
    pub fn weight(&self, index: usize) -> Fraction {
        Fraction::new(self.whole(index), self.denominator().clone()).expect("a scale is positive")
    }

    /// The literals that select an entry, one for each axis, from the last axis to the first.
    pub fn cube(&self, mut index: usize) -> impl Iterator<Item = Lit> + '_ {
        self.axes.iter().rev().map(Domain::lits).map(move |lits| {
            let value = index % lits.len();
            index /= lits.len();
            lits[value]
        })
    }

    /// The entry that an assignment selects, unless it violates an axis.
    pub fn index(&self, value: impl Fn(Var) -> bool) -> Option<usize> {
        let step = |index, axis: &Domain| Some(index * axis.lits().len() + axis.value(&value)?);
        self.axes.iter().try_fold(0, step)
    }

    /// Whether [`new`](Self::new) gives it back from its [`entries`](Self::entries).
    pub(crate) fn is_decimal(&self) -> bool {
        self.fractions.is_none() && !self.is_whole
    }

    /// What the [`whole`](Self::whole) entries are divided by to give the weights.
    pub(crate) fn denominator(&self) -> &Count {
        static ONE: Count = Count::ONE;
        if self.is_whole { &ONE } else { &self.scale }
    }

    /// At least every [`whole`](Self::whole) entry.
    pub(crate) fn upper_bound(&self) -> Count {
        let largest = self.entries.iter().copied().fold(0.0, f64::max);
        let ties =
            (0..self.entries.len()).filter(|&at| self.entries[at] >= largest * (1.0 - 1e-12));
        let needed = if self.fractions.is_some() { usize::MAX } else { 1 };
        ties.take(needed).map(|index| self.whole(index)).max().unwrap_or(Count::ZERO)
    }

    /// The table of the [`whole`](Self::whole) entries, over other axes of the same sizes.
    pub(crate) fn over(&self, axes: Vec<Domain>) -> Self {
        let (entries, fractions) = (Arc::clone(&self.entries), self.fractions.clone());
        Self { axes, entries, fractions, scale: self.scale.clone(), is_whole: true }
    }

    /// The same for the entries whose value on each old axis is among the `kept` ones.
    pub(crate) fn sliced(&self, axes: Vec<Domain>, kept: &[Vec<usize>]) -> Self {
        if self.axes.iter().zip(kept).all(|(axis, kept)| axis.lits().len() == kept.len()) {
            return self.over(axes);
        }
        let indices = self.axes.iter().zip(kept).fold(vec![0], |indices, (axis, kept)| {
            let size = axis.lits().len();
            indices.iter().flat_map(|index| kept.iter().map(move |at| index * size + at)).collect()
        });
        let fractions = self.fractions.as_ref();
        Self {
            entries: indices.iter().map(|&index| self.entries[index]).collect(),
            fractions: fractions.map(|all| indices.iter().map(|&at| all[at].clone()).collect()),
            ..self.over(axes)
        }
    }
}

fn check(axes: &[Domain], entries: &[f64]) -> Result<(), BuildError> {
    let expected = axes.iter().fold(1, |size: usize, axis| size.saturating_mul(axis.lits().len()));
    if expected != entries.len() {
        return Err(BuildError::TableSize { expected, found: entries.len() });
    }
    let is_valid = |entry: f64| entry == 0.0 || entry > 0.0 && entry.is_normal();
    let invalid = entries.iter().position(|&entry| !is_valid(entry));
    invalid.map_or(Ok(()), |index| Err(BuildError::TableEntry(index)))
}

/// The most digits that any of `entries` has after the decimal point.
fn decimal_places(entries: &[f64]) -> i32 {
    let (mut places, mut unit) = (0, Some(1.0));
    for &entry in entries {
        // Formatting is slow, so first test whether the places so far give the entry back.
        let fits =
            |unit: f64| entry * unit < SAFELY_ROUNDED && (entry * unit).round() / unit == entry;
        if entry != 0.0 && !unit.is_some_and(fits) {
            places = places.max(-shortest_decimal(entry).1);
            unit = 10u64.checked_pow(places as u32).map(|unit| unit as f64);
        }
    }
    places
}

/// The digits and the power of ten of the shortest decimal that rounds to `value`.
fn shortest_decimal(value: f64) -> (u64, i32) {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').expect("scientific notation");
    let digits = || mantissa.bytes().filter(u8::is_ascii_digit);
    let exponent: i32 = exponent.parse().expect("scientific notation");
    let number = digits().fold(0, |number, digit| 10 * number + u64::from(digit - b'0'));
    (number, exponent + 1 - digits().count() as i32)
}

/// 10^`exponent`, or 1 if that is negative.
fn power_of_ten(exponent: i32) -> Count {
    let exponent = exponent.max(0) as u32;
    let words = (0..exponent / 19).map(|_| 19).chain([exponent % 19]);
    Count::product(words.map(|digits| Count::from(10u64.pow(digits))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_stands_for_its_shortest_decimal() {
        let axis = Domain::new((0..4).map(|index| Var::from_index(index).positive()));
        let tiny = format!("1/4{}", "0".repeat(39));
        for (entries, weights) in [
            ([0.1, 0.25, 0.0, 3.0], ["1/10", "1/4", "0/1", "3/1"]),
            ([2.5e-40, 1e20, 0.7, -0.0], [&tiny, "100000000000000000000/1", "7/10", "0/1"]),
            (
                [0.5, 0.1 + 0.2, 0.3, 1.0],
                ["1/2", "7500000000000001/25000000000000000", "3/10", "1/1"],
            ),
        ] {
            let table = Table::new(vec![axis.clone()], entries.to_vec()).unwrap();
            assert_eq!([0, 1, 2, 3].map(|index| table.weight(index).to_string()), weights);
        }
        for bad in [-1.0, f64::NAN, f64::INFINITY, 1e-320] {
            let refused = Table::new(vec![axis.clone()], vec![1.0, bad, 1.0, 1.0]);
            assert_eq!(refused, Err(BuildError::TableEntry(1)));
        }
    }
}
