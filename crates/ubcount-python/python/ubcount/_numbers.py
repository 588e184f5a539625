"""Exact numbers, which may have millions of digits, and the forms in which users get them."""

import math
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple, TypeAlias

# A real number, or the two parts of a complex one.
Exact: TypeAlias = Fraction | tuple[Fraction, Fraction]


class _Coprime(NamedTuple):
    numerator: int
    denominator: int


Rational.register(_Coprime)


def coprime_fraction(numerator: int, denominator: int) -> Fraction:
    """Given two integers, `Fraction` would seek their common divisor, in quadratic time."""
    parts: Any = _Coprime(numerator, denominator)
    return Fraction(parts)


def nearest_float(number: int | Fraction) -> float:
    """Beyond the range of a float it is 0 or infinite."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def public_number(number: Exact) -> Fraction | complex:
    return complex(*map(nearest_float, number)) if isinstance(number, tuple) else number
