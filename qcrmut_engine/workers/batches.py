"""Sharing rows out to workers in batches, and getting past the ones that fail or hang."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcrmut_engine.arrays import Indices
from qcrmut_engine.errors import QCRMutError
from qcrmut_engine.workers.pool import Pool, T, wait_for_any

_GROWTH = 8  # the most by which one batch may be larger than the last


class RowError(Exception):
    """Says, as a sentence, why some row of a batch can have no result."""


@dataclass(frozen=True)
class Failure:
    """Why one row has no result."""

    message: str
    timed_out: bool = False


@dataclass(frozen=True)
class BatchPolicy:
    """How many batches run at once, how large they are, and what is taken for a hang.

    Batches grow until one takes `seconds`: long enough to hide the cost of a call, and short
    enough for results to flow. `limit` gives the seconds that a batch of so many rows may take.
    """

    jobs: int
    smallest: int
    largest: int
    limit: Callable[[int], float]
    retry_timeouts: bool = True
    seconds: float = 0.2


@dataclass(frozen=True)
class _Batch:
    rows: Indices
    retried: bool = False


class _Queue:
    """The rows that are still to run, cut into batches as they are asked for."""

    def __init__(self, rows: Indices, policy: BatchPolicy) -> None:
        self._left, self._policy, self._size = rows, policy, policy.smallest
        self._again: deque[_Batch] = deque()

    def __bool__(self) -> bool:
        return bool(self._again or len(self._left))

    def take(self) -> _Batch:
        if self._again:
            return self._again.popleft()
        # Towards the end they shrink, so that all workers finish together.
        even_share = math.ceil(len(self._left) / self._policy.jobs)
        least = max(self._policy.smallest // 2, self._size // _GROWTH, 1)
        count = min(self._size, max(even_share, least))
        rows, self._left = self._left[:count], self._left[count:]
        return _Batch(rows)

    def learn(self, batch: _Batch, seconds: float) -> None:
        in_good_time = len(batch.rows) / max(seconds, 1e-3) * self._policy.seconds
        self._size = int(max(1, min(in_good_time, _GROWTH * self._size, self._policy.largest)))

    def retry(self, batch: _Batch, timed_out: bool) -> bool:
        """Halve a batch that failed, or give one row a second chance. False if it has had it."""
        if len(batch.rows) > 1:
            self._again.extend(map(_Batch, np.array_split(batch.rows, 2)))
        elif not batch.retried and (self._policy.retry_timeouts or not timed_out):
            self._again.append(_Batch(batch.rows, retried=True))
        else:
            return False
        return True


def run_batches(
    pool: Pool,
    rows: Indices,
    submit: Callable[[Indices, float], "Future[T]"],
    policy: BatchPolicy,
    cancel: threading.Event | None,
) -> Generator[tuple[Indices, T | Failure], None, None]:
    """Yield each batch of rows with its result, or one row with its `Failure`."""
    queue = _Queue(rows, policy)
    running: dict[Future[T], tuple[_Batch, float]] = {}  # each with the time that it started

    def fill() -> None:
        while len(running) < policy.jobs and queue:
            batch = queue.take()
            future = submit(batch.rows, policy.limit(len(batch.rows)))
            running[future] = batch, time.monotonic()

    try:
        fill()
        while running:
            wait_for_any(list(running), cancel)
            results: list[tuple[Indices, T | Failure]] = []
            any_failed = False
            for future, (batch, started) in list(running.items()):
                seconds, limit = time.monotonic() - started, policy.limit(len(batch.rows))
                if not future.done() and seconds < limit:
                    continue
                del running[future]
                error = _error_of(pool, future)
                if error is None:
                    queue.learn(batch, seconds)
                    results.append((batch.rows, future.result()))
                    continue
                if isinstance(error, QCRMutError):
                    raise error from None
                any_failed, timed_out = True, isinstance(error, TimeoutError)
                if not queue.retry(batch, timed_out):
                    results.append((batch.rows, Failure(_describe(error, limit), timed_out)))
            if any_failed:  # so that a new process's start is not counted against a mutant
                pool.warm(policy.jobs - len(running), cancel)
            fill()  # first, so that workers are busy while the caller is
            yield from results
    finally:
        for future in running:
            pool.abandon(future)


def _error_of(pool: Pool, future: "Future[Any]") -> BaseException | None:
    if not future.done():
        pool.abandon(future)
        return TimeoutError()
    return CancelledError() if future.cancelled() else future.exception()


def _describe(error: BaseException, limit: float) -> str:
    if isinstance(error, TimeoutError):
        return f"It was still running after {limit:.1f} seconds, and was stopped."
    if isinstance(error, BrokenExecutor):
        return "The worker process died on it, perhaps for lack of memory."
    return str(error) if isinstance(error, RowError) else f"{type(error).__name__}: {error}"
