"""What the extension is asked to work on."""

import contextlib
import math
import os
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import FrameType
from typing import Any, NamedTuple

from ._errors import InputWarning, UsageError
from ._numbers import Exact
from ._packing import PackedWeights, assumption_items
from ._results import Progress


class Parts(NamedTuple):
    """A formula in memory. The `bytes` are packed lists of literals."""

    variables: int
    clauses: bytes
    xors: bytes
    projection: bytes | None
    weights: PackedWeights | None
    factor: Exact
    # A file's weights outside its projection, which count again if another one has their variables.
    hidden_weights: PackedWeights = ()
    names: tuple[tuple[int, str], ...] = ()


class Settings(NamedTuple):
    """The options of a run. None gives the default."""

    epsilon: float | None = None
    delta: float | None = None
    seed: int | None = None
    confirm: bool = False
    project: str | None = None
    ignore_weights: bool = False
    support: str | None = None
    method: str | None = None
    solver: str | None = None
    threads: int | None = None
    timeout: float | None = None
    support_timeout: float | None = None
    memory_limit: int | None = None
    conflicts: int | None = None
    all_variables: bool = False
    margin: float | None = None
    checkpoint: str | None = None


_NUMBERS: dict[str, tuple[type, Callable[[float], bool], str]] = {
    "epsilon": (float, lambda x: 0 < x < math.inf, "a finite number above 0"),
    "delta": (float, lambda x: 0 < x < 1, "a number above 0 and below 1"),
    "margin": (float, lambda x: 0 < x < 1, "a number above 0 and below 1"),
    "seed": (int, lambda x: 0 <= x < 2**64, "a whole number, at least 0 and below 2^64"),
    "conflicts": (int, lambda x: 0 <= x < 2**64, "a whole number, at least 0 and below 2^64"),
    "threads": (int, lambda x: 1 <= x < 2**64, "a whole number, at least 1 and below 2^64"),
    "memory_limit": (int, lambda x: 1 <= x < 2**64, "a whole number of megabytes above 0"),
    "timeout": (float, lambda x: 0 < x < math.inf, "seconds above 0, or None for no limit"),
    "support_timeout": (float, lambda x: 0 <= x < math.inf, "seconds, such as 30 or 0.5"),
}


def _setting(name: str, value: object) -> Any:
    """A number of any type stands for the one that it prints as."""
    if name not in _NUMBERS:
        return bool(value) if name in ("confirm", "ignore_weights", "all_variables") else str(value)
    kind, is_valid, expected = _NUMBERS[name]
    with contextlib.suppress(ValueError):
        if is_valid(number := kind(str(value))):
            return number
    raise UsageError(f"{name}={value}: expected {expected}")


@dataclass
class Request:
    """A formula in one of three forms, what replaces parts of it, and its options."""

    path: str | None = None
    text: str | None = None
    parts: Parts | None = None
    projection: bytes | None = None
    weights: PackedWeights | None = None
    assume: list[str] = field(default_factory=list)
    names: dict[int, str] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    progress: Callable[..., object] | None = None
    farm: object = None

    def configure(self, options: Mapping[str, Any]) -> None:
        """Takes the options that are not None."""
        given = {name: value for name, value in options.items() if value is not None}
        if (show := given.pop("progress", None)) is not None:
            if not callable(show):
                raise TypeError("progress must be callable")
            self.progress = lambda *fields: show(Progress(*fields))
        self.assume = [str(item) for item in assumption_items(given.pop("assume", ()))]
        self.settings = Settings(**{name: _setting(name, value) for name, value in given.items()})

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these settings that are not left to their defaults."""
        values = {name: getattr(self.settings, name) for name in names}
        return {name: value for name, value in values.items() if value is not None}

    @staticmethod
    def warn(message: str) -> None:
        """Warns at the line that called into this package."""
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
            level, frame = level + 1, frame.f_back
        warnings.warn(message, InputWarning, stacklevel=level)
