"""Projected model counting with proven error bounds.

>>> import ubcount
>>> ubcount.count([[1, 2], [-1, 3]], projection=[1, 2]).count
3

`count`, `bound`, `support` and `check` do what the commands of those names do.
"""

from . import _native
from ._commands import Options, bound, check, count, support
from ._errors import DisagreementError, Error, InputWarning, InternalError, ReadError, UsageError
from ._formula import Formula
from ._results import Answer, Progress, Support, Verdict

__version__: str = _native.VERSION

__all__ = [
    "Answer",
    "DisagreementError",
    "Error",
    "Formula",
    "InputWarning",
    "InternalError",
    "Options",
    "Progress",
    "ReadError",
    "Support",
    "UsageError",
    "Verdict",
    "bound",
    "check",
    "count",
    "support",
]
