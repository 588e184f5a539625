//! Variables and literals. Both print as their DIMACS numbers.

use std::fmt;
use std::ops::{BitXor, Not};

/// A propositional variable. Index 0 is DIMACS variable 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The number of variables that can be told apart.
    pub const LIMIT: usize = 1 << 30;

    /// The variable with a zero-based index.
    ///
    /// # Panics
    /// If `index` is [`Var::LIMIT`] or more. [`Var::from_dimacs`] checks untrusted numbers.
    #[inline]
    pub const fn from_index(index: usize) -> Self {
        assert!(index < Self::LIMIT, "variable index out of range");
        Self(index as u32)
    }

    /// The variable with a DIMACS number, if that is between 1 and [`Var::LIMIT`].
    #[inline]
    pub fn from_dimacs(number: i64) -> Option<Self> {
        (1..=Self::LIMIT as i64).contains(&number).then(|| Self(number as u32 - 1))
    }

    /// The zero-based index.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The DIMACS number.
    #[inline]
    pub const fn to_dimacs(self) -> i32 {
        self.0 as i32 + 1
    }

    /// The literal that holds when this variable has `value`.
    #[inline]
    pub const fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | !value as u32)
    }

    /// The literal that holds when this variable is true.
    #[inline]
    pub const fn positive(self) -> Lit {
        self.lit(true)
    }

    /// The literal that holds when this variable is false.
    #[inline]
    pub const fn negative(self) -> Lit {
        self.lit(false)
    }
}

/// A variable or its negation. `!lit` negates it, and `lit ^ true` does too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Lit(u32);

impl Lit {
    /// The literal with a DIMACS number, if that is not 0 and its variable is in range.
    #[inline]
    pub fn from_dimacs(number: i64) -> Option<Self> {
        Some(Var::from_dimacs(number.checked_abs()?)?.lit(number > 0))
    }

    /// The inverse of [`Lit::code`].
    #[inline]
    pub const fn from_code(code: usize) -> Self {
        Self(code as u32)
    }

    /// A dense index for tables: twice the variable's index, plus one if negative.
    #[inline]
    pub const fn code(self) -> usize {
        self.0 as usize
    }

    /// The DIMACS number.
    #[inline]
    pub const fn to_dimacs(self) -> i32 {
        if self.is_positive() { self.var().to_dimacs() } else { -self.var().to_dimacs() }
    }

    /// The variable.
    #[inline]
    pub const fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether the literal holds when its variable is true.
    #[inline]
    pub const fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Whether the literal holds under an assignment.
    #[inline]
    pub fn holds(self, value: impl FnOnce(Var) -> bool) -> bool {
        value(self.var()) == self.is_positive()
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl BitXor<bool> for Lit {
    type Output = Self;

    #[inline]
    fn bitxor(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

macro_rules! format_as_dimacs {
    ($($style:ident for $name:ty),*) => {$(
        impl fmt::$style for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.to_dimacs(), f)
            }
        }
    )*};
}

format_as_dimacs!(Display for Var, Debug for Var, Display for Lit, Debug for Lit);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dimacs_numbers_round_trip_or_are_refused() {
        for number in [1, -1, 7, -(1 << 30), 1 << 30] {
            assert_eq!(Lit::from_dimacs(number).map(Lit::to_dimacs), Some(number as i32));
        }
        for number in [0, (1 << 30) + 1, i64::MIN, i64::MAX] {
            assert_eq!(Lit::from_dimacs(number), None);
        }
    }
}
