//! The operators: their names, their sorts, and their cost in gates.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    Bool,
    /// A bit-vector of this width, which is not 0.
    Bits(usize),
}

impl Sort {
    pub(super) fn width(self) -> usize {
        match self {
            Self::Bool => 1,
            Self::Bits(width) => width,
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("Bool"),
            Self::Bits(width) => write!(f, "(_ BitVec {width})"),
        }
    }
}

/// Whether the highest bit is a sign.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sign {
    Unsigned,
    Signed,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    Left,
    Right,
}

/// From two bit-vectors of one width to a third.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    And,
    Or,
    Xor,
    Nand,
    Nor,
    Xnor,
    Add,
    Subtract,
    Multiply,
    Divide(Sign),
    Remainder(Sign),
    /// The remainder with the divisor's sign.
    Modulo,
    ShiftLeft,
    ShiftRight(Sign),
    Rotate(Direction),
}

/// From two bit-vectors of one width to a Boolean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Predicate {
    Less(Sign),
    AtMost(Sign),
    Greater(Sign),
    AtLeast(Sign),
    SumOverflows(Sign),
    DifferenceOverflows(Sign),
    ProductOverflows(Sign),
    QuotientOverflows,
    /// The product is not above the largest number.
    ProductFitsAbove(Sign),
    /// The signed product is not below the least number.
    ProductFitsBelow,
}

/// A sum over the Boolean arguments that hold, and its range.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Sum {
    /// One for each argument, or none if all are 1.
    pub(super) coefficients: Vec<i128>,
    pub(super) range: std::ops::RangeInclusive<i128>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    /// A declared constant, whose lowest bit is the variable with this index.
    Declared(usize, Sort),
    /// A parameter of a defined function, with a number that no other has.
    Parameter(usize, Sort),
    /// The bytes of a number, the lowest first. Bits beyond the width have no effect.
    Literal(Box<[u8]>, Sort),
    Not,
    And,
    Or,
    Xor,
    Implies,
    Equal,
    Distinct,
    Ite,
    Sum(Box<Sum>),
    Complement,
    Negate,
    NegationOverflows,
    /// One bit, for whether all bits are 1.
    AllBits,
    AnyBit,
    /// One bit, for whether two bit-vectors are equal.
    Compare,
    Binary(Binary),
    Predicate(Predicate),
    Concat,
    Extract {
        high: usize,
        low: usize,
    },
    Extend(Sign, usize),
    Repeat(usize),
    Rotate(Direction, usize),
}

