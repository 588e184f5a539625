"""A formula as a circuit, which answers questions without a search."""

from __future__ import annotations

import operator
import os
import time
from collections.abc import Mapping
from typing import Any, SupportsIndex

from . import _native
from ._errors import UsageError
from ._formula import Path, with_weights
from ._packing import Assumptions, Weights, assumption_items, pack_clauses, whole_number
from ._request import Parts
from ._results import Answer, Marginals, Samples


class Compiled:
    """The projected models of a formula as a decision-DNNF. `compile` makes one. It pickles.

    Each method takes `assume`, literals or names of projected variables, and `weights`, which take
    the place of the formula's own.
    """

    __slots__ = ("_circuit", "_names", "_numbers")

    def __init__(self, circuit: _native.Circuit, names: Mapping[int, str]) -> None:
        self._circuit = circuit
        self._names = dict(names)
        # 0 for a name that several variables have.
        self._numbers: dict[str, int] = {}
        for variable, name in names.items():
            self._numbers[name] = 0 if name in self._numbers else variable

    @property
    def variables(self) -> list[int]:
        """The projected variables, ascending."""
        return self._circuit.variables()

    @property
    def names(self) -> dict[int, str]:
        """The names that the file gives its variables."""
        return dict(self._names)

    def count(self, assume: Assumptions = (), weights: Weights | None = None) -> Answer:
        """Like `ubcount.count`. It is exact, unless long weights make it round."""
        return Answer(**self._given(assume, weights).count())

    def marginals(self, assume: Assumptions = (), weights: Weights | None = None) -> Marginals:
        """Like `ubcount.marginals`, and always exact."""
        fields = self._given(assume, weights).marginals()
        for entry in fields["marginals"]:
            entry["name"] = self._names.get(entry["variable"])
        return Marginals(**fields)

    def sample(
        self,
        n: SupportsIndex = 1,
        assume: Assumptions = (),
        weights: Weights | None = None,
        seed: SupportsIndex = 1,
    ) -> Samples:
        """Like `ubcount.sample`, with a factor of 1."""
        start, circuit = time.perf_counter(), self._given(assume, weights)
        samples, satisfiable = circuit.sample(whole_number("n", n), whole_number("seed", seed))
        return Samples(
            samples=samples,
            variables=self.variables,
            names=self.names,
            satisfiable=satisfiable,
            seed=operator.index(seed),
            technique="circuit",
            seconds={"total": time.perf_counter() - start},
        )

    def write(self, path: Path) -> None:
        """Writes the circuit in d4's text, whole or not at all. That has no place for weights."""
        self._circuit.write(os.fsdecode(path))

    def _given(self, assume: Assumptions, weights: Weights | None) -> _native.Circuit:
        circuit = self._circuit
        if weights is not None:
            own = Parts(*circuit.weights())
            parts = with_weights(own, weights)
            if parts.variables > own.variables:
                raise UsageError(f"a weight names variable {parts.variables}, which is unknown")
            circuit = circuit.weighted(parts)
        lits = [lit for item in assumption_items(assume) for lit in self._literals(item)]
        return circuit.assuming(pack_clauses([lits]).data) if lits else circuit

    def _literals(self, item: int | str) -> list[int]:
        if isinstance(item, int):
            return [item]
        for sign, name in ((1, item), (-1, item.removeprefix("-"))):
            if self._numbers.get(name) == 0:
                raise UsageError(f"assume: several variables are named {name!r}")
            if name in self._numbers:
                return [sign * self._numbers[name]]
        if item.removeprefix("-").isdecimal():
            return [int(item)]
        if "," not in item:
            raise UsageError(f"assume: {item!r} is neither a variable's number nor its name")
        return [lit for piece in item.split(",") for lit in self._literals(piece.strip())]

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._circuit.to_bytes(), self._circuit.weights(), self._names)

    def __repr__(self) -> str:
        return f"<ubcount.Compiled over {len(self.variables)} variables>"


def _restore(circuit: bytes, weights: tuple[Any, ...], names: dict[int, str]) -> Compiled:
    """Pickles name this function, so it stays."""
    return Compiled(_native.Circuit(circuit).weighted(Parts(*weights)), names)
