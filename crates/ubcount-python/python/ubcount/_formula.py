"""Formulas in memory, and the other forms that a formula may be given in."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Protocol, SupportsIndex, TypeAlias

from . import _native
from ._errors import UsageError
from ._naming import has_names, numbered_variables, numbered_weights
from ._numbers import ComplexFraction, public_number
from ._packing import (
    Clauses,
    PackedWeights,
    Weights,
    pack_clauses,
    pack_variables,
    pack_weights,
    unpack,
    variable_count,
)
from ._request import Parts, Request
from ._sealing import sealed

Path: TypeAlias = str | os.PathLike[str]
Projection: TypeAlias = Iterable[SupportsIndex | str] | str

# A line that the reader knows: a comment, or one that PySAT keeps if `comment_lead` says so.
_DIMACS_LINE = re.compile(r"\s*(c|(w|x|xor|a|e|vp)\s*[-+]?\d)", re.IGNORECASE)
_WEIGHTED_VARIABLE = re.compile(r"(?:\bc\s+p\s+weight|^\s*w)\s+[-+]?(\d{1,9})\b", re.IGNORECASE)
_WEIGHT_LIST = re.compile(r"\s*c\s+weights((\s+[\d.]\S*)+)\s*$", re.IGNORECASE)


class Cnf(Protocol):
    """What is used of PySAT's `CNF`."""

    nv: int
    clauses: list[list[int]]


class Solver(Protocol):
    """What is used of z3's `Solver`."""

    def to_smt2(self) -> str: ...


class Builder(Protocol):
    """What is used of a `Problem`."""

    def _as_parts(self) -> Parts: ...


class Formula:
    """Clauses and XORs, with a projection and weights. It cannot be changed, and it pickles.

    Args:
        clauses: Lists of literals; a flat integer buffer in which 0 ends each clause; an array
            with a row for each clause, padded with 0; or a PySAT `CNF`.
        variables: The number of variables, if that is more than the other arguments name.
        xors: Lists of literals, of which an odd number must hold.
        projection: The variables to count over; None for all.
        weights: A weight for some literals. Where only one of a variable's literals has a weight
            W, the other weighs 1 - W. Where neither has one, both weigh 1. A negative or complex
            weight needs one for the other literal.
    """

    __slots__ = ("_parts",)

    def __init__(
        self,
        clauses: Clauses | Cnf | Formula | Builder = (),
        *,
        variables: SupportsIndex = 0,
        xors: Iterable[Iterable[SupportsIndex]] = (),
        projection: Projection | None = None,
        weights: Weights | None = None,
    ) -> None:
        parts, packed = _parts_of(clauses, {}, projection), pack_clauses(xors)
        most = max(parts.variables, packed.largest, variable_count(variables))
        self._parts = _replace(
            parts._replace(variables=most, xors=parts.xors + packed.data), projection, weights
        )

    @classmethod
    def read(
        cls,
        path: Path | Solver,
        projection: Projection | None = None,
        *,
        ignore_weights: bool = False,
    ) -> Formula:
        """Reads a file in any format, plain or compressed, or SMT-LIB text.

        Raises:
            ReadError: The file is no valid formula.
            OSError: It cannot be read.
        """
        source = path if is_text(path) else os.fspath(path)  # type: ignore[arg-type]
        request = request_for(source, projection, None, {"ignore_weights": ignore_weights})
        return cls._from_parts(_read(request))

    @classmethod
    def _from_parts(cls, parts: Parts) -> Formula:
        formula = object.__new__(cls)
        formula._parts = parts
        return formula

    @property
    def variables(self) -> int:
        """The number of variables."""
        return self._parts.variables

    @property
    def clauses(self) -> list[list[int]]:
        """A copy of the clauses."""
        return unpack(self._clausal().clauses)

    @property
    def xors(self) -> list[list[int]]:
        """A copy of the XORs."""
        return unpack(self._clausal().xors)

    @property
    def projection(self) -> list[int] | None:
        """The variables to count over, ascending; None for all."""
        packed = self._parts.projection
        return None if packed is None else sorted(set(unpack(packed)[0]))

    @property
    def weights(self) -> dict[int, Fraction | complex | ComplexFraction] | None:
        """The weights of literals; None for an unweighted formula."""
        entries = self._parts.weights
        if entries is None:
            return None
        pairs = (pair for var, a, b in entries for pair in ((var, a), (-var, b)))
        return {lit: public_number(weight) for lit, weight in pairs}

    @property
    def factor(self) -> Fraction | complex | ComplexFraction:
        """What a file says that its count must be multiplied by; otherwise 1."""
        return public_number(self._parts.factor)

    @property
    def names(self) -> dict[int, str]:
        """The names that a file gives its variables, on `c 12 NAME` lines."""
        return dict(self._parts.names)

    def _clausal(self) -> Parts:
        if self._parts.stated is not None:
            raise UsageError("the formula is not stated as clauses: `convert` writes it as such")
        return self._parts

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Formula):
            return NotImplemented
        own, others = (one._parts._replace(names=(), named=(), aliases=()) for one in (self, other))
        return own == others

    def __hash__(self) -> int:
        return hash((self._parts.variables, self._parts.clauses))

    def __reduce__(self) -> tuple[Any, ...]:
        return sealed(self._from_parts, self._parts)

    def __repr__(self) -> str:
        return f"<ubcount.Formula with {self.variables} variables>"


