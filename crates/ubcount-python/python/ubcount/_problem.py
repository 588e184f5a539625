"""The builder: a problem that is stated with named variables, and without clauses."""

from __future__ import annotations

import operator
import os
import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, SupportsIndex

from . import _native
from ._errors import UsageError
from ._expressions import Bit, Bits, Condition, Listed, literals
from ._formula import Formula, Path, Source, is_text
from ._numbers import Exact
from ._packing import (
    Weight,
    exact_weight,
    is_truth,
    pack_variables,
    pack_weights,
    text_of_value,
    unpack,
    variable_count,
)
from ._request import Parts
from ._sealing import sealed


class Problem:
    """Named variables with constraints and weights. Every function takes it as a formula.

    What is counted are the values of its variables. Conditions add none.

    Args:
        source: What it starts from: any formula, file or SMT-LIB text.
    """

    __slots__ = ("_added", "_base", "_is_weighted", "_names", "_stated", "_weights")

    def __init__(self, source: Source = ()) -> None:
        start: Any = source
        is_read = isinstance(source, os.PathLike | str) or is_text(source)
        parts = (Formula.read(start) if is_read else Formula(start))._parts
        self._stated = _native.Stated.of(parts)
        # The projection, weights and labels that it started with.
        self._base = parts._replace(clauses=b"", xors=b"", stated=None)
        self._names = parts.all_names()
        self._added: list[int] = []
        self._weights: list[tuple[int, Exact, Exact]] = []
        self._is_weighted = parts.weights is not None

    def boolean(self, name: str, weight: Weight | Mapping[bool, Weight] | None = None) -> Bit:
        """Adds a Boolean. `weight` is its chance to be true, or has a weight for True and False."""
        weights = self._boolean_weights(1, weight)
        return self._declared([self._stated.new_bool(name)], weights)[0]

    def bits(
        self, name: str, width: SupportsIndex, weight: Weight | Mapping[bool, Weight] | None = None
    ) -> Bits:
        """Adds a bit-vector. `weight` is that of each bit, as for `boolean`."""
        if variable_count(width) == 0:
            raise UsageError("a bit-vector needs one or more bits")
        weights = self._boolean_weights(operator.index(width), weight)
        return Bits(self._declared(self._stated.new_bits(name, operator.index(width)), weights))

    def listed(self, name: str, values: Iterable[object] | Mapping[Any, Weight]) -> Listed:
        """Adds a variable with one of some `values`, kept as text. A dict gives each a weight."""
        if isinstance(values, str):
            raise TypeError("values must be a list or a dict, and no string")
        texts = [text_of_value(value) for value in values]
        weights = []
        if isinstance(values, Mapping):
            # Two values share one Boolean, which is true for the second.
            lits = [-1, 1] if len(texts) == 2 else range(1, len(texts) + 1)
            given = dict(zip(lits, values.values(), strict=True))
            weights = [*pack_weights({-lit: 1 for lit in lits} | given)]
        bits = self._declared(self._stated.new_listed(name, texts), weights)
        return Listed(dict(zip(texts, bits, strict=True)))

    def name(self, name: str, value: Condition | Iterable[Condition]) -> Any:
        """Names a condition or a list of them, such as an output. The count stays the same.

        The name then serves in a projection and in `assume`, and shows in samples and marginals.
        """
        is_vector = isinstance(value, Iterable)
        drivers = literals(self._stated, value if isinstance(value, Iterable) else [value])
        stated = self._stated
        lits = stated.new_bits(name, len(drivers)) if is_vector else [stated.new_bool(name)]
        for lit, driver in zip(lits, drivers, strict=True):
            stated.add_clause([-lit, driver])
            stated.add_clause([lit, -driver])
        return self[name]

    def __getitem__(self, name: str) -> Any:
        """The variable of that name: a `Bit`, `Bits` or `Listed`."""
        stated = self._stated
        if (named := stated.named(name) or self._names.named(name)) is None:
            raise KeyError(name)
        _, kind, lits, values = named
        # A file's symbol may have constant bits.
        lits = [lit if abs(lit) <= stated.variables else stated.constant(lit > 0) for lit in lits]
        bits = [Bit(stated, lit) for lit in lits]
        if kind == "listed":
            return Listed(dict(zip(values, bits, strict=True)))
        return Bits(bits) if kind == "bits" else bits[0]

    def require(self, *conditions: Condition) -> None:
        """Keeps only the models in which the `conditions` hold."""
        for condition in conditions:
            if isinstance(condition, Bit) and condition._owner is self._stated:
                condition._assert()
            else:
                self._stated.add_clause(literals(self._stated, [condition]))

    def table(self, axes: Sequence[Bit | Listed], entries: Any) -> None:
        """Multiplies each model's weight by the entry that its values select. 0 forbids them.

        Args:
            axes: A variable for each dimension. A `Bit` has the values False and True.
            entries: An array or nested lists. A float stands for the decimal that it prints as.

        The variables of a table are summed over even where they are not projected.
        """
        values = [[~one, one] if isinstance(one, Bit) else one._bits.values() for one in axes]
        lits = [literals(self._stated, axis) for axis in values]
        self._stated.add_table(lits, _flat_entries(entries, [len(axis) for axis in lits]))
        self._is_weighted = True

    def circuit(self, path: Path, inputs: Iterable[Condition]) -> Bits:
        """Adds the gates of an AIGER file on these `inputs`, and gives its outputs."""
        outputs = self._stated.add_circuit(os.fsdecode(path), literals(self._stated, inputs))
        return Bits(Bit(self._stated, lit) for lit in outputs)

    @staticmethod
    def _boolean_weights(
        count: int, weight: Weight | Mapping[bool, Weight] | None
    ) -> list[tuple[int, Exact, Exact]]:
        if weight is None:
            return []
        pair = {1: weight[True], -1: weight[False]} if isinstance(weight, Mapping) else {1: weight}
        return [*pack_weights(pair)] * count

    def _declared(self, lits: list[int], weights: list[tuple[int, Exact, Exact]]) -> list[Bit]:
        """The `weights` were checked before the variables were added, and are theirs in turn."""
        variables = sorted(set(map(abs, lits)))
        self._added += variables
        self._weights += [(var, a, b) for var, (_, a, b) in zip(variables, weights, strict=False)]
        self._is_weighted |= bool(weights)
        return [Bit(self._stated, lit) for lit in lits]

    def _as_parts(self) -> Parts:
        """What it is now. Later changes do not reach that."""
        base, stated = self._base, self._stated.copy()
        if base.projection is not None:
            base = base._replace(
                projection=pack_variables(unpack(base.projection)[0] + self._added).data
            )
        weights = [*(base.weights or ()), *self._weights] if self._is_weighted else None
        return base._replace(
            variables=stated.variables, weights=weights, named=stated.names(), stated=stated
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return sealed(Problem, Formula._from_parts(self._as_parts()))

    def __repr__(self) -> str:
        return f"<ubcount.Problem with {len(self._stated.names())} named variables>"


def _flat_entries(entries: Any, shape: list[int]) -> bytes | list[Exact]:
    """The bytes of doubles if that loses nothing, and else fractions."""
    if getattr(entries, "dtype", None) == "float64" and list(entries.shape) == shape:
        return bytes(entries.tobytes(order="C"))
    flat = [entries]
    for size in shape:
        if not all(hasattr(row, "__len__") and len(row) == size for row in flat):
            raise UsageError(f"the table must have the shape {tuple(shape)}, as its axes do")
        flat = [entry for row in flat for entry in row]
    if any(hasattr(entry, "__len__") and not isinstance(entry, str) for entry in flat):
        raise UsageError(f"the table must have the shape {tuple(shape)}, as its axes do")
    if all(isinstance(entry, float) for entry in flat):
        return struct.pack(f"{len(flat)}d", *flat)
    return [exact_weight(int(entry) if is_truth(entry) else entry) for entry in flat]
