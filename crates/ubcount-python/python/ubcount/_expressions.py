"""The variables of a `Problem`, and the conditions and sums that operators make of them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, overload

from . import _native
from ._errors import UsageError
from ._packing import exact_weight, is_truth, text_of_value

Condition: TypeAlias = "Bit | bool"

# The extension takes coefficients and bounds of 128 bits, and refuses sums from 2^120 on.
_HUGE = 2**126


class Expression:
    """Something with a number as its value. Sums and comparisons of these are linear."""

    __slots__ = ("_owner",)

    def __init__(self, owner: _native.Stated) -> None:
        self._owner = owner

    def _terms(self) -> Iterable[tuple[Fraction | int, Expression | None]]:
        """Factors, each with what it multiplies; None stands for 1."""
        raise NotImplementedError

    def _plus(self, own: int, sign: int, other: Any) -> Any:
        if isinstance(other, Expression):
            return Sum(owner_of([self, other]), [(own, self), (sign, other)])
        if hasattr(other, "__len__"):
            return NotImplemented
        return Sum(self._owner, [(own, self), (sign * _number(other), None)])

    def __add__(self, other: Any) -> Any:
        return self._plus(1, 1, other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self._plus(1, -1, other)

    def __rsub__(self, other: Any) -> Any:
        return self._plus(-1, 1, other)

    def __neg__(self) -> Sum:
        return Sum(self._owner, [(-1, self)])

    def __mul__(self, factor: Any) -> Any:
        if isinstance(factor, Expression):
            raise TypeError("a product of variables is not linear; for Booleans use `&`")
        if hasattr(factor, "__len__"):
            return NotImplemented
        return Sum(self._owner, [(_number(factor), self)])

    __rmul__ = __mul__

    def _compare(self, other: Any, low: int | None, high: int | None) -> Bit:
        """The difference lies in a range, once it is scaled to whole numbers."""
        difference = self._plus(1, -1, other)
        if difference is NotImplemented:
            raise TypeError(f"cannot compare with {type(other).__name__}")
        terms, constant = _flattened(difference)
        ends = [
            None if end is None else max(-_HUGE, min(end - constant, _HUGE)) for end in (low, high)
        ]
        owner = self._owner
        return Bit(
            owner,
            lambda: owner.linear(terms, ends, False) or 0,
            lambda: owner.linear(terms, ends, True),
        )

    def __le__(self, other: Any) -> Bit:
        return self._compare(other, None, 0)

    def __lt__(self, other: Any) -> Bit:
        return self._compare(other, None, -1)

    def __ge__(self, other: Any) -> Bit:
        return self._compare(other, 0, None)

    def __gt__(self, other: Any) -> Bit:
        return self._compare(other, 1, None)

    def __eq__(self, other: object) -> Bit:  # type: ignore[override]
        return self._compare(other, 0, 0)

    def __ne__(self, other: object) -> Bit:  # type: ignore[override]
        return ~(self == other)

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        raise TypeError(
            "its value is not known yet: use `&`, `|` and `~` in place of `and`, `or` and `not`, "
            "put comparisons in parentheses, and do not chain them"
        )


class Sum(Expression):
    """A linear combination of Booleans. Comparing it gives a `Bit`."""

    __slots__ = ("_parts",)

    def __init__(
        self, owner: _native.Stated, parts: list[tuple[Fraction | int, Expression | None]]
    ) -> None:
        super().__init__(owner)
        self._parts = parts

    def _terms(self) -> Iterable[tuple[Fraction | int, Expression | None]]:
        return self._parts


class Bit(Expression):
    """A Boolean variable or a condition. It has `~`, `&`, `|` and `^`, and is 0 or 1 in a sum."""

    __slots__ = ("_literal", "_require")

    def __init__(
        self,
        owner: _native.Stated,
        literal: int | Callable[[], int],
        require: Callable[[], object] | None = None,
    ) -> None:
        """A condition that is only required needs no gate, so `literal` may make one later."""
        super().__init__(owner)
        self._literal = literal
        self._require = require

    @property
    def literal(self) -> int:
        """Its number, as in samples and in `assume`."""
        if not isinstance(self._literal, int):
            self._literal = self._literal()
        return self._literal

    def _assert(self) -> None:
        if self._require is None:
            self._owner.add_clause([self.literal])
        else:
            self._require()

    def __invert__(self) -> Bit:
        return Bit(self._owner, -self.literal)

    def __and__(self, other: Condition) -> Any:
        return all_of([self, other])

    def __or__(self, other: Condition) -> Any:
        return any_of([self, other])

    def __xor__(self, other: Condition) -> Any:
        return parity([self, other])

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __eq__(self, other: Any) -> Bit:  # type: ignore[override]
        if isinstance(other, Bit) or is_truth(other):
            return ~Bit(self._owner, self._owner.odd(literals(self._owner, [self, other])))
        return super().__eq__(other)

    __hash__ = object.__hash__

    def implies(self, conclusion: Condition) -> Any:
        """True unless this holds and the `conclusion` does not."""
        return ~self | conclusion

    def choose(self, then: Condition, otherwise: Condition) -> Bit:
        """Equals `then` where this holds, and `otherwise` elsewhere."""
        return Bit(self._owner, self._owner.choose(literals(self._owner, [self, then, otherwise])))


class Bits(Expression, Sequence[Bit]):
    """A bit-vector, the lowest bit first. In a sum it is an unsigned number, and nothing overflows.

    `~`, `&`, `|` and `^` work bit by bit. `array @ bits` sums the bits with each row of an array.
    """

    __slots__ = ("_bits",)
    # NumPy must not take it for an array of its bits.
    __array_ufunc__ = None

    def __init__(self, bits: Iterable[Bit]) -> None:
        self._bits = list(bits)
        if not self._bits or not all(isinstance(bit, Bit) for bit in self._bits):
            raise UsageError("a bit-vector needs one or more bits, each a `Bit`")
        super().__init__(owner_of(self._bits))

    def _terms(self) -> Iterable[tuple[Fraction | int, Expression | None]]:
        return [(1 << index, bit) for index, bit in enumerate(self._bits)]

    def __len__(self) -> int:
        return len(self._bits)

    def __iter__(self) -> Iterator[Bit]:
        return iter(self._bits)

    @overload
    def __getitem__(self, index: int) -> Bit: ...
    @overload
    def __getitem__(self, index: slice) -> Bits: ...
    def __getitem__(self, index: int | slice) -> Bit | Bits:
        return Bits(self._bits[index]) if isinstance(index, slice) else self._bits[index]

    def _paired(self, other: Any) -> Iterable[tuple[Bit, Condition]]:
        """`other` is a number or a list of bits."""
        if not hasattr(other, "__len__"):
            number = operator.index(other)
            if not 0 <= number < 1 << len(self):
                raise UsageError(f"{number} does not fit in {len(self)} bits")
            other = [bool(number >> index & 1) for index in range(len(self))]
        if len(other) != len(self):
            raise UsageError(f"the widths differ: {len(self)} and {len(other)} bits")
        return zip(self, other, strict=True)

    def __invert__(self) -> Bits:
        return Bits(~bit for bit in self)

    def __and__(self, other: Any) -> Bits:
        return Bits(a & b for a, b in self._paired(other))

    def __or__(self, other: Any) -> Bits:
        return Bits(a | b for a, b in self._paired(other))

    def __xor__(self, other: Any) -> Bits:
        return Bits(a ^ b for a, b in self._paired(other))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __eq__(self, other: Any) -> Any:
        is_vector = isinstance(other, Bits) and len(other) == len(self)
        if is_vector or (isinstance(other, int) and 0 <= other < 1 << len(self)):
            return all_of(a == b for a, b in self._paired(other))
        return super().__eq__(other)

    __hash__ = object.__hash__

    def __rmatmul__(self, array: Any) -> Any:
        if len(array) > 0 and hasattr(array[0], "__len__"):
            return [self.__rmatmul__(row) for row in array]
        return Sum(self._owner, [(_number(factor), bit) for bit, factor in self._paired(array)])


class Listed:
    """A variable with one of some listed values. `variable == value` is a `Bit`."""

    __slots__ = ("_bits",)

    def __init__(self, bits: dict[str, Bit]) -> None:
        self._bits = bits

    @property
    def values(self) -> list[str]:
        """Its values, in the order that a table's axis has them."""
        return list(self._bits)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Listed):
            owner = owner_of(self._bits.values())
            both = [
                bit & other._bits[value]
                for value, bit in self._bits.items()
                if value in other._bits
            ]
            return any_of(both) if both else Bit(owner, owner.constant(False))
        if text_of_value(other) not in self._bits:
            raise UsageError(f"{other!r} is not one of the values {self.values}")
        return self._bits[text_of_value(other)]

    def __ne__(self, other: object) -> Any:
        return ~(self == other)

    __hash__ = object.__hash__


