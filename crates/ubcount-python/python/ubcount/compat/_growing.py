"""A formula that is built up call by call, as the counters of both packages allow."""

import operator
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, SupportsIndex

from .. import _commands, _native
from .._formula import Formula
from .._packing import variable_count
from .._request import Parts


class GrowingFormula:
    def __init__(self, seed: SupportsIndex) -> None:
        # Both packages take a negative seed.
        self._seed = operator.index(seed) % 2**64
        # Its `largest` is the number of variables.
        self._clauses = _native.Packer()

    def add_clause(self, clause: Iterable[SupportsIndex]) -> None:
        """Adds a clause, given as its literals."""
        self._clauses.add(clause)

    def _declare(self, variables: int) -> None:
        self._clauses.largest = max(self._clauses.largest, variable_count(variables))

    def _count(self, **arguments: Any) -> int | Fraction:
        parts = Parts(self._clauses.largest, self._clauses.to_bytes(), b"", None, None, Fraction(1))
        count = _commands.count(Formula._from_parts(parts), seed=self._seed, **arguments).count
        if count is None:
            raise MemoryError("the count ran out of memory")
        return count
