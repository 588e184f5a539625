"""Exact numbers, which may have millions of digits, and the forms in which users get them."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple, TypeAlias

# A real number, or the two parts of a complex one.
Exact: TypeAlias = Fraction | tuple[Fraction, Fraction]

# Python refuses to print an integer of more than 4,300 digits, which is some 14,000 bits.
_MOST_PRINTED_BITS = 14_000


@dataclass(frozen=True)
class ComplexFraction:
    """A complex number without loss. `complex()` of it raises `OverflowError` if a part is too
    large or too small for a float."""

    real: Fraction
    imag: Fraction

    def __complex__(self) -> complex:
        for part in (self.real, self.imag):
            if part and not sys.float_info.min <= abs(nearest_float(part)) < math.inf:
                raise OverflowError("a part of the complex number is beyond the range of a float")
        return complex(float(self.real), float(self.imag))

    def __repr__(self) -> str:
        return f"ComplexFraction(real={short_repr(self.real)}, imag={short_repr(self.imag)})"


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


def public_number(number: Exact) -> Fraction | complex | ComplexFraction:
    """A pair becomes the nearest `complex`, if there is one that is near."""
    if not isinstance(number, tuple):
        return number
    try:
        return complex(ComplexFraction(*number))
    except OverflowError:
        return ComplexFraction(*number)


def signed_count(number: Exact, error: Fraction | None) -> dict[str, object]:
    """The fields of an `Answer` whose count is within `error` of `number`."""
    count = public_number(number)
    if not isinstance(number, tuple):
        return {"count": count, "error": error}
    if isinstance(count, complex) and error is not None:
        # Rounding to the nearest float moves a part by at most half of its last place.
        error += sum(Fraction(math.ulp(part)) / 2 for part in (count.real, count.imag) if part)
    return {"count": count, "count_parts": ComplexFraction(*number), "error": error}


def short_repr(value: object) -> str:
    """`repr`, but a number that is too long to print is shown by its logarithm."""
    if isinstance(value, (int, Fraction)):
        top, bottom = abs(value.numerator), value.denominator
        if max(top, bottom).bit_length() > _MOST_PRINTED_BITS:
            return f"<about {'-' * (value < 0)}2**{math.log2(top) - math.log2(bottom)}>"
    return repr(value)