Source: TypeAlias = Formula | Builder | Path | Solver | Clauses | Cnf


def is_text(source: object) -> bool:
    """Whether it is SMT-LIB text or gives such. No path has a declaration in it."""
    return hasattr(source, "to_smt2") or (isinstance(source, str) and "(declare-" in source)


def _request_to_read(source: Any) -> Request:
    if not is_text(source):
        return Request(path=os.fsdecode(source))
    return Request(text=source if isinstance(source, str) else source.to_smt2())


def request_for(
    source: Source, projection: Projection | None, weights: Weights | None, options: dict[str, Any]
) -> Request:
    """The request to work on `source`, with its projection and weights replaced unless None."""
    request = Request()
    if isinstance(source, (str, os.PathLike)) or is_text(source):
        request = _request_to_read(source)
        projection = _listed(projection)
        if isinstance(projection, str):
            options = {**options, "project": projection}
        elif projection is not None and has_names(projection):
            pack_variables(item for item in projection if not isinstance(item, str))
            options = {**options, "project": [str(item) for item in projection]}
        elif projection is not None:
            request.projection = pack_variables(projection).data
        if weights is not None and not options.get("ignore_weights"):
            request.weights = pack_weights(numbered_weights(weights, lambda: _names_in(source)))
    else:
        parts = _replace(_parts_of(source, options, projection), projection, weights)
        if options.get("ignore_weights"):
            if isinstance(parts.factor, tuple) or parts.factor < 0 or parts.factor.denominator != 1:
                raise UsageError(
                    "the formula's factor is a fraction or has a sign, so it needs weights"
                )
            parts = parts._replace(weights=None)
        request.parts, request.names = parts, parts.all_names()
    request.configure(options)
    return request


def _listed(projection: Projection | None) -> Any:
    """An iterator can be read only once, and an array holds no names unless it says so."""
    is_numeric = getattr(getattr(projection, "dtype", None), "kind", "U") not in "UO"
    if projection is None or isinstance(projection, (str, range)) or is_numeric:
        return projection
    return list(projection)


def _names_in(source: object) -> _native.Names:
    """Reads a file ahead of its run."""
    request = _request_to_read(source)
    if request.path and os.path.exists(request.path) and not os.path.isfile(request.path):
        raise UsageError("weights by name need a file that can be read twice: use `Formula.read`")
    request.is_quiet = True
    request.configure({"ignore_weights": True, "project": "all"})
    return _native.read_names(request)


