"""Worker processes on this machine."""

import faulthandler
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Self

import loky

from qcrmut_engine.execution.warming import warm_up
from qcrmut_engine.processes import ChildProcess
from qcrmut_engine.spares import SPARE_WORKERS
from qcrmut_engine.workers.pool import Arguments, T, wait_for_any

START_SECONDS = 60.0
_ANSWER_SECONDS = 3.0  # for an idle process that was ready before


class Workers:
    """Processes that stay warm from one campaign to the next, until `close`.

    A call goes to an idle process, or else to a new one: callers limit how many they make at
    once. It may be used from several threads.
    """

    def __init__(self) -> None:
        self._latest: dict[ChildProcess, Future[Any]] = {}
        self._fresh: set[Future[Any]] = set()  # the calls that are starting a process
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End every process at once. Later calls start new ones."""
        with self._lock:
            children, self._latest = self._latest, {}
        for child in children:
            child.end()

    def capacity(self) -> int:
        return int(loky.cpu_count())

    def submit(
        self,
        function: Callable[[*Arguments], T],
        *arguments: *Arguments,
        limit: float | None = None,
    ) -> "Future[T]":
        with self._lock:
            self._fresh = {future for future in self._fresh if not future.done()}
            while True:
                idle = next((c for c, latest in self._latest.items() if latest.done()), None)
                child = idle or SPARE_WORKERS.take() or ChildProcess()
                try:
                    future = child.submit(_bounded, limit, function, *arguments)
                except BrokenExecutor:  # it died while idle
                    self._latest.pop(child, None)
                    child.end()
                    continue
                self._latest[child] = future
                if not idle:
                    self._fresh.add(future)
                return future

    def abandon(self, future: "Future[Any]") -> None:
        """Stop a call that is still running, by ending its process."""
        with self._lock:
            child = next((c for c, latest in self._latest.items() if latest is future), None)
            if child is None or future.done():
                return
            del self._latest[child]
        child.end()

    def top_up(self, count: int) -> None:
        """Start processes, without waiting for them, until there are `count`."""
        with self._lock:
            while len(self._latest) < count:
                child = ChildProcess()
                self._latest[child] = child.submit(warm_up)

    def warm(self, count: int, cancel: threading.Event | None = None) -> None:
        """Wait until `count` processes are ready. One that has died or hangs is replaced."""
        for _ in range(2):
            futures = [self.submit(warm_up) for _ in range(count)]
            limit = START_SECONDS if self._fresh.intersection(futures) else _ANSWER_SECONDS
            self._wait(futures, limit, cancel)
            if all(future.done() and not future.exception() for future in futures):
                return

    def call(
        self,
        function: Callable[[*Arguments], T],
        *arguments: *Arguments,
        cancel: threading.Event | None = None,
        limit: float | None = None,
    ) -> T:
        """Run one call to its end or raise TimeoutError, with a retry if its process dies."""
        for last in (False, True):
            future = self.submit(function, *arguments)
            to_start = START_SECONDS if future in self._fresh else 0
            if not self._wait([future], limit and limit + to_start, cancel):
                raise TimeoutError
            if last or not isinstance(future.exception(), BrokenExecutor):
                break
        return future.result()

    def _wait(
        self, futures: "list[Future[Any]]", limit: float | None, cancel: threading.Event | None
    ) -> bool:
        """Whether all were done in time. Those that were not are abandoned."""
        started = time.monotonic()
        try:
            while running := [future for future in futures if not future.done()]:
                if limit is not None and time.monotonic() - started > limit:
                    return False
                wait_for_any(running, cancel)
            return True
        finally:
            for future in futures:
                self.abandon(future)


def borrowed(workers: Workers | None) -> AbstractContextManager[Workers]:
    """The caller's workers, or else new ones for the length of a block."""
    return nullcontext(workers) if workers else Workers()


def _bounded(limit: float | None, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
    """Well past its limit a call ends its own process, in case the parent is no longer there to.

    faulthandler's timer is the one that fires while Aer holds the GIL.
    """
    if limit:
        faulthandler.dump_traceback_later(min(2 * limit + 10, 1e8), exit=True, file=2)
    try:
        return function(*arguments)
    finally:
        faulthandler.cancel_dump_traceback_later()
