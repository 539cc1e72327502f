"""Running a reader in a child process, for files that could hang or crash the caller.

Only bytes and our own errors come back, so no class of the user's reaches the parent.
"""

import contextlib
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, wait
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import psutil
from qiskit import QuantumCircuit

from qcrmut_engine.circuits import limits, serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.python.tracebacks import failure
from qcrmut_engine.loading.reading import Reading, Request, naming, refusal, stop_if
from qcrmut_engine.processes import ChildProcess
from qcrmut_engine.spares import SPARE_LOADERS

Content = TypeVar("Content", str, bytes)
_POLL_SECONDS = 0.02


def circuit_from_child(
    read: Callable[[Path, Content, Request], Reading],
    path: Path,
    content: Content,
    request: Request,
    cancel: threading.Event | None,
    time_limit: float = limits.LOAD_SECONDS,
    memory_limit: int = limits.LOAD_MEMORY_BYTES,
) -> Circuit:
    work = partial(_circuit_bytes, read, path, content, request)
    answer = _run_in_child(work, path, cancel, time_limit, memory_limit)
    with naming(path):
        return serialization.loads(answer)


def fillings_from_child(
    read: Callable[[Path, Content], dict[str, QuantumCircuit]],
    path: Path,
    content: Content,
    cancel: threading.Event | None,
) -> dict[str, QuantumCircuit]:
    work = partial(_fillings_bytes, read, path, content)
    answer = _run_in_child(work, path, cancel, limits.LOAD_SECONDS, limits.LOAD_MEMORY_BYTES)
    with naming(path):
        return serialization.loads_fillings(answer)


def _run_in_child(
    work: Callable[[], bytes],
    path: Path,
    cancel: threading.Event | None,
    time_limit: float,
    memory_limit: int,
) -> bytes:
    deadline = time.monotonic() + time_limit
    child = SPARE_LOADERS.take() or ChildProcess()
    try:
        pid = child.submit(os.getpid)
        answer = child.submit(work)
        while not wait([answer], timeout=_POLL_SECONDS).done:
            stop_if(cancel)
            if time.monotonic() > deadline:
                raise refusal(
                    path,
                    f"It was still loading after {time_limit:g} seconds, and was stopped. "
                    'Move slow or endless work under `if __name__ == "__main__":`.',
                )
            if pid.done() and _memory(pid.result()) > memory_limit:
                raise refusal(
                    path,
                    f"It took more than {memory_limit / 1e9:g} GB of memory while loading, "
                    'and was stopped. Move large work under `if __name__ == "__main__":`.',
                )
        return answer.result()
    except InputError as error:
        raise error from None  # without the child's traceback, which loky attaches as its cause
    except BrokenExecutor:
        raise refusal(
            path,
            "The process that was loading it crashed or ran out of memory. "
            "Check that the file works outside QCRMut.",
        ) from None
    finally:
        child.end()


def _memory(pid: int) -> int:
    with contextlib.suppress(psutil.Error):
        return int(psutil.Process(pid).memory_info().rss)
    return 0  # it has just ended, which its future will tell


def _circuit_bytes(
    read: Callable[..., Reading], path: Path, content: Any, request: Request
) -> bytes:
    reading = read(path, content, request)
    return _serialized(path, lambda: serialization.dumps(reading.to_circuit(path, request)))


def _fillings_bytes(read: Callable[..., Any], path: Path, content: Any) -> bytes:
    fillings = read(path, content)
    return _serialized(path, lambda: serialization.dumps_fillings(fillings))


def _serialized(path: Path, dump: Callable[[], bytes]) -> bytes:
    try:
        with naming(path):
            return dump()
    except InputError:
        raise
    except BaseException as error:  # a gate's own `_define` or `__array__` may raise anything
        raise failure(path, error, "Correct the gate that causes it.") from None