def all_of(conditions: Iterable[Condition]) -> Condition:
    """Holds if every one of the `conditions` does."""
    given = list(conditions)
    if not _has_bit(given):
        return all(given)
    owner = owner_of(given)
    return Bit(owner, owner.all(literals(owner, given)))


def any_of(conditions: Iterable[Condition]) -> Condition:
    """Holds if one or more of the `conditions` do."""
    given = list(conditions)
    if not _has_bit(given):
        return any(given)
    owner = owner_of(given)
    lits = literals(owner, given)
    return Bit(owner, lambda: -owner.all([-lit for lit in lits]), lambda: owner.add_clause(lits))


def parity(conditions: Iterable[Condition]) -> Condition:
    """Holds if an odd number of the `conditions` do."""
    given = list(conditions)
    if not _has_bit(given):
        return sum(map(bool, given)) % 2 == 1
    owner = owner_of(given)
    return Bit(owner, owner.odd(literals(owner, given)))


def _has_bit(conditions: list[Condition]) -> bool:
    return not all(map(is_truth, conditions))


def owner_of(operands: Iterable[object]) -> _native.Stated:
    owners = [one._owner for one in operands if isinstance(one, Expression)]
    if not owners:
        raise TypeError("expected conditions on the variables of a `Problem`")
    if any(owner is not owners[0] for owner in owners):
        raise UsageError("the variables belong to different problems")
    return owners[0]


