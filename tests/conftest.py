import csv
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from qcrmut_engine import Workers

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


@pytest.fixture(scope="module")
def workers():
    with Workers() as warm:
        yield warm
