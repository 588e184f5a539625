"""Checks clauses, variables and weights, and puts them in the form that the extension reads."""

import operator
import struct
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Rational, Real
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

from . import _native
from ._errors import UsageError
from ._numbers import ComplexFraction, Exact

Variables: TypeAlias = Iterable[SupportsIndex]
Clauses: TypeAlias = Iterable[Iterable[SupportsIndex]] | Iterable[SupportsIndex]
Weight: TypeAlias = int | float | complex | ComplexFraction | Fraction | Decimal | str
Weights: TypeAlias = Mapping[int, Weight] | Mapping[str, Weight] | Mapping[int | str, Weight]
# Each variable with its weights if true and if false, ascending.
PackedWeights: TypeAlias = Sequence[tuple[int, Exact, Exact]]
Assumptions: TypeAlias = Iterable[SupportsIndex | str] | str | Mapping[str, object]


class Packed(NamedTuple):
    """Lists of literals as little-endian 32-bit numbers, with a 0 after each list."""

    data: bytes
    lists: int
    largest: int
    has_negative: bool


class Layout(NamedTuple):
    """How a buffer holds clauses: in rows that are padded with 0, or flat and each ended by 0."""

    item_size: int
    is_signed: bool
    is_big_endian: bool
    row_length: int | None
    skips_empty: bool


def pack_clauses(clauses: Any, *, skips_empty: bool = False) -> Packed:
    """Takes a buffer or an iterable. `skips_empty` passes over a buffer's empty clauses."""
    if isinstance(clauses, (str, bytes, bytearray)):
        raise TypeError(f"expected clauses, found {type(clauses).__name__}")
    clauses = _without_masked(clauses)
    try:
        view = memoryview(clauses)
    except TypeError:
        view = None
    # A NumPy array of objects holds a list for each clause, and an empty one has no fitting type.
    if view is None or view.format == "O" or view.nbytes == 0:
        return Packed(*_native.pack(clauses))
    order, code = view.format[:-1], view.format[-1]
    if code not in "bhilqnBHILQN" or view.ndim not in (1, 2):
        raise UsageError("a buffer of clauses must hold integers, in one or two dimensions")
    layout = Layout(
        item_size=view.itemsize,
        is_signed=code.islower(),
        is_big_endian=order in (">", "!") or (order != "<" and sys.byteorder == "big"),
        row_length=view.shape[1] if view.shape and view.ndim == 2 else None,
        skips_empty=skips_empty,
    )
    return Packed(*_native.pack_buffer(view.tobytes(), layout))


def _without_masked(values: Any) -> Any:
    """What a masked array of NumPy hides is not there. Nor is a row that it hides whole."""
    if not (hasattr(values, "compressed") and hasattr(values, "mask")):
        return values
    return values[values.count(axis=1) > 0].filled(0) if values.ndim == 2 else values.compressed()


def pack_variables(variables: Variables) -> Packed:
    packed = Packed(*_native.pack([_without_masked(variables)]))
    if packed.has_negative:
        raise UsageError("expected variables, found a negative literal")
    return packed


def unpack(data: bytes) -> list[list[int]]:
    lists: list[list[int]] = [[]]
    for (number,) in struct.iter_unpack("<i", data):
        if number:
            lists[-1].append(number)
        else:
            lists.append([])
    return lists[:-1]


def variable_count(count: SupportsIndex) -> int:
    if not 0 <= operator.index(count) <= _native.MOST_VARIABLES:
        raise UsageError(f"the number of variables must be from 0 to {_native.MOST_VARIABLES}")
    return operator.index(count)


def whole_number(name: str, number: SupportsIndex) -> int:
    if not 0 <= operator.index(number) < 2**64:
        raise UsageError(f"{name}={number}: expected a whole number, at least 0 and below 2^64")
    return operator.index(number)


def assumption_items(assume: Assumptions) -> list[int | str]:
    """A mapping from names to values becomes items NAME=VALUE."""
    if hasattr(assume, "items"):
        if not all(isinstance(name, str) for name, _ in assume.items()):
            raise TypeError("assume takes literals such as [3, -7], or maps names to values")
        return [f"{name}={text_of_value(value)}" for name, value in assume.items()]
    items = [assume] if isinstance(assume, str) else list(assume)
    if any(isinstance(item, bool) for item in items):
        raise TypeError("assume takes literals or names, such as [3, -7], and no truth values")
    return [item if isinstance(item, str) else operator.index(item) for item in items]


def is_truth(value: object) -> bool:
    """Whether it is a `bool` of Python or of NumPy."""
    is_scalar = getattr(value, "shape", None) == ()
    return isinstance(value, bool) or (is_scalar and getattr(value, "dtype", None) == "bool")


def text_of_value(value: object) -> str:
    return str(value).lower() if is_truth(value) else str(value)


def exact_weight(weight: object) -> Exact:
    """A float stands for the decimal that it prints as, so 0.1 is 1/10."""
    if isinstance(weight, Rational):
        return Fraction(int(weight.numerator), int(weight.denominator))
    if isinstance(weight, (Real, Decimal, str)):
        return _native.parse_weight(str(weight))
    if isinstance(weight, ComplexFraction):
        return Fraction(weight.real), Fraction(weight.imag)
    if isinstance(weight, Complex):
        return _native.parse_weight(f"{weight.real} + {weight.imag}i")
    raise TypeError(f"a weight must be a number, not {type(weight).__name__}")


def pack_weights(weights: Mapping[Any, Weight]) -> PackedWeights:
    """Where one literal of a variable has the weight W, the other gets 1 - W."""
    if not hasattr(weights, "items"):
        found = type(weights).__name__
        raise TypeError(f"weights must map literals to weights, as {{1: 0.3}} does, not be {found}")
    _native.pack([weights.keys()])  # Refuses keys that are no literals.
    given = {operator.index(lit): exact_weight(weight) for lit, weight in weights.items()}

    def weight_of(lit: int) -> Exact:
        if lit in given:
            return given[lit]
        other = given[-lit]
        if isinstance(other, tuple) or other < 0:
            cause = "has a negative or complex weight"
        elif other > 1:
            cause = "weighs more than 1"
        else:
            return 1 - other
        raise UsageError(f"literal {-lit} {cause}, so {lit} needs a weight too")

    return [(var, weight_of(var), weight_of(-var)) for var in sorted(set(map(abs, given)))]
