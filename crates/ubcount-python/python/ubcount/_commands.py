"""The commands. Each lets other threads run, and ends at Ctrl-C with `KeyboardInterrupt`."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, TypedDict

from . import _native
from ._cluster import Farm
from ._compiled import Compiled
from ._formula import Path, Projection, Source, request_for
from ._packing import Assumptions, Variables, Weights, pack_variables, whole_number
from ._results import (
    Answer,
    Kind,
    Marginals,
    Models,
    Progress,
    Samples,
    Support,
    Verdict,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Options(TypedDict, total=False):
    """The keywords that every command takes. None gives the default.

    Attributes:
        assume: Literals that become unit clauses, such as [3, -7]. Where a file names its
            variables, also "NAME", "-NAME" and "NAME=VALUE", or a dict from names to values.
        evidence: The path of a UAI evidence file, whose values a network's variables get.
        threads: The most threads to use; all cores by default. The answer does not depend on it.
        memory_limit: Stop once the process has grown by this many megabytes of resident memory.
            By default, at three quarters of what the machine or its control group has left for it.
        progress: Gets a `Progress` up to ten times a second, on the calling thread. An exception
            in it ends the run and is passed on.
        method: How to count. With "exact" there is no estimate, however long it takes.
        support: The variables to count over; "none" is the projection itself.
        solver: The SAT back end.
        support_timeout: End the support search after these seconds, and go on with what it has.
        conflicts: The most conflicts for each candidate variable in the support search.
        ignore_weights: Count a weighted formula as if it had no weights.
    """

    assume: Assumptions | None
    evidence: Path | None
    threads: int | None
    memory_limit: int | None
    progress: Callable[[Progress], object] | None
    method: Literal["auto", "hashing", "sampling", "exact"] | None
    support: Literal["auto", "is", "gis", "ubs", "none"] | None
    solver: Literal["auto", "cadical", "native"] | None
    support_timeout: float | None
    conflicts: int | None
    ignore_weights: bool | None


def count(
    formula: Source,
    projection: Projection | None = None,
    weights: Weights | None = None,
    epsilon: float | None = None,
    delta: float = 0.2,
    seed: int = 1,
    timeout: float | None = None,
    *,
    confirm: bool = False,
    checkpoint: Path | None = None,
    client: Any = None,
    **options: Unpack[Options],
) -> Answer:
    """Counts the assignments to the projection that extend to a model.

    Args:
        formula: The path of a file, a `Problem`, a `Formula`, clauses as that takes them, SMT-LIB
            text, or a `Solver` of z3.
        projection: The variables to count over, by number or name, or "all"; for a QDIMACS file
            also "exists" or "forall". By default the formula's own.
        weights: Weights of literals or names as `Formula` takes them, in place of its own.
        epsilon: An estimate is within a factor 1 + epsilon of the count. Without it the promise
            is 0.8, and the count goes on briefly for an exact or a closer answer.
        delta: The chance that it is not is at most delta.
        seed: The seed of the random choices.
        timeout: Stop after this many seconds, with bounds and no count.
        confirm: Go on until a second method, of another kind, agrees with the count.
        checkpoint: A folder that keeps finished work. The same call goes on from there.
        client: A Dask `Client`, whose workers do the subtasks of a long count.
        **options: See `Options`.

    Raises:
        ReadError: The file is no valid formula.
        OSError: It cannot be read.
        UsageError: An argument has a wrong value.
        DisagreementError: Two methods disagree, which is a bug.
    """
    settings = _settings(options, epsilon=epsilon, delta=delta, seed=seed, timeout=timeout)
    settings.update(confirm=confirm, checkpoint=checkpoint and os.fsdecode(checkpoint))
    request = request_for(formula, projection, weights, settings)
    with contextlib.ExitStack() as stack:
        if client is not None:
            request.farm = stack.enter_context(contextlib.closing(Farm(client, request.settings)))
        return Answer(**_native.count(request))


def bound(
    formula: Source,
    projection: Projection | None = None,
    weights: Weights | None = None,
    epsilon: float | None = None,
    delta: float = 0.2,
    seed: int = 1,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Answer:
    """Like `count`, but settles for the guarantee "upper-bound" after a modest amount of work."""
    settings = _settings(options, epsilon=epsilon, delta=delta, seed=seed, timeout=timeout)
    return Answer(**_native.bound(request_for(formula, projection, weights, settings)))


def sample(
    formula: Source,
    n: SupportsIndex = 1,
    projection: Projection | None = None,
    weights: Weights | None = None,
    epsilon: float = 0.8,
    delta: float = 0.2,
    seed: int = 1,
    timeout: float | None = None,
    *,
    all_variables: bool = False,
    distinct: bool = False,
    **options: Unpack[Options],
) -> Samples:
    """Draws `n` independent projected models, each in proportion to its weight.

    The other arguments are those of `count`. Without a model there are no samples.

    Args:
        all_variables: Extend each sample to some whole model.
        distinct: Draw without replacement: `n` different models, or all if there are fewer.
    """
    settings = _settings(options, epsilon=epsilon, delta=delta, seed=seed, timeout=timeout)
    settings.update(all_variables=all_variables, distinct=distinct)
    request = request_for(formula, projection, weights, settings)
    return Samples(**_native.models(request, whole_number("n", n), True))


def models(
    formula: Source,
    n: SupportsIndex | None = None,
    projection: Projection | None = None,
    *,
    all_variables: bool = False,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Models:
    """Lists the distinct projected models, or `n` of them. Weights play no part."""
    settings = _settings(options, timeout=timeout, all_variables=all_variables)
    most = 2**64 - 1 if n is None else whole_number("n", n)
    return Models(**_native.models(request_for(formula, projection, None, settings), most, False))


def marginals(
    formula: Source,
    projection: Projection | None = None,
    weights: Weights | None = None,
    margin: float = 0.02,
    delta: float = 0.2,
    seed: int = 1,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Marginals:
    """For each projected variable, the share of the count in which it is true.

    The other arguments are those of `count`.

    Args:
        margin: The interval of an estimated share is within this of it.
    """
    settings = _settings(options, margin=margin, delta=delta, seed=seed, timeout=timeout)
    return Marginals(**_native.marginals(request_for(formula, projection, weights, settings)))


def compile(
    formula: Source,
    projection: Projection | None = None,
    weights: Weights | None = None,
    *,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Compiled:
    """The projected models as a circuit, for many questions. The arguments are those of `count`.

    Raises:
        LimitError: A limit struck first.
    """
    settings = _settings(options, timeout=timeout)
    return Compiled(*_native.compile(request_for(formula, projection, weights, settings)))


def convert(
    formula: Source,
    output: Path,
    projection: Projection | None = None,
    weights: Weights | None = None,
    *,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> None:
    """Writes a DIMACS file with the same count, names and weights, whole or not at all.

    Raises:
        LimitError: A limit struck first.
    """
    request = request_for(formula, projection, weights, _settings(options, timeout=timeout))
    _native.convert(request, os.fsdecode(output))


def support(
    formula: Source,
    kind: Kind,
    projection: Projection | None = None,
    *,
    output: Path | None = None,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Support:
    """Finds a support of the projection. The other arguments are those of `count`.

    Args:
        kind: "is" lies in the projection and determines it, "ubs" determines it, "lbs" is
            determined by it, and "gis" is both a UBS and an LBS.
        output: A file to write the formula to, projected on the support.
    """
    request = request_for(formula, projection, None, _settings(options, timeout=timeout))
    path = None if output is None else os.fsdecode(output)
    return Support(**_native.support(request, kind, path))


def check(
    formula: Source,
    kind: Kind,
    variables: Variables,
    projection: Projection | None = None,
    *,
    timeout: float | None = None,
    **options: Unpack[Options],
) -> Verdict:
    """Checks whether `variables` are a support. The other arguments are those of `support`."""
    request = request_for(formula, projection, None, _settings(options, timeout=timeout))
    return Verdict(**_native.check(request, kind, pack_variables(variables).data))


def _settings(options: Mapping[str, object], **named: object) -> dict[str, Any]:
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return {**options, **named}
