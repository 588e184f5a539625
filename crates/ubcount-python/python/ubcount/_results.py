"""The commands' results. They pickle, and times and origins do not count when they compare."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeAlias, TypedDict

from . import _native
from ._numbers import ComplexFraction, short_repr

Guarantee: TypeAlias = Literal["exact", "approximate", "upper-bound", "bounds"]
Kind: TypeAlias = Literal["is", "ubs", "gis", "lbs"]
Stop: TypeAlias = Literal["timeout", "memory"]
# A name, its kind, its literals, and its listed values.
NamedVariable: TypeAlias = tuple[str, Literal["boolean", "listed", "bits"], list[int], list[str]]
Value: TypeAlias = bool | str | int


class SupportUsed(TypedDict):
    kind: str
    size: int | None


@dataclass(frozen=True)
class Answer:
    """A count, or bounds on it. N is the true count.

    Attributes:
        guarantee: "exact"; "approximate", within a factor 1 + epsilon of N; "upper-bound", with N
            at most 1 + epsilon times it; or "bounds", after a stop. All but the first may be wrong
            with probability delta.
        count: An `int`, a `Fraction` for a weighted formula, or None after a stop. If a weight
            is complex, it is the nearest `complex`, or a `ComplexFraction` beyond the range of one.
        log2: The logarithm of its magnitude; None for no count, and for 0.
        lower_log2: A lower bound on the logarithm of N; None while N may be 0.
        upper_log2: An upper bound; None if N is 0, or if the formula was not read in time.
        estimate_log2: For `bound` and after a stop, a guess with no guarantee, or None.
        weighted: Whether the formula has weights.
        fraction: The count of a weighted formula if it is exact, and otherwise None.
        satisfiable: Whether there is a model, if that is known. One may weigh 0.
        support: The "kind" and "size" of the set of variables that was counted over.
        method: "exact", "sampling" or "hashing", if one applies.
        technique: A finer name for the method.
        stopped: The limit that ended the run, if any.
        seconds: The "total" wall time, and its parts.
        confirmed_by: With `confirm`, the second technique that agrees, unless a limit struck first.
        version: The release of ubcount.
        input_sha256: The hash of the file's bytes; None for a formula in memory.
        fraction_imaginary: With negative or complex weights, `fraction` is the real part of an
            exact count, and this the other.
        error: With such weights, a proven bound on the distance of a rounded count from N.
        count_parts: With complex weights, the count before it was rounded to a `complex`.
    """

    guarantee: Guarantee
    count: int | Fraction | complex | ComplexFraction | None
    log2: float | None
    lower_log2: float | None
    upper_log2: float | None
    estimate_log2: float | None
    weighted: bool
    fraction: Fraction | None
    satisfiable: bool | None
    epsilon: float
    delta: float
    seed: int
    support: SupportUsed = field(hash=False)
    method: str | None
    technique: str | None
    stopped: Stop | None
    seconds: dict[str, float] = field(compare=False)
    confirmed_by: str | None = None
    version: str = field(default=_native.VERSION, compare=False)
    input_sha256: str | None = field(default=None, compare=False)
    fraction_imaginary: Fraction | None = None
    error: Fraction | None = None
    count_parts: ComplexFraction | None = None

    @property
    def count_imaginary(self) -> float | Fraction | None:
        """The imaginary part of the count. It is a `Fraction` where that is no `complex`."""
        if isinstance(self.count, ComplexFraction):
            return self.count.imag
        return None if self.count is None else float(self.count.imag)

    def __repr__(self) -> str:
        items = (f"{item.name}={short_repr(getattr(self, item.name))}" for item in fields(self))
        return f"Answer({', '.join(items)})"


class _OfValue(TypedDict, total=False):
    value: str | None


class Marginal(_OfValue):
    variable: int
    name: str | None
    probability: float
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True)
class _Result:
    satisfiable: bool | None
    stopped: Stop | None = None
    seconds: dict[str, float] = field(compare=False)
    version: str = field(default=_native.VERSION, compare=False)
    input_sha256: str | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class Marginals(_Result):
    """The share of the count in which each variable is true. `pandas.DataFrame(x.marginals)` works.

    Attributes:
        guarantee: "exact"; "approximate", with every share in its interval except with probability
            delta, and that within `margin` of the estimate; or "bounds", with wider intervals.
        marginals: For each projected variable its "variable", "name", "probability", "lower" and
            "upper". An interval is [0, 0] or [1, 1] only if that is proven. Empty without a model.
            Named variables have one for each Boolean, each bit, and each listed "value".
        satisfiable: Whether some model weighs more than 0, if that is known.
        samples: The most samples that an estimate rests on.
    """

    guarantee: Guarantee
    marginals: list[Marginal] = field(hash=False)
    samples: int
    technique: str | None
    margin: float = 0.02
    delta: float = 0.2
    seed: int = 1


@dataclass(frozen=True, kw_only=True)
class _Table(_Result):
    variables: list[int] = field(hash=False)
    names: dict[int, str] = field(hash=False, repr=False)

    # None unless the input has named variables.
    _named: list[NamedVariable] | None = field(default=None, hash=False, repr=False)

    def _rows(self) -> list[list[int]]:
        raise NotImplementedError

    def columns(self) -> dict[int | str, list[Value]]:
        """The values of each variable, under its name or number: for `pandas.DataFrame`."""
        rows, columns = self._rows(), dict[int | str, list[Value]]()
        if self._named is None:
            for index, variable in enumerate(self.variables):
                name = self.names.get(variable, variable)
                columns[variable if name in columns else name] = [row[index] > 0 for row in rows]
            return columns
        indices = {variable: index for index, variable in enumerate(self.variables)}
        for name, kind, lits, values in self._named:
            column: list[Any] = [False if kind == "boolean" else 0] * len(rows)
            for position, lit in enumerate(lits):
                index = indices[abs(lit)]
                part = True if kind == "boolean" else values[position] if values else 1 << position
                for number in [number for number, row in enumerate(rows) if row[index] == lit]:
                    column[number] = column[number] | part if kind == "bits" else part
            columns[name] = column
        return columns

    @cached_property
    def values(self) -> list[dict[int | str, Value]]:
        """Each model as a dict from name to value: a `bool`, a listed `str`, or an `int`."""
        columns = self.columns()
        rows = zip(*columns.values(), strict=True) if columns else [()] * len(self._rows())
        return [dict(zip(columns, row, strict=True)) for row in rows]


@dataclass(frozen=True, kw_only=True)
class Samples(_Table):
    """Projected models, drawn by weight. After a stop they are fewer than were asked for.

    Attributes:
        samples: Each has a literal of each of `variables`, ascending.
        factor: Each model's chance is within this factor of its share. It is 1 unless the technique
            is "hashing", and then holds except with probability delta.
        satisfiable: Whether some model weighs more than 0, if that is known.
    """

    samples: list[list[int]] = field(hash=False)
    factor: float = 1.0
    technique: str | None
    epsilon: float = 0.8
    delta: float = 0.2
    seed: int = 1

    def _rows(self) -> list[list[int]]:
        return self.samples


@dataclass(frozen=True, kw_only=True)
class Models(_Table):
    """Distinct projected models.

    Attributes:
        models: Each has a literal of each of `variables`, ascending.
        complete: Whether those are all.
    """

    models: list[list[int]] = field(hash=False)
    complete: bool

    def _rows(self) -> list[list[int]]:
        return self.models


@dataclass(frozen=True)
class Support:
    """A support of the projection. It is valid even after a stop.

    Attributes:
        variables: Ascending; None if the formula was not read in time.
        minimal: Whether it is proven that no variable can be removed; for an LBS, added.
    """

    kind: Kind
    size: int | None
    variables: list[int] | None = field(hash=False)
    minimal: bool
    stopped: Stop | None
    seconds: dict[str, float] = field(compare=False)
    version: str = field(default=_native.VERSION, compare=False)
    input_sha256: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Verdict:
    """Whether some variables are a support. It is true only if they are.

    Attributes:
        holds: None if a limit struck first.
        witnesses: For a refuted set, two models that show it, each a list of literals.
        outside_projection: A variable that keeps the set from being an IS, in place of witnesses.
    """

    kind: Kind
    holds: bool | None
    witnesses: list[list[int]] = field(hash=False)
    outside_projection: int | None
    stopped: Stop | None
    version: str = field(default=_native.VERSION, compare=False)
    input_sha256: str | None = field(default=None, compare=False)
    seconds: dict[str, float] | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return self.holds is True


@dataclass(frozen=True)
class Progress:
    """The state of a run. The logarithms are those of an `Answer`."""

    seconds: float
    stage: Literal["read", "simplify", "support", "count", "check", "write"]
    lower_log2: float | None
    upper_log2: float | None
    estimate_log2: float | None