impl Operator {
    /// The operators of SMT-LIB 2.7 that have no index, and those that z3 adds.
    pub(super) fn named(name: &str) -> Option<Self> {
        use Sign::{Signed, Unsigned};
        Some(match name {
            "true" | "false" => Self::Literal([u8::from(name == "true")].into(), Sort::Bool),
            "not" => Self::Not,
            "and" => Self::And,
            "or" => Self::Or,
            "xor" => Self::Xor,
            "=>" => Self::Implies,
            "=" => Self::Equal,
            "distinct" => Self::Distinct,
            "ite" => Self::Ite,
            "bvnot" => Self::Complement,
            "bvneg" => Self::Negate,
            "bvnego" => Self::NegationOverflows,
            "bvredand" => Self::AllBits,
            "bvredor" => Self::AnyBit,
            "bvcomp" => Self::Compare,
            "concat" => Self::Concat,
            "bvand" => Self::Binary(Binary::And),
            "bvor" => Self::Binary(Binary::Or),
            "bvxor" => Self::Binary(Binary::Xor),
            "bvnand" => Self::Binary(Binary::Nand),
            "bvnor" => Self::Binary(Binary::Nor),
            "bvxnor" => Self::Binary(Binary::Xnor),
            "bvadd" => Self::Binary(Binary::Add),
            "bvsub" => Self::Binary(Binary::Subtract),
            "bvmul" => Self::Binary(Binary::Multiply),
            "bvudiv" | "bvudiv_i" => Self::Binary(Binary::Divide(Unsigned)),
            "bvsdiv" | "bvsdiv_i" => Self::Binary(Binary::Divide(Signed)),
            "bvurem" | "bvurem_i" => Self::Binary(Binary::Remainder(Unsigned)),
            "bvsrem" | "bvsrem_i" => Self::Binary(Binary::Remainder(Signed)),
            "bvsmod" | "bvsmod_i" => Self::Binary(Binary::Modulo),
            "bvshl" => Self::Binary(Binary::ShiftLeft),
            "bvlshr" => Self::Binary(Binary::ShiftRight(Unsigned)),
            "bvashr" => Self::Binary(Binary::ShiftRight(Signed)),
            "ext_rotate_left" => Self::Binary(Binary::Rotate(Direction::Left)),
            "ext_rotate_right" => Self::Binary(Binary::Rotate(Direction::Right)),
            "bvult" => Self::Predicate(Predicate::Less(Unsigned)),
            "bvslt" => Self::Predicate(Predicate::Less(Signed)),
            "bvule" => Self::Predicate(Predicate::AtMost(Unsigned)),
            "bvsle" => Self::Predicate(Predicate::AtMost(Signed)),
            "bvugt" => Self::Predicate(Predicate::Greater(Unsigned)),
            "bvsgt" => Self::Predicate(Predicate::Greater(Signed)),
            "bvuge" => Self::Predicate(Predicate::AtLeast(Unsigned)),
            "bvsge" => Self::Predicate(Predicate::AtLeast(Signed)),
            "bvuaddo" => Self::Predicate(Predicate::SumOverflows(Unsigned)),
            "bvsaddo" => Self::Predicate(Predicate::SumOverflows(Signed)),
            "bvusubo" => Self::Predicate(Predicate::DifferenceOverflows(Unsigned)),
            "bvssubo" => Self::Predicate(Predicate::DifferenceOverflows(Signed)),
            "bvumulo" => Self::Predicate(Predicate::ProductOverflows(Unsigned)),
            "bvsmulo" => Self::Predicate(Predicate::ProductOverflows(Signed)),
            "bvsdivo" => Self::Predicate(Predicate::QuotientOverflows),
            "bvumul_noovfl" => Self::Predicate(Predicate::ProductFitsAbove(Unsigned)),
            "bvsmul_noovfl" => Self::Predicate(Predicate::ProductFitsAbove(Signed)),
            "bvsmul_noudfl" => Self::Predicate(Predicate::ProductFitsBelow),
            _ => return None,
        })
    }

    /// The operator `(_ NAME INDEX ...)`. The sums are z3's.
    pub(super) fn indexed(name: &str, indices: &[i128]) -> Option<Self> {
        let sum = |coefficients: &[i128], range| {
            Some(Self::Sum(Box::new(Sum { coefficients: coefficients.to_vec(), range })))
        };
        let size = |index: i128| usize::try_from(index).ok();
        match (name, indices) {
            ("extract", &[high, low]) => Some(Self::Extract { high: size(high)?, low: size(low)? }),
            ("zero_extend", &[more]) => Some(Self::Extend(Sign::Unsigned, size(more)?)),
            ("sign_extend", &[more]) => Some(Self::Extend(Sign::Signed, size(more)?)),
            ("repeat", &[times]) => Some(Self::Repeat(size(times)?)),
            ("rotate_left", &[steps]) => Some(Self::Rotate(Direction::Left, size(steps)?)),
            ("rotate_right", &[steps]) => Some(Self::Rotate(Direction::Right, size(steps)?)),
            ("at-most", &[bound]) => sum(&[], i128::MIN..=bound),
            ("at-least", &[bound]) => sum(&[], bound..=i128::MAX),
            ("pble", &[bound, ref coefficients @ ..]) => sum(coefficients, i128::MIN..=bound),
            ("pbge", &[bound, ref coefficients @ ..]) => sum(coefficients, bound..=i128::MAX),
            ("pbeq", &[bound, ref coefficients @ ..]) => sum(coefficients, bound..=bound),
            _ => None,
        }
    }

