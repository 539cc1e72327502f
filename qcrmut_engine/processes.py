"""A spawned child process that runs one call at a time and can be ended at any moment.

Aer holds the GIL and cannot be interrupted, and a user's module may never return, so both run
in a child. loky starts it without importing the caller's main module again, so a script that
uses the engine needs no `if __name__ == "__main__"`.
"""

import contextlib
import multiprocessing.resource_tracker
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import loky
import loky.backend.resource_tracker
import psutil

T = TypeVar("T")

CAN_FORK = sys.platform == "linux"  # elsewhere, forking is missing or unsafe

# Work is shared out by process, so threads inside each would only fight over the same cores.
ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "RAYON_NUM_THREADS": "1",
    "QISKIT_PARALLEL": "FALSE",
}
_ENVIRONMENT = ONE_THREAD | {
    # glibc would hand each large temporary array back to the system, and fault it in again.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
    "MPLBACKEND": "Agg",
}
_SAFE_PATH = "PYTHONSAFEPATH"  # or a `random.py` in the working folder would stand in for Python's
_starting = threading.Lock()


class ChildProcess:
    """Starts with the first call. If the process dies, its future raises `BrokenExecutor`."""

    def __init__(self) -> None:
        _stand_in_for_missing_streams()
        _start_trackers()
        self._executor = loky.ProcessPoolExecutor(
            max_workers=1,
            initializer=_prepare,
            initargs=(os.getpid(), os.environ.get(_SAFE_PATH)),
            env=_ENVIRONMENT | {_SAFE_PATH: "1"},
        )

    def submit(self, function: Callable[..., T], *arguments: Any) -> "Future[T]":
        with _interrupts_blocked():
            return self._executor.submit(function, *arguments)

    def end(self) -> None:
        """Kill the process and its descendants, and wait until they are gone."""
        calls = self._executor._call_queue
        self._executor.shutdown(wait=True, kill_workers=True)
        # loky does not wait for the daemon thread that sends calls, which then releases the
        # queue's semaphores. If Python exits in the middle of that, they are reported as leaked.
        if calls is not None and calls._thread is not None:
            calls._reader.close()  # or a call too large for the pipe would block it for good
            calls._thread.join(timeout=1)


def _stand_in_for_missing_streams() -> None:
    """Under pythonw they are None, and loky fails on that in the parent and in the child."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115


@cache
def _start_trackers() -> None:
    """The processes that free semaphores. They can only be given our own environment."""
    with _starting:
        own = os.environ.get(_SAFE_PATH)
        os.environ[_SAFE_PATH] = "1"
        try:
            loky.backend.resource_tracker.ensure_running()
            if os.name == "posix":
                multiprocessing.resource_tracker.ensure_running()
        finally:
            _put_back_safe_path(own)


def _put_back_safe_path(value: str | None) -> None:
    os.environ.pop(_SAFE_PATH, None)
    if value is not None:
        os.environ[_SAFE_PATH] = value


@contextlib.contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A child inherits the mask, so Ctrl-C cannot make it print a traceback while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(parent: int, safe_path: str | None) -> None:
    _put_back_safe_path(safe_path)  # for the processes that a user's code starts
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)  # with every core busy, the window still comes first
    # The parent's streams are not the child's to use: `--json` owns standard output.
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)
    _stand_in_for_missing_streams()
    # loky takes 300 MB of growth for a leak and restarts the process, which would drop its caches.
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = float("inf")
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
