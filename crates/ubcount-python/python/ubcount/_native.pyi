from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NoReturn, SupportsIndex, TypeAlias

from ._packing import Layout, PackedWeights
from ._request import Request

VERSION: str
MOST_VARIABLES: int

# The packed lists, their number, the largest variable, and whether a literal is negative.
_Summary: TypeAlias = tuple[bytes, int, int, bool]
# The fields of `Parts`.
_Fields: TypeAlias = tuple[int, bytes, bytes, bytes | None, PackedWeights | None, Fraction]

class Packer:
    """Packed lists that grow."""

    largest: int
    @property
    def lists(self) -> int: ...
    def add(self, list: Iterable[SupportsIndex]) -> None: ...
    def add_packed(self, lists: bytes) -> None: ...
    def to_bytes(self) -> bytes: ...

def count(request: Request) -> dict[str, Any]:
    """The fields of `Answer`."""

def bound(request: Request) -> dict[str, Any]: ...
def support(request: Request, kind: str, output: str | None) -> dict[str, Any]:
    """Those of `Support`, but for its kind."""

def check(request: Request, kind: str, variables: bytes) -> dict[str, Any]:
    """Those of `Verdict`, but for its kind."""

def read(request: Request) -> _Fields | None:
    """The formula, or None if the reading was stopped."""

def main() -> NoReturn:
    """Runs the command line in `sys.argv`, and ends the process."""

def pack(lists: Iterable[Iterable[SupportsIndex]]) -> _Summary: ...
def pack_buffer(data: bytes, layout: Layout) -> _Summary: ...
def parse_weight(text: str) -> Fraction: ...
