"""Worker processes on this machine."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Self, TypeVar

from qcrmut_engine.errors import Cancelled
from qcrmut_engine.execution.aer import warm_up
from qcrmut_engine.processes import ChildProcess

T = TypeVar("T")
POLL_SECONDS = 0.03


class Workers:
    """Processes that stay warm from one campaign to the next, until `close`.

    A call goes to an idle process, or else to a new one: callers limit how many they make at
    once. It may be used from several threads.
    """

    def __init__(self) -> None:
        self._latest: dict[ChildProcess, Future[Any]] = {}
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

    def submit(self, function: Callable[..., T], *arguments: Any) -> "Future[T]":
        with self._lock:
            while True:
                idle = (child for child, latest in self._latest.items() if latest.done())
                child = next(idle, None) or ChildProcess()
                try:
                    future = self._latest[child] = child.submit(function, *arguments)
                except BrokenExecutor:
                    del self._latest[child]
                    child.end()
                else:
                    return future

    def abandon(self, future: "Future[Any]") -> None:
        """Stop a call that is still running, by ending its process."""
        with self._lock:
            child = next((c for c, latest in self._latest.items() if latest is future), None)
            if child is None or future.done():
                return
            del self._latest[child]
        child.end()

    def warm(self, count: int, cancel: threading.Event | None = None) -> None:
        """Wait until `count` processes are ready."""
        futures = [self.submit(warm_up) for _ in range(count)]
        try:
            while running := [future for future in futures if not future.done()]:
                wait_for_any(running, cancel)
        finally:
            for future in futures:
                self.abandon(future)

    def call(
        self, function: Callable[..., T], *arguments: Any, cancel: threading.Event | None = None
    ) -> T:
        """Run one call to its end."""
        future = self.submit(function, *arguments)
        try:
            while not future.done():
                wait_for_any([future], cancel)
        finally:
            self.abandon(future)
        return future.result()


def borrowed(workers: Workers | None) -> AbstractContextManager[Workers]:
    """The caller's workers, or else new ones for the length of a block."""
    return nullcontext(workers) if workers else Workers()


def wait_for_any(futures: "list[Future[Any]]", cancel: threading.Event | None) -> None:
    """Wait until one is done, or for a moment."""
    if cancel is not None and cancel.is_set():
        raise Cancelled("Cancelled.")
    wait(futures, POLL_SECONDS, FIRST_COMPLETED)
