"""Stand-ins for the packages `pyapproxmc`, `pyganak` and `pyunigen`: change the import."""

import sys

from . import pyapproxmc, pyganak, pyunigen

__all__ = ["install", "pyapproxmc", "pyganak", "pyunigen"]


def install() -> None:
    """Makes later imports of `pyapproxmc`, `pyganak` and `pyunigen` give the stand-ins.

    This is for code that you cannot change, such as PySAT's `pysat.allies.approxmc`.
    """
    sys.modules.update(pyapproxmc=pyapproxmc, pyganak=pyganak, pyunigen=pyunigen)
