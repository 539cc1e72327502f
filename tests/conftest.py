import csv
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from qcrmut_engine import Workers
from qcrmut_engine.processes import ChildProcess
from tests import warm_processes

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
def _shared_processes():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("qcrmut_engine.workers.local.ChildProcess", warm_processes.LentProcess)
        yield
    warm_processes.end_spare()


@pytest.fixture
def own_processes(monkeypatch):
    """For a test of how worker processes start and end: none is shared with other tests."""
    monkeypatch.setattr("qcrmut_engine.workers.local.ChildProcess", ChildProcess)


@pytest.fixture(scope="module")
def workers():
    with Workers() as warm:
        yield warm
