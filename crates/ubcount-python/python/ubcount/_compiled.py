"""A formula as a circuit, which answers questions without a search."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from typing import Any, Literal, SupportsIndex

from . import _native
from ._errors import UsageError
from ._formula import Path, with_weights
from ._naming import numbered_weights
from ._packing import Assumptions, Weights, assumption_items, pack_clauses, whole_number
from ._request import Parts, warn
from ._results import Answer, Marginals, NamedVariable, Samples
from ._sealing import sealed


class Compiled:
    """The projected models of a formula as a decision-DNNF. `compile` makes one. It pickles.

    Each method takes `assume`, literals or names of projected variables, and `weights`, which take
    the place of the formula's own.
    """

    __slots__ = ("_circuit", "_names")

    def __init__(self, circuit: _native.Circuit, names: _native.Names) -> None:
        self._circuit = circuit
        self._names = names

    @property
    def variables(self) -> list[int]:
        """The projected variables, ascending."""
        return self._circuit.variables()

    @property
    def names(self) -> dict[int, str]:
        """The names that the file gives its variables."""
        return self._names.labels()

    def count(self, assume: Assumptions = (), weights: Weights | None = None) -> Answer:
        """Like `ubcount.count`. It is exact, unless long weights make it round."""
        return Answer(**self._given(assume, weights).count())

    def marginals(self, assume: Assumptions = (), weights: Weights | None = None) -> Marginals:
        """Like `ubcount.marginals`, and always exact."""
        return Marginals(**self._given(assume, weights).marginals(self._names))

    def sample(
        self,
        n: SupportsIndex = 1,
        assume: Assumptions = (),
        weights: Weights | None = None,
        seed: SupportsIndex = 1,
        *,
        distinct: bool = False,
    ) -> Samples:
        """Like `ubcount.sample`, with a factor of 1."""
        start, circuit = time.perf_counter(), self._given(assume, weights)
        count, seed = whole_number("n", n), whole_number("seed", seed)
        fields = circuit.sample(self._names, count, seed, bool(distinct))
        seconds = {"total": time.perf_counter() - start}
        return Samples(**fields, seed=seed, technique="circuit", seconds=seconds)

    def write(self, path: Path, nnf: Literal["d4", "c2d"] = "d4") -> None:
        """Writes the circuit, whole or not at all. Neither format has a place for weights."""
        self._circuit.write(os.fsdecode(path), nnf)

    def _given(self, assume: Assumptions, weights: Weights | None) -> _native.Circuit:
        circuit = self._circuit
        if weights is not None:
            own = Parts(*circuit.weights())
            parts = with_weights(own, numbered_weights(weights, lambda: self._names))
            if parts.variables > own.variables:
                raise UsageError(f"a weight names variable {parts.variables}, which is unknown")
            if outside := {entry[0] for entry in parts.weights or ()}.difference(self.variables):
                first = min(outside)
                warn(f"weights outside the projection are dropped, as those of variable {first}")
            circuit = circuit.weighted(parts)
        lits: list[int] = []
        for item in assumption_items(assume):
            lits += self._names.literals("assume", item) if isinstance(item, str) else [item]
        return circuit.assuming(pack_clauses([lits]).data) if lits else circuit

    def __reduce__(self) -> tuple[Any, ...]:
        circuit, names = self._circuit, self._names
        all_names = names.labels(), names.variables(), names.aliases()
        return sealed(_restore, circuit.to_bytes(), circuit.weights(), *all_names, self.variables)

    def __repr__(self) -> str:
        return f"<ubcount.Compiled over {len(self.variables)} variables>"


def _restore(
    circuit: bytes,
    weights: tuple[Any, ...],
    labels: dict[int, str],
    variables: Sequence[NamedVariable] = (),
    aliases: Sequence[NamedVariable] = (),
    shown: list[int] | None = None,
) -> Compiled:
    """Pickles name this function, so it stays."""
    weighted = _native.Circuit(circuit).weighted(Parts(*weights))
    if shown is not None:
        weighted = weighted.showing(pack_clauses([shown]).data)
    return Compiled(weighted, _native.Names(labels, variables, aliases))
