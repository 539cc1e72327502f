"""Mutants that are Python files: loading each as the algorithm was, and several at once."""

import contextlib
import os
import queue
import re
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, TypeGuard

import loky

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.framework.folder import is_python
from qcrmut_engine.framework.forking import ForkingLoader
from qcrmut_engine.loading import load
from qcrmut_engine.processes import CAN_FORK

_MOST_LOADERS = 4  # more would outrun the one process that tests the mutants
_WORTH_FORKING = 4  # files for each loader, whose start costs two imports of Qiskit
_AHEAD = 32  # files that are loaded and wait for their test


def is_script(given: object) -> TypeGuard[PathLike]:
    return isinstance(given, str | os.PathLike) and is_python(given)


def load_script(
    script: PathLike, algorithm: Circuit, loader: Callable[..., Circuit] = load
) -> Circuit:
    """A changed copy of the algorithm's file gives the same circuit of it, for the same values."""
    path, source = Path(script).expanduser().absolute(), algorithm.source
    if source is None or source.format != "python" or not _mentions(path, str(source.entry)):
        return loader(path, python=source and source.python)
    name = str(source.entry) if source.others else source.circuit
    mutant = loader(
        path, circuit=name, params=dict(source.params), expand=source.expand, python=source.python
    )
    if mutant.source and mutant.source.entry != source.entry:
        raise InputError(
            f"{path.name} gives the circuit `{mutant.source.entry}`, and the algorithm is "
            f"`{source.entry}`. Correct the file, or load the algorithm with circuit=."
        )
    return mutant


def _mentions(path: Path, entry: str) -> bool:
    name = re.split(r"\W", entry)[0]  # of `circuits[0]`
    with contextlib.suppress(OSError):
        if path.is_file() and path.stat().st_size <= limits.FILE_BYTES:
            return bool(re.search(rf"\b{name}\b", path.read_text("utf-8", "replace")))
    return False


def loading_ahead(
    scripts: Sequence[PathLike], algorithm: Circuit
) -> Generator["Future[Circuit]", None, None]:
    """Each one's circuit or error, in order. Closing this ends the processes."""
    count = max(1, min(int(loky.cpu_count()), _MOST_LOADERS, len(scripts)))
    is_forking = CAN_FORK and len(scripts) > _WORTH_FORKING * count
    cancel = threading.Event()
    idle: queue.SimpleQueue[Callable[..., Circuit]] = queue.SimpleQueue()

    def on_idle_loader(path: Path, **options: Any) -> Circuit:
        loader = idle.get()
        try:
            return loader(path, **options)
        finally:
            idle.put(loader)

    with contextlib.ExitStack() as stack:
        for _ in range(count):
            if is_forking:
                idle.put(stack.enter_context(contextlib.closing(ForkingLoader(cancel))).load)
            else:
                idle.put(partial(load, cancel=cancel))
        threads = ThreadPoolExecutor(count)
        stack.callback(threads.shutdown, cancel_futures=True)
        stack.callback(cancel.set)
        waiting: deque[Future[Circuit]] = deque()
        for script in scripts:
            waiting.append(threads.submit(load_script, script, algorithm, on_idle_loader))
            if len(waiting) > _AHEAD:
                yield waiting.popleft()
        yield from waiting
