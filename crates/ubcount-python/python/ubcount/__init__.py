"""Projected model counting with proven error bounds.

>>> import ubcount
>>> ubcount.count([[1, 2], [-1, 3]], projection=[1, 2]).count
3

Each function does what the command of its name does.
"""

from . import _native
from ._commands import (
    Options,
    bound,
    check,
    compile,
    convert,
    count,
    marginals,
    models,
    sample,
    support,
)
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
from ._expressions import Bit, Bits, Listed, Sum, all_of, any_of, parity
from ._formula import Formula
from ._numbers import ComplexFraction
from ._problem import Problem
from ._results import Answer, Marginals, Models, Progress, Samples, Support, Verdict

__version__: str = _native.VERSION

__all__ = [
    "Answer",
    "Bit",
    "Bits",
    "Compiled",
    "ComplexFraction",
    "DisagreementError",
    "Error",
    "Formula",
    "InputWarning",
    "InternalError",
    "LimitError",
    "Listed",
    "Marginals",
    "Models",
    "Options",
    "Problem",
    "Progress",
    "ReadError",
    "Samples",
    "Sum",
    "Support",
    "UsageError",
    "Verdict",
    "all_of",
    "any_of",
    "bound",
    "check",
    "compile",
    "convert",
    "count",
    "marginals",
    "models",
    "parity",
    "sample",
    "support",
]
