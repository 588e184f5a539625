"""The pieces of one count as tasks of a Dask cluster, which schedules them and tries them again."""

from __future__ import annotations

import threading
import time
import uuid
from typing import Any

from . import _native
from ._request import Request

# How often the number of workers is looked up again, in seconds.
_CENSUS_INTERVAL = 2.0
_RETRIES = 2

# On a worker: what does the pieces of the last counts, by their tokens.
_MOST_KEPT = 2
_workers: dict[str, _native.Worker] = {}
_lock = threading.Lock()


class Farm:
    """The client's side. `close` stops what the workers still do for it."""

    def __init__(self, client: Any, settings: dict[str, Any]) -> None:
        if not (hasattr(client, "submit") and hasattr(client, "nthreads")):
            raise TypeError(f"client must be a distributed.Client, not {type(client).__name__}")
        self._client = client
        # The text of the formula has what the others have done to it.
        own = ("project", "assume", "evidence", "ignore_weights", "timeout")
        self._settings = {name: value for name, value in settings.items() if name not in own}
        self._settings["threads"] = "1"
        self._token = uuid.uuid4().hex
        self._formula: Any = None
        self._futures: dict[str, Any] = {}
        self._submitted = 0
        self._threads = 0
        self._next_census = 0.0

    def exchange(self, formula: str | None, names: list[str]) -> tuple[list[tuple[str, str]], int]:
        """Submits `names`, and gives the results that have come and the number of threads."""
        if formula is not None:
            # A task, unlike scattered data, is made again if its worker dies.
            key = f"ubcount-formula-{self._token}"
            self._formula = self._client.submit(bytes, formula.encode(), key=key)
        for name in names:
            self._submitted += 1
            key = f"ubcount-piece-{self._token}{self._submitted}"
            arguments = (self._token, self._formula, self._settings, name)
            self._futures[name] = self._client.submit(
                perform, *arguments, key=key, priority=-self._submitted, retries=_RETRIES
            )
        done = [name for name, future in self._futures.items() if future.done()]
        results = self._client.gather([self._futures.pop(name) for name in done]) if done else []
        if time.monotonic() >= self._next_census:
            self._threads = sum(self._client.nthreads().values())
            self._next_census = time.monotonic() + _CENSUS_INTERVAL
        return list(zip(done, results, strict=True)), self._threads

    def close(self) -> None:
        if self._formula is not None and self._client.status == "running":
            self._client.cancel([*self._futures.values(), self._formula])


class _CancelledError(Exception):
    pass


def perform(token: str, formula: bytes, settings: dict[str, Any], name: str) -> str:
    """The task. It ends as soon as nobody waits for it."""
    from distributed import get_worker

    worker: Any = get_worker()
    key = worker.get_current_task()

    def heed(*_: object) -> None:
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            raise _CancelledError

    request = Request(settings=settings, progress=heed)
    try:
        with _lock:
            if token not in _workers:
                text = formula.decode()
                _workers[token] = _native.Worker(Request(text=text, settings=request.settings))
                for old in list(_workers)[:-_MOST_KEPT]:
                    del _workers[old]
            own = _workers[token]
        result = own.perform(request, name)
    except _CancelledError:
        return ""
    if result is None:
        raise MemoryError("a piece of the count ran out of memory")
    return result
