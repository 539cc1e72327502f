"""Waiting on the project's processes from several threads, with a way to stop."""

import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from qcrmut_engine.project.interpreter import Interpreter
from qcrmut_engine.workers.pool import wait_for_any

T = TypeVar("T")
R = TypeVar("R")


def in_parallel(
    interpreter: Interpreter,
    function: Callable[[T], R],
    items: Iterable[T],
    jobs: int,
    cancel: threading.Event | None,
) -> Generator[tuple[T, R], None, None]:
    """Each item with its result, as they come. Stopping early closes the interpreter."""
    waiting, running = iter(items), dict[Future[R], T]()
    with ThreadPoolExecutor(jobs, "project") as threads:

        def fill() -> None:
            for item in islice(waiting, jobs - len(running)):
                running[threads.submit(function, item)] = item

        try:
            fill()
            while running:
                wait_for_any(list(running), cancel)
                done = [
                    (running.pop(future), future.result())
                    for future in list(running)
                    if future.done()
                ]
                fill()
                yield from done
        finally:
            if running:
                interpreter.close()
