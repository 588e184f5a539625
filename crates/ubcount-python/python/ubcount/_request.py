"""What the extension is asked to work on."""

import json
import os
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from types import FrameType
from typing import Any, NamedTuple

from ._errors import InputWarning
from ._packing import PackedWeights
from ._results import Progress


class Parts(NamedTuple):
    """A formula in memory. The `bytes` are packed lists of literals."""

    variables: int
    clauses: bytes
    xors: bytes
    projection: bytes | None
    weights: PackedWeights | None
    factor: Fraction


@dataclass
class Request:
    """A formula in one of three forms, what replaces parts of it, and options by name."""

    path: str | None = None
    text: str | None = None
    parts: Parts | None = None
    projection: bytes | None = None
    weights: PackedWeights | None = None
    options: Sequence[tuple[str, str]] = field(default_factory=list)
    progress: Callable[[str], object] | None = None

    def configure(self, options: Mapping[str, Any]) -> None:
        """Adds the options that are not None."""
        given = {name: value for name, value in options.items() if value is not None}
        if (show := given.pop("progress", None)) is not None:
            if not callable(show):
                raise TypeError("progress must be callable")
            self.progress = lambda report: show(Progress(**json.loads(report)))
        if "ignore_weights" in given:
            given["ignore_weights"] = bool(given["ignore_weights"])
        self.options = [*self.options, *((name, str(value)) for name, value in given.items())]

    @staticmethod
    def warn(message: str) -> None:
        """Warns at the line that called into this package."""
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
            level, frame = level + 1, frame.f_back
        warnings.warn(message, InputWarning, stacklevel=level)
