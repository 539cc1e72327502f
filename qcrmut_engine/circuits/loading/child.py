"""Running a reader in a child process, for files that could hang or crash the caller.

Only bytes and our own errors come back, so no class of the user's reaches the parent.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, wait
from pathlib import Path
from typing import Any, TypeVar

from qiskit import QuantumCircuit

from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.loading.reading import Reading, naming, refusal, stop_if
from qcrmut_engine.circuits.loading.tracebacks import failure
from qcrmut_engine.errors import InputError
from qcrmut_engine.processes import ChildProcess

TIME_LIMIT = 60.0
"""Seconds that a file may take to load."""

Content = TypeVar("Content", str, bytes)


def circuit_from_child(
    read: Callable[[Path, Content, str | None], Reading],
    path: Path,
    content: Content,
    chosen: str | None,
    cancel: threading.Event | None,
    time_limit: float = TIME_LIMIT,
) -> Circuit:
    answer = _ask(path, cancel, time_limit, _circuit_bytes, read, path, content, chosen)
    with naming(path):
        return serialization.loads(answer)


def fillings_from_child(
    read: Callable[[Path, Content], dict[str, QuantumCircuit]],
    path: Path,
    content: Content,
    cancel: threading.Event | None,
) -> dict[str, QuantumCircuit]:
    answer = _ask(path, cancel, TIME_LIMIT, _fillings_bytes, read, path, content)
    with naming(path):
        return serialization.loads_fillings(answer)


def _ask(
    path: Path,
    cancel: threading.Event | None,
    time_limit: float,
    function: Callable[..., bytes],
    *arguments: Any,
) -> bytes:
    deadline = time.monotonic() + time_limit
    child = ChildProcess()
    try:
        answer = child.submit(function, *arguments)
        while not wait([answer], timeout=0.02).done:
            stop_if(cancel)
            if time.monotonic() > deadline:
                raise refusal(
                    path,
                    f"It was still loading after {time_limit:g} seconds, and was stopped. Move "
                    'slow or endless work under `if __name__ == "__main__":`.',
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


def _circuit_bytes(read: Callable[..., Reading], path: Path, *arguments: Any) -> bytes:
    reading = read(path, *arguments)
    return _written(path, lambda: serialization.dumps(reading.to_circuit()))


def _fillings_bytes(
    read: Callable[..., dict[str, QuantumCircuit]], path: Path, *arguments: Any
) -> bytes:
    fillings = read(path, *arguments)
    return _written(path, lambda: serialization.dumps_fillings(fillings))


def _written(path: Path, write: Callable[[], bytes]) -> bytes:
    try:
        return write()
    except InputError as error:
        raise refusal(path, str(error)) from None
    except BaseException as error:  # a gate's own `_define` or `__array__` may raise anything
        raise failure(path, error, "Correct the gate that causes it.") from None
