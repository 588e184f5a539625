"""The commands' results. They pickle, and times and origins do not count when they compare."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Literal, TypeAlias, TypedDict

from . import _native

Guarantee: TypeAlias = Literal["exact", "approximate", "upper-bound", "bounds"]
Kind: TypeAlias = Literal["is", "ubs", "gis", "lbs"]
Stop: TypeAlias = Literal["timeout", "memory"]

# Python refuses to print an integer of more than 4,300 digits, which is some 14,000 bits.
_MOST_PRINTED_BITS = 14_000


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
        count: An `int`, a `Fraction` for a weighted formula, or None after a stop.
        log2: Its logarithm; None for no count, and for 0.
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
    """

    guarantee: Guarantee
    count: int | Fraction | None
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

    def __repr__(self) -> str:
        def shown(value: object) -> str:
            is_long = isinstance(value, (int, Fraction)) and (
                max(value.numerator, value.denominator).bit_length() > _MOST_PRINTED_BITS
            )
            return f"<about 2**{self.log2}>" if is_long else repr(value)

        items = (f"{item.name}={shown(getattr(self, item.name))}" for item in fields(self))
        return f"Answer({', '.join(items)})"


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
