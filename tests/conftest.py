import csv
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from qcrmut_engine import Workers
from qcrmut_engine.processes import ChildProcess
from tests.warm_processes import ForkedProcess, start_children_with

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder with the paper's circuits and real users' files."""
    if "QCRMUT_SHARED" not in os.environ:
        pytest.skip("QCRMUT_SHARED is not set")
    return Path(os.environ["QCRMUT_SHARED"])


@pytest.fixture(scope="session")
def reference(shared):
    with (shared / "paper" / "reference.csv").open(newline="") as file:
        return {row["circuit"]: row for row in csv.DictReader(file)}


@pytest.fixture(scope="session", autouse=True)
def _forked_children():
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux":  # elsewhere, forking is missing or unsafe
            start_children_with(ForkedProcess, patch)
        yield


@pytest.fixture
def spawned_children(monkeypatch):
    """For a test of how processes start and end: they are spawned, as they are for a user."""
    start_children_with(ChildProcess, monkeypatch)


@pytest.fixture(scope="module")
def workers():
    with Workers() as warm:
        yield warm