    /// The sort of its value on arguments of these `sorts`, if it takes them.
    pub(super) fn sort(&self, sorts: &[Sort]) -> Option<Sort> {
        use Sort::{Bits, Bool};
        let are_alike = sorts.iter().all(|sort| *sort == sorts[0]);
        let are_boolean = sorts.iter().all(|sort| *sort == Bool);
        Some(match (self, sorts) {
            (Self::Declared(_, sort) | Self::Parameter(_, sort) | Self::Literal(_, sort), []) => {
                *sort
            }
            (Self::Not, [Bool]) => Bool,
            (Self::And | Self::Or, _) | (Self::Xor | Self::Implies, [_, _, ..]) if are_boolean => {
                Bool
            }
            (Self::Sum(sum), _)
                if are_boolean && [0, sorts.len()].contains(&sum.coefficients.len()) =>
            {
                Bool
            }
            (Self::Equal, [_, _, ..]) | (Self::Distinct, [_, ..]) if are_alike => Bool,
            (Self::Ite, &[Bool, then, otherwise]) if then == otherwise => then,
            (Self::Complement | Self::Negate | Self::Rotate(..), &[Bits(width)]) => Bits(width),
            (Self::NegationOverflows, [Bits(_)]) => Bool,
            (Self::AllBits | Self::AnyBit, [Bits(_)]) => Bits(1),
            (Self::Compare, [Bits(_), _]) if are_alike => Bits(1),
            (Self::Binary(binary), &[Bits(width), _, ref more @ ..])
                if are_alike && (more.is_empty() || binary.is_left_associative()) =>
            {
                Bits(width)
            }
            (Self::Predicate(_), [Bits(_), _]) if are_alike => Bool,
            (Self::Concat, [_, ..]) if !sorts.contains(&Bool) => {
                Bits(sorts.iter().map(|sort| sort.width()).fold(0, usize::saturating_add))
            }
            (&Self::Extract { high, low }, &[Bits(width)]) if low <= high && high < width => {
                Bits(high - low + 1)
            }
            (&Self::Extend(_, more), &[Bits(width)]) => Bits(width.saturating_add(more)),
            (&Self::Repeat(times @ 1..), &[Bits(width)]) => Bits(width.saturating_mul(times)),
            _ => return None,
        })
    }

    /// About how many gates it needs if nothing folds, for `count` arguments of `width` bits.
    pub(super) fn gates(&self, count: usize, width: usize) -> usize {
        use Binary::{Divide, Modulo, Multiply, Remainder, Rotate, ShiftLeft, ShiftRight};
        use Predicate::{ProductFitsAbove, ProductFitsBelow, ProductOverflows};
        let per_bit = match self {
            Self::Binary(Multiply | Divide(_) | Remainder(_) | Modulo | Rotate(_)) => width,
            Self::Predicate(ProductOverflows(_) | ProductFitsAbove(_) | ProductFitsBelow) => {
                3 * width
            }
            Self::Binary(ShiftLeft | ShiftRight(_)) => width.ilog2() as usize + 1,
            Self::Distinct => count,
            // Two gates add each binary digit of a coefficient.
            Self::Sum(sum) => {
                2 * sum
                    .coefficients
                    .iter()
                    .map(|one| one.unsigned_abs().count_ones())
                    .max()
                    .unwrap_or(1) as usize
            }
            // These only pick and place bits.
            Self::Complement
            | Self::Concat
            | Self::Extract { .. }
            | Self::Extend(..)
            | Self::Rotate(..) => 0,
            _ => 1,
        };
        per_bit.saturating_mul(count.max(1)).saturating_mul(width)
    }
}

impl Binary {
    /// Whether it takes more than two arguments.
    fn is_left_associative(self) -> bool {
        matches!(
            self,
            Self::And | Self::Or | Self::Xor | Self::Add | Self::Subtract | Self::Multiply
        )
    }
}
