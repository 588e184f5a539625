"""The interface of `pyganak`, served by ubcount's exact methods."""

import operator
from fractions import Fraction

from .. import _native
from .._errors import UsageError
from .._numbers import nearest_float
from .._packing import (
    Clauses,
    Variables,
    exact_weight,
    pack_clauses,
    pack_variables,
    unpack,
    variable_count,
)
from ._growing import GrowingFormula

__all__ = ["VERSION", "Counter", "WeightedCounter"]

#: The release of `pyganak` whose interface this is.
VERSION = __version__ = "2.9.0"


class _Base(GrowingFormula):
    def __init__(self, verbose: int = 0, seed: int = 0) -> None:
        super().__init__(seed)
        self._projection: list[int] | None = None

    def add_clauses(self, clauses: Clauses) -> None:
        """Adds lists of literals."""
        self._clauses.add_packed(pack_clauses(clauses).data)

    def new_vars(self, n: int) -> None:
        """Adds `n` variables after those so far."""
        self._declare(self.nof_vars() + variable_count(n))

    def nof_vars(self) -> int:
        """The number of variables."""
        return self._clauses.largest

    def nof_clauses(self) -> int:
        """The number of clauses."""
        return self._clauses.lists

    def set_sampling_set(self, vars: Variables) -> None:
        """Counts over these variables and not over all."""
        packed = pack_variables(vars)
        self._declare(packed.largest)
        self._projection = unpack(packed.data)[0]


class Counter(_Base):
    """Counts exactly. `verbose` has no effect."""

    def count(self) -> int:
        """The number of assignments to the sampling set that extend to a model."""
        return int(self._count(projection=self._projection, method="exact"))


class WeightedCounter(_Base):
    """Counts with weights, in exact fractions. `verbose` and `prec` have no effect."""

    def __init__(self, verbose: int = 0, seed: int = 0, prec: int = 128) -> None:
        if prec < 2:
            raise UsageError("prec must be at least 2")
        super().__init__(verbose, seed)
        self._weights: dict[int, Fraction] = {}

    def set_lit_weight(self, lit: int, weight: float) -> None:
        """Sets a weight of any sign. Until it has its own, `-lit` weighs 1 minus the first one."""
        _, _, var, _ = _native.pack([[lit]])
        lit = operator.index(lit)
        exact = exact_weight(weight)
        if isinstance(exact, tuple):
            raise TypeError("a weight must be a real number; `ubcount.count` takes complex ones")
        self._weights[lit] = exact
        self._weights.setdefault(-lit, 1 - self._weights[lit])
        self._declare(var)

    def count(self) -> float:
        """The weighted count, rounded once. Beyond the range of a float it is 0 or infinite."""
        count = self._count(projection=self._projection, weights=self._weights, method="exact")
        return nearest_float(count)