def literals(owner: _native.Stated, conditions: Iterable[object]) -> list[int]:
    lits = []
    for condition in conditions:
        if isinstance(condition, Bit):
            if condition._owner is not owner:
                raise UsageError("the variables belong to different problems")
            lits.append(condition.literal)
        elif is_truth(condition):
            lits.append(owner.constant(bool(condition)))
        else:
            raise TypeError(f"expected a condition, found {type(condition).__name__}")
    return lits


def _number(value: object) -> Fraction | int:
    """A float stands for the decimal that it prints as."""
    if isinstance(value, int) or is_truth(value) or hasattr(value, "__index__"):
        return int(value)  # type: ignore[call-overload, no-any-return]
    number = exact_weight(value)
    if isinstance(number, tuple):
        raise TypeError("a coefficient must be real")
    return number


def _flattened(total: Expression) -> tuple[list[tuple[int, int]], int]:
    """The coefficients with their literals and the constant of `total`, scaled to whole numbers."""
    # By literal; 0 has the constant. A loop, since `sum` nests as deep as it has terms.
    factors: dict[int, Fraction | int] = {0: 0}
    pending: list[tuple[Fraction | int, Expression | None]] = [(1, total)]
    while pending:
        factor, part = pending.pop()
        if part is None or isinstance(part, Bit):
            lit = 0 if part is None else part.literal
            factors[lit] = factors.get(lit, 0) + factor
        else:
            pending += [(factor * inner, term) for inner, term in part._terms()]
    scale = math.lcm(*(factor.denominator for factor in factors.values()))
    constant = int(factors.pop(0) * scale)
    terms = [(int(factor * scale), lit) for lit, factor in factors.items()]
    if sum(abs(size) for size, _ in terms) >= 2**120:
        raise UsageError("as whole numbers, the coefficients add up to 2^120 or more: round them")
    return terms, constant
