"""The interface of `pyapproxmc`, served by ubcount."""

import math
import operator
from typing import Any

from .._errors import UsageError
from .._packing import Clauses, Variables, pack_clauses
from ._growing import GrowingFormula

__all__ = ["VERSION", "Counter"]

#: The release of `pyapproxmc` whose interface this is.
VERSION = __version__ = "4.4.0"

# ApproxMC's cells hold about 2**7 models.
_CELL_BITS = 7


class Counter(GrowingFormula):
    """Counts within a factor 1 + `epsilon`, except with chance `delta`.

    With a `delta` of 0 the count is exact. `verbosity` has no effect.
    """

    def __init__(
        self, verbosity: int = 0, seed: int = 1, epsilon: float = 0.8, delta: float = 0.2
    ) -> None:
        if verbosity < 0 or not 0 < epsilon < math.inf or not 0 <= delta < 1:
            raise UsageError("expected verbosity >= 0, epsilon > 0 and 0 <= delta < 1")
        super().__init__(seed)
        self._promise: dict[str, Any] = (
            {"epsilon": epsilon, "delta": delta} if delta else {"method": "exact"}
        )

    def add_clauses(self, clauses: Clauses) -> None:
        """Adds lists of literals, or a flat integer buffer in which 0 ends each clause."""
        self._clauses.add_packed(pack_clauses(clauses, skips_empty=True).data)

    def count(self, projection: Variables | None = None) -> tuple[int, int]:
        """Returns `(cell, hashes)`, where the count is `cell * 2**hashes`.

        No digit is rounded away, so `cell` can be far larger than ApproxMC's.
        """
        if projection is not None:
            variables = projection = [abs(operator.index(lit)) for lit in projection]
            if max(variables, default=0) > self._clauses.largest:
                raise UsageError("the projection has a variable beyond those of the clauses")
        count = int(self._count(projection=projection, **self._promise))
        trailing_zeros = (count & -count).bit_length() - 1
        hashes = max(0, min(trailing_zeros, count.bit_length() - _CELL_BITS))
        return count >> hashes, hashes
