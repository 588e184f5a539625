"""Projected model counting with proven error bounds.

>>> import ubcount
>>> ubcount.count([[1, 2], [-1, 3]], projection=[1, 2]).count
3

Each function does what the command of its name does.
"""

from . import _native
from ._commands import Options, bound, check, compile, count, marginals, models, sample, support
from ._compiled import Compiled
from ._errors import (
    DisagreementError,
    Error,
    InputWarning,
    InternalError,
    LimitError,
    ReadError,
    UsageError,
)
from ._formula import Formula
from ._numbers import ComplexFraction
from ._results import Answer, Marginals, Models, Progress, Samples, Support, Verdict

__version__: str = _native.VERSION

__all__ = [
    "Answer",
    "Compiled",
    "ComplexFraction",
    "DisagreementError",
    "Error",
    "Formula",
    "InputWarning",
    "InternalError",
    "LimitError",
    "Marginals",
    "Models",
    "Options",
    "Progress",
    "ReadError",
    "Samples",
    "Support",
    "UsageError",
    "Verdict",
    "bound",
    "check",
    "compile",
    "count",
    "marginals",
    "models",
    "sample",
    "support",
]
