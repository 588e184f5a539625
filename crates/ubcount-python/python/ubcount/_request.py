"""What the extension is asked to work on."""

import json
import os
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import FrameType
from typing import Any, NamedTuple

from . import _native
from ._errors import InputWarning
from ._numbers import Exact
from ._packing import PackedWeights, assumption_items
from ._results import NamedVariable, Progress


class Parts(NamedTuple):
    """A formula in memory. The `bytes` are packed lists of literals."""

    variables: int
    clauses: bytes
    xors: bytes
    projection: bytes | None
    weights: PackedWeights | None
    factor: Exact
    # A file's weights outside its projection, which count again if another one has their variables.
    unprojected_weights: PackedWeights = ()
    names: tuple[tuple[int, str], ...] = ()
    named: Sequence[NamedVariable] = ()
    aliases: Sequence[NamedVariable] = ()
    # Gates, linear constraints and tables, to which the clauses and XORs are added.
    stated: _native.Stated | None = None

    def all_names(self) -> _native.Names:
        return _native.Names(dict(self.names), self.named, self.aliases)


_SWITCHES = ("confirm", "ignore_weights", "all_variables", "distinct")


@dataclass
class Request:
    """A formula in one of three forms, what replaces parts of it, and its options."""

    path: str | None = None
    text: str | None = None
    parts: Parts | None = None
    projection: bytes | None = None
    weights: PackedWeights | None = None
    names: _native.Names | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    checkpoint: str | None = None
    progress: Callable[..., object] | None = None
    farm: object = None
    is_quiet: bool = False

    def configure(self, options: Mapping[str, Any]) -> None:
        """Takes the options that are not None."""
        given = {name: value for name, value in options.items() if value is not None}
        if (show := given.pop("progress", None)) is not None:
            if not callable(show):
                raise TypeError("progress must be callable")
            self.progress = lambda *fields: show(Progress(*fields))
        self.checkpoint = given.pop("checkpoint", None)
        given["assume"] = [str(item) for item in assumption_items(given.get("assume", ()))]
        for name, value in given.items():
            if name in _SWITCHES:
                self.settings[name] = bool(value)
            elif name == "evidence":
                self.settings[name] = os.fsdecode(value)
            else:
                # A number of any type stands for the one that it prints as.
                is_list = name in ("assume", "project") and isinstance(value, list)
                self.settings[name] = value if is_list else str(value)

    @property
    def options(self) -> str:
        """The settings for the extension, which checks them as the command does its flags."""
        return json.dumps(self.settings)

    def warn(self, message: str) -> None:
        if not self.is_quiet:
            warn(message)


def warn(message: str) -> None:
    """Warns at the line that called into this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)
