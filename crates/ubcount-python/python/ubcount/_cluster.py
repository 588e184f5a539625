"""The subtasks of one count as tasks of a Dask cluster.

The cluster can only save time. A subtask that fails there is done by this process, and so are all
while the cluster has no worker, gives no result or does not answer. Every call to Dask is made on a
thread of its own, so that a busy or lost scheduler holds up neither the count nor its limits.
"""

from __future__ import annotations

import contextlib
import queue
import threading
import time
import uuid
import warnings
from typing import Any

from . import _native
from ._request import Request

# In seconds: how often the thread looks for results, and how often it counts the workers.
_POLL_INTERVAL = 0.01
_CENSUS_INTERVAL = 1.0
# A scheduler that has not answered for so long is not waited for, nor are workers that have given
# no result for so long. A subtask takes up to about 6 s.
_SCHEDULER_PATIENCE = 3.0
_WORKER_PATIENCE = 10.0
# How long the end of a count waits for its tasks to be cancelled. The thread goes on with that.
_CLOSING_PATIENCE = 0.1

# On a worker: what does the subtasks of the last counts, by their tokens.
_MOST_KEPT = 2
_workers: dict[str, _native.Worker] = {}
_lock = threading.Lock()


class Farm:
    """The client's side. `close` stops what the workers still do for it."""

    def __init__(self, client: Any, settings: dict[str, Any]) -> None:
        if not (hasattr(client, "submit") and hasattr(client, "nthreads")):
            raise TypeError(f"client must be a distributed.Client, not {type(client).__name__}")
        self._client = client
        # The formula that is sent has what these have done to it.
        applied = ("project", "assume", "evidence", "ignore_weights", "timeout")
        self._settings = {name: value for name, value in settings.items() if name not in applied}
        self._settings["threads"] = "1"
        self._token = uuid.uuid4().hex

        # What the two threads pass to each other. The formula is under the label "".
        self._data: dict[str, bytes] = {}
        self._orders: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._results: queue.SimpleQueue[tuple[str, str]] = queue.SimpleQueue()
        self._threads = 0
        self._last_answer = self._last_result = time.monotonic()
        self._failure: str | None = None
        self._has_warned = False
        self._is_closed = threading.Event()

        # Those of the thread alone.
        self._sent: dict[str, Any] = {}
        self._futures: dict[str, Any] = {}
        self._submitted = 0
        self._thread = threading.Thread(target=self._serve, name="ubcount-cluster", daemon=True)
        self._thread.start()

    def exchange(
        self, formula: bytes | None, briefings: list[tuple[str, str]], names: list[str]
    ) -> tuple[list[tuple[str, str]], int]:
        """Takes an order. Gives the results that have come, and the threads that are at work."""
        if formula is not None:
            self._data[""] = formula
        self._data.update((label, briefing.encode()) for label, briefing in briefings)
        for name in names:
            self._orders.put(name)
        if self._failure is not None and not self._has_warned:
            self._has_warned = True
            message = f"the cluster failed at a subtask, so it is done here: {self._failure}"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        results = [self._results.get() for _ in range(self._results.qsize())]
        now = time.monotonic()
        is_at_work = (
            now - self._last_answer < _SCHEDULER_PATIENCE
            and now - self._last_result < _WORKER_PATIENCE
        )
        return results, self._threads if is_at_work else 0

    def close(self) -> None:
        self._is_closed.set()
        self._thread.join(_CLOSING_PATIENCE)

    def _serve(self) -> None:
        next_census = 0.0
        while not self._is_closed.is_set():
            try:
                if time.monotonic() >= next_census:
                    next_census = time.monotonic() + _CENSUS_INTERVAL
                    self._threads = sum(self._client.nthreads().values())
                    self._last_answer = time.monotonic()
                self._collect()
                while not self._orders.empty():
                    self._submit(self._orders.get())
            except Exception:
                # The scheduler is gone, or the client is closed. It may come back.
                self._threads = 0
            self._is_closed.wait(_POLL_INTERVAL)
        with contextlib.suppress(Exception):
            if self._sent and self._client.status == "running":
                self._client.cancel([*self._futures.values(), *self._sent.values()])

    def _collect(self) -> None:
        done = {name: future for name, future in self._futures.items() if future.done()}
        finished = {name: future for name, future in done.items() if future.status == "finished"}
        results: dict[str, str] = {}
        try:
            results = self._client.gather(finished, errors="skip") if finished else {}
            for future in done.values():
                if future.status == "error":
                    self._failure = repr(future.exception())
        finally:
            for name in done:
                del self._futures[name]
                self._results.put((name, results.get(name) or ""))
        if done or not self._futures:
            self._last_result = time.monotonic()

    def _submit(self, name: str) -> None:
        try:
            inputs = [self._on_cluster(label) for label in ("", name.partition(":")[0])]
            self._futures[name] = self._task(perform, self._token, self._settings, *inputs, name)
        except Exception:
            self._results.put((name, ""))
            raise

    def _on_cluster(self, label: str) -> Any:
        """A task, unlike scattered data, is made again if its worker dies. A restart cancels it."""
        if label not in self._sent or self._sent[label].status in ("cancelled", "error"):
            self._sent[label] = self._task(bytes, self._data[label])
        return self._sent[label]

    def _task(self, function: Any, *arguments: Any) -> Any:
        self._submitted += 1
        key = f"ubcount-{function.__name__}-{self._token}{self._submitted}"
        return self._client.submit(function, *arguments, key=key, priority=-self._submitted)


class _CancelledError(Exception):
    pass


def perform(
    token: str, settings: dict[str, Any], formula: bytes, briefing: bytes, name: str
) -> str:
    """The task. It ends as soon as nobody waits for it."""
    from distributed import get_worker

    worker: Any = get_worker()
    key = worker.get_current_task()

    def heed(*_: object) -> None:
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            raise _CancelledError

    try:
        with _lock:
            if token not in _workers:
                _workers[token] = _native.Worker(Request(settings=settings), formula)
                for old in list(_workers)[:-_MOST_KEPT]:
                    del _workers[old]
            own = _workers[token]
        result = own.perform(Request(settings=settings, progress=heed), name, briefing.decode())
    except _CancelledError:
        return ""
    if result is None:
        raise MemoryError("a subtask of the count ran out of memory")
    return result
