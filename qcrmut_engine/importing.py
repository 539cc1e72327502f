"""Importing large libraries quickly, and on a thread where that is safe."""

from __future__ import annotations

import contextlib
import gc
import importlib
import sys
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def kept_for_good() -> Iterator[None]:
    """Spare the garbage collector what is imported here, now and at exit.

    It changes the whole process, so it is only for the start of one of our own.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def import_for_good(module: str) -> None:
    with kept_for_good():
        importlib.import_module(module)


def import_qiskit() -> None:
    """If the thread that first imports Qiskit ends, a later one segfaults. So this one stays."""
    if "qiskit" in sys.modules or threading.current_thread() is threading.main_thread():
        return
    tried = threading.Event()

    def import_and_stay() -> None:
        with contextlib.suppress(Exception):  # the caller's own import will raise it
            importlib.import_module("qiskit")
        tried.set()
        threading.Event().wait()

    threading.Thread(target=import_and_stay, name="qiskit-import", daemon=True).start()
    tried.wait()
