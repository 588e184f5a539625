"""The interface of `pyunigen`, served by ubcount."""

import operator
from typing import SupportsIndex

from .. import _commands
from .._errors import UsageError
from .._packing import Variables, whole_number
from . import pyapproxmc

__all__ = ["VERSION", "Sampler"]

#: The release of `pyunigen` whose interface this is.
VERSION = __version__ = "2.5.8"


class Sampler(pyapproxmc.Counter):
    """Draws independent samples, each with a chance within a factor 1 + `epsilon` of uniform.

    `verbosity`, `kappa` and `multisample` have no effect.
    """

    def __init__(
        self,
        verbosity: int = 0,
        seed: int = 1,
        epsilon: float = 0.8,
        delta: float = 0.2,
        kappa: float = 0.638,
        multisample: bool = False,
    ) -> None:
        super().__init__(verbosity, seed, epsilon, delta)

    def sample(
        self,
        num: SupportsIndex = 5,
        sampling_set: Variables | None = None,
        cell_hash_count: tuple[int, int] | None = None,
    ) -> tuple[int, int, list[list[int]]]:
        """Returns `(cell, hashes, samples)`, where the count is `cell * 2**hashes`.

        Each sample has its literals in the order of `sampling_set`. A `cell_hash_count` is given
        back in indices of a count, and the samples do not rest on it.
        """
        order = None if sampling_set is None else [abs(operator.index(v)) for v in sampling_set]
        self._declare(max(order or [0]))
        if cell_hash_count is not None and len(cell_hash_count) != 2:
            raise UsageError("cell_hash_count must be a pair of numbers")
        cell, hashes = self.count(order) if cell_hash_count is None else cell_hash_count
        if whole_number("num", num) == 0:
            return cell, hashes, []
        drawn = _commands.sample(self._formula(), num, order, seed=self._seed, **self._promise)
        if drawn.stopped:
            raise MemoryError("sampling ran out of memory")
        # A further call gives other samples.
        self._seed = (self._seed + 0x9E3779B97F4A7C15) % 2**64
        if order is None:
            return cell, hashes, drawn.samples
        indices = {variable: index for index, variable in enumerate(drawn.variables)}
        return cell, hashes, [[model[indices[var]] for var in order] for model in drawn.samples]
