"""Names in place of numbers, in a projection and as the keys of weights."""

from collections.abc import Callable, Iterable
from typing import SupportsIndex

from . import _native
from ._errors import UsageError
from ._packing import Weight, Weights


def has_names(items: Iterable[object]) -> bool:
    return any(isinstance(item, str) for item in items)


def numbered_variables(
    keyword: str, items: Iterable[SupportsIndex | str], names: _native.Names
) -> list[SupportsIndex]:
    """Replaces each name by its variables."""
    numbers: list[SupportsIndex] = []
    for item in items:
        numbers.extend(names.numbers(keyword, item) if isinstance(item, str) else [item])
    return numbers


def numbered_weights(weights: Weights, find_names: Callable[[], _native.Names]) -> Weights:
    """Replaces each name by its literal. A weight for `NAME=VALUE` leaves the other values at 1."""
    if not (hasattr(weights, "keys") and has_names(weights.keys())):
        return weights
    names = find_names()
    labels = set(names.labels().values()) | {name for name, *_ in names.variables()}
    numbered: dict[int, Weight] = {}
    other_values: dict[int, Weight] = {}
    for key, weight in weights.items():
        lits = names.literals("weights", key) if isinstance(key, str) else [key]
        if len(lits) != 1:
            raise UsageError(f"weights: {key!r} stands for {len(lits)} literals, and not for one")
        if lits[0] in numbered:
            raise UsageError(f"weights: {key!r} is literal {lits[0]}, which has a weight already")
        numbered[lits[0]] = weight
        if isinstance(key, str) and "=" in key and key.removeprefix("-") not in labels:
            other_values[-lits[0]] = 1
    return other_values | numbered
