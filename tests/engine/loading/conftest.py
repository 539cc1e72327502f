"""Loading's child processes, forked from one that has only imported the engine.

Importing Qiskit is most of what a load costs. Each load still gets a new process of its own, in
which no user's code has run.
"""

import multiprocessing
import os
import sys
from multiprocessing import forkserver

import loky
import pytest

from qcrmut_engine import processes


class ForkedProcess(processes.ChildProcess):
    def __init__(self):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["qcrmut_engine"])
        with pytest.MonkeyPatch.context() as patch:
            for name, value in processes._ENVIRONMENT.items():
                patch.setenv(name, value)
            patch.setenv("PYTHONPATH", os.pathsep.join(sys.path))  # so that it finds this engine
            forkserver.ensure_running()
        self._executor = loky.ProcessPoolExecutor(
            1, context=context, initializer=processes._prepare, initargs=(os.getpid(),)
        )


@pytest.fixture(scope="module", autouse=True)
def _forked_children():
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux":  # elsewhere, forking is missing or unsafe
            patch.setattr("qcrmut_engine.loading.child.ChildProcess", ForkedProcess)
        yield
    forkserver._forkserver._stop()


@pytest.fixture
def spawned_child(monkeypatch):
    """For a test of how the child starts and ends: it is spawned, as it is for a user."""
    monkeypatch.setattr("qcrmut_engine.loading.child.ChildProcess", processes.ChildProcess)
