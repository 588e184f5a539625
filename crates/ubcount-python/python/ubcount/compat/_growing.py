"""A formula that is built up call by call, as the counters of both packages allow."""

import operator
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, SupportsIndex

from .. import _commands, _native
from .._formula import Formula
from .._request import Parts


class GrowingFormula:
    def __init__(self, seed: SupportsIndex) -> None:
        # Both packages take a negative seed.
        self._seed = operator.index(seed) % 2**64
        self._clauses = bytearray()
        self._clause_count = 0
        self._variables = 0

    def add_clause(self, clause: Iterable[SupportsIndex]) -> None:
        """Adds a clause, given as its literals."""
        self._add(*_native.pack((clause,)))

    def _add(self, data: bytes, clauses: int, largest: int, _has_negative: bool) -> None:
        self._clauses += data
        self._clause_count += clauses
        if largest > self._variables:
            self._variables = largest

    def _count(self, **arguments: Any) -> int | Fraction:
        parts = Parts(self._variables, bytes(self._clauses), b"", None, None, Fraction(1))
        count = _commands.count(Formula._from_parts(parts), seed=self._seed, **arguments).count
        if count is None:
            raise MemoryError("the count ran out of memory")
        return count
