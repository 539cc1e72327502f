"""Loading many Python files without importing Qiskit for each.

Every file still runs in a new process of its own, but that is forked from a server which has only
imported. The server belongs to a child of ours: from the caller's process, `multiprocessing` would
run the caller's main module again in each fork.
"""

import multiprocessing
import os
import sys
import tempfile
import threading
from concurrent.futures import BrokenExecutor, Future, wait
from multiprocessing import forkserver
from pathlib import Path
from typing import Any

import loky

from qcrmut_engine import processes
from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import Cancelled, InputError
from qcrmut_engine.loading import load
from qcrmut_engine.processes import ChildProcess
from qcrmut_engine.spares import SPARE_LOADERS
from qcrmut_engine.workers.pool import T, wait_for_any

_SECONDS_TO_STOP = 3.0


class ForkingLoader:
    """Loads one file at a time, with the results and the limits of `load`."""

    def __init__(self, cancel: threading.Event) -> None:
        self._cancel = cancel
        # The child is killed in the end, so it cannot remove the server's socket itself.
        self._scratch = tempfile.TemporaryDirectory(prefix="qcrmut-", ignore_cleanup_errors=True)
        self._stop = Path(self._scratch.name, "stop")
        self._child: ChildProcess | None = None

    def load(self, path: Path, **options: Any) -> Circuit:
        try:
            if self._child is None:
                self._child = ChildProcess()
                self._result(self._child.submit(_start_server, self._scratch.name))
            data = self._result(self._child.submit(_load_in_fork, path, options, self._stop))
            return serialization.loads(data)
        except InputError as error:
            raise error from None  # without the child's traceback
        except (BrokenExecutor, OSError, EOFError):  # the server has died, or could not start
            self._end_child()
        return load(path, **options, cancel=self._cancel)

    def close(self) -> None:
        self._end_child()
        self._scratch.cleanup()

    def _result(self, call: "Future[T]") -> T:
        try:
            while not call.done():
                wait_for_any([call], self._cancel)
        except Cancelled:
            # Killed in the middle of a load, the child would leave its semaphores behind.
            self._stop.touch()
            wait([call], _SECONDS_TO_STOP)
            raise
        return call.result()

    def _end_child(self) -> None:
        child, self._child = self._child, None
        if child:
            child.end()


class _ForkedProcess(ChildProcess):
    def __init__(self) -> None:
        self._executor = loky.ProcessPoolExecutor(
            max_workers=1,
            context=multiprocessing.get_context("forkserver"),
            initializer=processes._prepare,
            initargs=(os.getpid(), os.environ.get("PYTHONSAFEPATH")),
        )


class _FileExists(threading.Event):
    """An event that another process can set."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def is_set(self) -> bool:
        return self._path.exists()


def _start_server(scratch: str) -> None:
    tempfile.tempdir = scratch
    os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)  # so that it imports this very engine
    forkserver.set_forkserver_preload([__name__, "qcrmut_engine.loading.python.user_module"])
    forkserver.ensure_running()


def _load_in_fork(path: Path, options: dict[str, Any], stop: Path) -> bytes:
    SPARE_LOADERS.start(os.getpid, child=_ForkedProcess())
    try:
        return serialization.dumps(load(path, **options, cancel=_FileExists(stop)))
    finally:
        SPARE_LOADERS.end()  # a file may be refused before it needs a process
