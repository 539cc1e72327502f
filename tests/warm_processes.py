"""Workers and loading's children, forked from one warm process that all tests share.

Importing Qiskit costs more than most tests do. Each child is still a new process of its own, in
which nothing but these imports has run.
"""

import multiprocessing
import os
import sys
from multiprocessing import forkserver

import loky
import pytest

from qcrmut_engine import processes

_IMPORTED = [
    "qcrmut_engine.cli.app",
    "qcrmut_engine.framework",
    "qcrmut_engine.loading.python.environment",
    "qcrmut_engine.loading.python.user_module",
    "qcrmut_engine.execution.pytest_session",
    "scipy.special",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_svg",
]


class ForkedProcess(processes.ChildProcess):
    def __init__(self):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(_IMPORTED)
        with pytest.MonkeyPatch.context() as patch:
            for name, value in processes._ENVIRONMENT.items():
                patch.setenv(name, value)
            patch.setenv("PYTHONPATH", os.pathsep.join(sys.path))  # so that it finds this engine
            forkserver.ensure_running()
        self._executor = loky.ProcessPoolExecutor(
            1, context=context, initializer=processes._prepare, initargs=(os.getpid(), None)
        )


def start_children_with(kind, patch):
    for module in ("qcrmut_engine.workers.local", "qcrmut_engine.loading.child"):
        patch.setattr(f"{module}.ChildProcess", kind)
