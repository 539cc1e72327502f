"""Sharing mutants out to workers in batches, and getting past the ones that fail."""

import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcrmut_engine.arrays import Indices
from qcrmut_engine.execution.workers import Workers, wait_for_any

_BATCH_SECONDS = 0.2


@dataclass(frozen=True)
class Failure:
    """Why one mutant has no result."""

    message: str


@dataclass(frozen=True)
class _Job:
    rows: Indices
    started: float
    retried: bool


def run_batches(
    workers: Workers,
    jobs: int,
    rows: Indices,
    submit: Callable[[Indices], "Future[Any]"],
    largest: int,
    cancel: threading.Event | None,
) -> Generator[tuple[Indices, Any], None, None]:
    """Yield each batch of rows with its result, or one row with its `Failure`.

    Batches grow until one takes a fifth of a second: long enough to hide the cost of a call,
    and short enough for results to flow. A batch that fails is halved until the cause is found.
    """
    running: dict[Future[Any], _Job] = {}
    again: deque[Indices] = deque()
    size, taken = min(largest, 4), 0

    def fill() -> None:
        nonlocal taken
        while len(running) < jobs and (again or taken < len(rows)):
            if retried := bool(again):
                batch = again.popleft()
            else:
                batch = rows[taken : taken + min(size, -((taken - len(rows)) // jobs) + size // 8)]
                taken += len(batch)
            running[submit(batch)] = _Job(batch, time.monotonic(), retried)

    try:
        fill()
        while running:
            wait_for_any(list(running), cancel)
            results = []
            for future in [future for future in running if future.done()]:
                job = running.pop(future)
                if (error := future.exception()) is None:
                    rate = len(job.rows) / max(time.monotonic() - job.started, 1e-3)
                    size = int(max(1, min(rate * _BATCH_SECONDS, 8 * size, largest)))
                    results.append((job.rows, future.result()))
                elif len(job.rows) > 1 or not job.retried:
                    again.extend(np.array_split(job.rows, min(2, len(job.rows))))
                else:
                    results.append((job.rows, Failure(_describe(error))))
            fill()  # first, so that workers are busy while the caller is
            yield from results
    finally:
        for future in running:
            workers.abandon(future)


def _describe(error: BaseException) -> str:
    if isinstance(error, BrokenExecutor):
        return "The worker process died on this mutant, perhaps for lack of memory."
    return f"{type(error).__name__}: {error}"
