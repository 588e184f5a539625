"""Pickles with a checksum. A flipped bit in a bare one would give another formula in silence."""

import pickle
import zlib
from collections.abc import Callable
from typing import Any

# Every supported Python reads it.
_PROTOCOL = 5


def sealed(restore: Callable[..., object], *arguments: object) -> tuple[Any, ...]:
    """What `__reduce__` returns for the object that `restore(*arguments)` makes."""
    contents = pickle.dumps((restore, arguments), _PROTOCOL)
    return _unseal, (contents, zlib.crc32(contents))


def _unseal(contents: bytes, checksum: int) -> object:
    """Pickles name this function, so it stays."""
    if zlib.crc32(contents) != checksum:
        raise pickle.UnpicklingError("the pickle is damaged: its checksum does not match")
    restore, arguments = pickle.loads(contents)
    return restore(*arguments)
