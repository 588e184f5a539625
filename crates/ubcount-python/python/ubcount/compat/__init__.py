"""Stand-ins for the packages `pyapproxmc` and `pyganak`: a changed import is all it takes."""

import sys

from . import pyapproxmc, pyganak

__all__ = ["install", "pyapproxmc", "pyganak"]


def install() -> None:
    """Makes later imports of `pyapproxmc` and `pyganak` give the stand-ins.

    This is for code that you cannot change, such as PySAT's `pysat.allies.approxmc`.
    """
    sys.modules.update(pyapproxmc=pyapproxmc, pyganak=pyganak)
