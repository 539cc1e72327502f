"""Sharing mutants out to workers in batches, and getting past the ones that fail or hang."""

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
from qcrmut_engine.execution.workers import Pool, wait_for_any


@dataclass(frozen=True)
class Failure:
    """Why one mutant has no result."""

    message: str
    timed_out: bool = False


@dataclass(frozen=True)
class Pace:
    """`limit` gives the seconds after which a batch of so many rows is taken to hang."""

    jobs: int
    smallest: int
    largest: int
    limit: Callable[[int], float]
    retry_timeouts: bool = True
    seconds: float = 0.2


@dataclass(frozen=True)
class _Job:
    rows: Indices
    started: float
    limit: float
    failures: int


def run_batches(
    pool: Pool,
    rows: Indices,
    submit: Callable[[Indices, float], "Future[Any]"],
    pace: Pace,
    cancel: threading.Event | None,
) -> Generator[tuple[Indices, Any], None, None]:
    """Yield each batch of rows with its result, or one row with its `Failure`.

    Batches grow until one takes `pace.seconds`: long enough to hide the cost of a call,
    and short enough for results to flow. A batch that fails is halved until the cause is found.
    """
    running: dict[Future[Any], _Job] = {}
    again: deque[tuple[Indices, int]] = deque()
    size, taken = pace.smallest, 0

    def fill() -> None:
        nonlocal taken
        while len(running) < pace.jobs and (again or taken < len(rows)):
            if again:
                batch, failures = again.popleft()
            else:
                share = max(-((taken - len(rows)) // pace.jobs), pace.smallest // 2, size // 8, 1)
                batch, failures = rows[taken : taken + min(size, share)], 0
                taken += len(batch)
            limit = pace.limit(len(batch))
            running[submit(batch, limit)] = _Job(batch, time.monotonic(), limit, failures)

    try:
        fill()
        while running:
            wait_for_any(list(running), cancel)
            results, lost, now = [], False, time.monotonic()
            for future, job in list(running.items()):
                if not future.done() and now < job.started + job.limit:
                    continue
                del running[future]
                if (error := _error_of(pool, future)) is None:
                    rate = len(job.rows) / max(now - job.started, 1e-3)
                    size = int(max(1, min(rate * pace.seconds, 8 * size, pace.largest)))
                    results.append((job.rows, future.result()))
                    continue
                if isinstance(error, QCRMutError):
                    raise error from None
                lost, timed_out = True, isinstance(error, TimeoutError)
                if len(job.rows) > 1:
                    again.extend((half, 0) for half in np.array_split(job.rows, 2))
                elif not job.failures and (pace.retry_timeouts or not timed_out):
                    again.append((job.rows, 1))
                else:
                    results.append((job.rows, Failure(_describe(error, job.limit), timed_out)))
            if lost:  # so that a new process's start is not counted against a mutant
                pool.warm(pace.jobs - len(running), cancel)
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
    return f"{type(error).__name__}: {error}"
