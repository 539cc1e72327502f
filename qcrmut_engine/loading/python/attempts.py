"""Running a script in a child process, and again without a line that crashes it or is slow."""

import contextlib
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType

import psutil
from qiskit import QuantumCircuit

from qcrmut_engine.circuits import limits, serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.loading import child
from qcrmut_engine.loading.python import progress
from qcrmut_engine.loading.python.progress import Attempt, Beacon, NeedsPatience, Omission
from qcrmut_engine.loading.reading import Request, naming

_MOST_OMISSIONS = 6


class _TooSlow(Exception):
    """The script is past a deadline that it set itself."""


def circuit(
    path: Path,
    text: str,
    request: Request,
    cancel: threading.Event | None,
    time_limit: float = limits.LOAD_SECONDS,
    memory_limit: int = limits.LOAD_MEMORY_BYTES,
) -> Circuit:
    work = partial(_circuit_bytes, path, text, request)
    answer = _until_answered(work, path, cancel, time_limit, memory_limit)
    with naming(path):
        return serialization.loads(answer)


def fillings(
    path: Path, text: str, request: Request, cancel: threading.Event | None
) -> dict[str, QuantumCircuit]:
    work = partial(_fillings_bytes, path, text, request)
    answer = _until_answered(work, path, cancel, limits.LOAD_SECONDS, limits.LOAD_MEMORY_BYTES)
    with naming(path):
        return serialization.loads_fillings(answer)


def _circuit_bytes(path: Path, text: str, request: Request, attempt: Attempt) -> bytes:
    read = partial(_reader(request).read, attempt=attempt)
    return child.circuit_bytes(read, path, text, request)


def _fillings_bytes(path: Path, text: str, request: Request, attempt: Attempt) -> bytes:
    read = partial(_reader(request).read_fillings, request=request, attempt=attempt)
    return child.fillings_bytes(read, path, text)


def _reader(request: Request) -> ModuleType:
    """Only the child needs these, and every worker would pay for importing them."""
    from qcrmut_engine.loading.python import environment, user_module

    return environment if request.python else user_module


def _until_answered(
    work: Callable[[Attempt], bytes],
    path: Path,
    cancel: threading.Event | None,
    time_limit: float,
    memory_limit: int,
) -> bytes:
    with tempfile.TemporaryDirectory(prefix="qcrmut-", ignore_cleanup_errors=True) as folder:
        attempt = Attempt(str(Path(folder) / "beacon"))
        while True:
            with contextlib.closing(Beacon.create(attempt.beacon)) as beacon:
                watch = _Watch(beacon)
                try:
                    return child.run_in_child(
                        partial(work, attempt), path, cancel, time_limit, memory_limit, watch.look
                    )
                except NeedsPatience:
                    lasting = [each for each in attempt.omissions if each.cause != progress.SLOW]
                    attempt = replace(attempt, omissions=tuple(lasting), patient=True)
                except _TooSlow:
                    attempt = _without(attempt, watch.slow) or replace(attempt, patient=True)
                except child.Ended as error:
                    next_attempt = _without(attempt, watch.omission(error.cause))
                    if next_attempt is None:
                        raise error.refusal(path) from None
                    attempt = next_attempt


def _without(attempt: Attempt, omission: Omission | None) -> Attempt | None:
    """None where leaving it out has not helped, or too much is left out already."""
    omissions = attempt.omissions
    if omission is None or omission in omissions or len(omissions) >= _MOST_OMISSIONS:
        return None
    return replace(attempt, omissions=(*omissions, omission))


class _Watch:
    def __init__(self, beacon: Beacon) -> None:
        self.slow: Omission | None = None
        self._fields = beacon.fields

    def look(self) -> None:
        seen = self._fields.tolist()  # at once, as the script goes on meanwhile
        clock, processor = seen[progress.CLOCK_DEADLINE], seen[progress.CPU_DEADLINE]
        is_late = bool(clock) and time.time() > clock
        if is_late or (processor and _processor_time(int(seen[progress.PID])) > processor):
            self.slow = _omission(seen, progress.SLOW)
            raise _TooSlow

    def omission(self, cause: str) -> Omission | None:
        return _omission(self._fields.tolist(), cause)


def _omission(seen: list[int], cause: str) -> Omission | None:
    statement, line = int(seen[progress.STATEMENT]), int(seen[progress.LINE])
    return Omission(statement, line, cause, bool(seen[progress.SIMULATING])) if line else None


def _processor_time(pid: int) -> float:
    with contextlib.suppress(psutil.Error):
        times = psutil.Process(pid).cpu_times()
        return float(times.user + times.system)
    return 0.0
