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
from qcrmut_engine.loading.conversion import to_circuit
from qcrmut_engine.loading.python.tracebacks import CHECK_OUTSIDE, blaming_gates
from qcrmut_engine.loading.reading import Reading, Request, naming, refusal, stop_if
from qcrmut_engine.processes import ChildProcess
from qcrmut_engine.spares import SPARE_LOADERS

Content = TypeVar("Content", str, bytes)
_POLL_SECONDS = 0.02


class Ended(Exception):
    """The child crashed, or was stopped for its memory."""

    def __init__(self, cause: str) -> None:
        self.cause = cause

    def refusal(self, path: Path) -> InputError:
        return refusal(path, f"Loading it {self.cause}. {CHECK_OUTSIDE}")


def circuit_from_child(
    read: Callable[[Path, Content, Request], Reading],
    path: Path,
    content: Content,
    request: Request,
    cancel: threading.Event | None,
) -> Circuit:
    answer = _run_once(partial(circuit_bytes, read, path, content, request), path, cancel)
    with naming(path):
        return serialization.loads(answer)


def fillings_from_child(
    read: Callable[[Path, Content], dict[str, QuantumCircuit]],
    path: Path,
    content: Content,
    _request: Request,
    cancel: threading.Event | None,
) -> dict[str, QuantumCircuit]:
    answer = _run_once(partial(fillings_bytes, read, path, content), path, cancel)
    with naming(path):
        return serialization.loads_fillings(answer)


def _run_once(work: Callable[[], bytes], path: Path, cancel: threading.Event | None) -> bytes:
    try:
        return run_in_child(work, path, cancel, limits.LOAD_SECONDS, limits.LOAD_MEMORY_BYTES)
    except Ended as error:
        raise error.refusal(path) from None


def run_in_child(
    work: Callable[[], bytes],
    path: Path,
    cancel: threading.Event | None,
    time_limit: float,
    memory_limit: int,
    look: Callable[[], None] = lambda: None,
) -> bytes:
    """`look` is called again and again, and ends the child by raising."""
    deadline = time.monotonic() + time_limit
    child = SPARE_LOADERS.take() or ChildProcess()
    try:
        pid = child.submit(os.getpid)
        answer = child.submit(work)
        while not wait([answer], timeout=_POLL_SECONDS).done:
            stop_if(cancel)
            look()
            if time.monotonic() > deadline:
                raise refusal(
                    path,
                    f"It was still loading after {time_limit:g} seconds, and was stopped. "
                    "Build the circuit before the slow or endless work, or take that out.",
                )
            if pid.done() and _memory(pid.result()) > memory_limit:
                raise Ended(f"took more than {memory_limit / 1e9:g} GB of memory")
        return answer.result()
    except InputError as error:
        raise error from None  # without the child's traceback, which loky attaches as its cause
    except BrokenExecutor:
        raise Ended("crashed Python") from None
    finally:
        child.end()


def _memory(pid: int) -> int:
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        return max(int(each.memory_info().rss) for each in (process, *process.children(True)))
    return 0  # it has just ended, which its future will tell


def circuit_bytes(read: Callable[..., Any], path: Path, content: Any, request: Request) -> bytes:
    reading = read(path, content, request)
    with blaming_gates(path):
        return serialization.dumps(to_circuit(reading, path, request))


def fillings_bytes(read: Callable[..., Any], path: Path, content: Any) -> bytes:
    fillings = read(path, content)
    with blaming_gates(path):
        return serialization.dumps_fillings(fillings)