def _parts_of(source: Any, options: dict[str, Any], projection: object) -> Parts:
    if isinstance(source, Formula):
        return source._parts
    if hasattr(source, "_as_parts"):
        return Parts(*source._as_parts())
    if getattr(source, "atmosts", None) or hasattr(source, "soft"):
        raise UsageError("cardinality constraints and soft clauses must be encoded as clauses")
    is_cnf = hasattr(source, "nv") and hasattr(source, "clauses")
    packed = pack_clauses(source.clauses if is_cnf else source)
    variables = max(packed.largest, variable_count(source.nv) if is_cnf else 0)
    if not (is_cnf and getattr(source, "comments", None)):
        return Parts(variables, packed.data, b"", None, None, Fraction(1))
    # PySAT keeps a file's projection, weights and factor as comments, but forgets its header.
    lines = [line for comment in source.comments for line in str(comment).splitlines()]
    lines = [line for line in lines if _DIMACS_LINE.match(line)]
    if not options.get("ignore_weights"):
        variables = max([variables, *map(_last_weighted, lines)])
    request = Request(text="\n".join([f"p cnf {variables} 0", *lines, ""]))
    project = None if projection is None else "all"
    request.configure({"project": project, "ignore_weights": options.get("ignore_weights")})
    return _read(request)._replace(clauses=packed.data)


def _last_weighted(line: str) -> int:
    if listed := _WEIGHT_LIST.match(line):
        return len(listed[1].split()) // 2
    return max(map(int, _WEIGHTED_VARIABLE.findall(line)), default=0)


def _replace(parts: Parts, projection: Projection | None, weights: Weights | None) -> Parts:
    projection = _listed(projection)
    if isinstance(projection, str) and projection == "all":
        parts = parts._replace(projection=None)
    elif isinstance(projection, str) and not (parts.names or parts.named or parts.aliases):
        raise UsageError(f"projection={projection}: expected variables or 'all'")
    elif projection is not None:
        items: Any = [projection] if isinstance(projection, str) else projection
        if has_names(items):
            items = numbered_variables("projection", items, parts.all_names())
        packed = pack_variables(items)
        parts = parts._replace(
            variables=max(parts.variables, packed.largest), projection=packed.data
        )
    if projection is not None and parts.unprojected_weights and parts.weights is not None:
        shown, outside = _by_projection(parts.unprojected_weights, parts)
        parts = parts._replace(
            weights=sorted([*parts.weights, *shown]), unprojected_weights=outside
        )
    return (
        parts
        if weights is None
        else with_weights(parts, numbered_weights(weights, parts.all_names))
    )


def with_weights(parts: Parts, weights: Weights) -> Parts:
    entries = pack_weights(weights)
    most = max(parts.variables, entries[-1][0] if entries else 0)
    return parts._replace(variables=most, weights=entries, unprojected_weights=())


def _read(request: Request) -> Parts:
    read = _native.read(request)
    if read is None:
        raise MemoryError("there is no room for the formula")
    fields, stated, names = read
    parts = Parts(*fields, names=tuple(names.labels().items()), stated=stated)
    parts = parts._replace(named=names.variables(), aliases=names.aliases())
    if parts.weights is None or request.projection is not None:
        return parts
    shown, outside = _by_projection(parts.weights, parts)
    return parts._replace(weights=shown, unprojected_weights=outside)


def _by_projection(weights: PackedWeights, parts: Parts) -> tuple[PackedWeights, PackedWeights]:
    """The weights of the variables that are in the projection of `parts`, and of the others."""
    if parts.projection is None:
        return weights, ()
    projected = set(unpack(parts.projection)[0])
    outside = tuple(entry for entry in weights if entry[0] not in projected)
    return [entry for entry in weights if entry[0] in projected], outside
