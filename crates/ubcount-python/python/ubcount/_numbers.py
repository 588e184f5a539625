"""Fractions of millions of digits, made without holding up other threads."""

from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple


class _Coprime(NamedTuple):
    numerator: int
    denominator: int


Rational.register(_Coprime)


def coprime_fraction(numerator: int, denominator: int) -> Fraction:
    """Given two integers, `Fraction` would seek their common divisor, in quadratic time."""
    parts: Any = _Coprime(numerator, denominator)
    return Fraction(parts)
