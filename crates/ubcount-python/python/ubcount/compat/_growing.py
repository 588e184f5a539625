"""A formula that is built up call by call, as the classes of these packages allow."""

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
        # The packages take a negative seed.
        self._seed = operator.index(seed) % 2**64
        # Its `largest` is the number of variables.
        self._clauses = _native.Packer()

    def add_clause(self, clause: Iterable[SupportsIndex]) -> None:
        """Adds a clause, given as its literals."""
        self._clauses.add(clause)

    def _declare(self, variables: int) -> None:
        self._clauses.largest = max(self._clauses.largest, variable_count(variables))

    def _formula(self) -> Formula:
        parts = Parts(self._clauses.largest, self._clauses.to_bytes(), b"", None, None, Fraction(1))
        return Formula._from_parts(parts)

    def _count(self, **arguments: Any) -> Any:
        count = _commands.count(self._formula(), seed=self._seed, **arguments).count
        if count is None:
            raise MemoryError("the count ran out of memory")
        return count
