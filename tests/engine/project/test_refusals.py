"""When there is nothing to score, pytest's own words say why."""

import pytest

from qcrmut_engine import BaselineError, Campaign, InputError, Settings
from tests.circuits import ghz
from tests.engine.project.projects import builders, deletions, written

STRICT = "[pytest]\nfaulthandler_timeout = 600\nfilterwarnings = error\n"


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"pytest.ini": "[pytest]\naddopts = --no-such"}, "cannot start.*arguments: --no-such"),
        ({"conftest.py": "import absent_here"}, "cannot start.*No module named 'absent_here'"),
        ({"test_a.py": "import absent_here"}, "cannot collect.*No module named 'absent_here'"),
        ({}, "found no tests"),
    ],
)
def test_pytest_cannot_run_the_project(tmp_path, files, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        deletions(written(tmp_path, {"gates.py": builders("built")} | files)).prepare()


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        (
            "import pytest\ndef test_a(): assert 1 == 2\ndef test_b(): pytest.skip()",
            r"No test passes.*test_a fails \(.*1 == 2\).*test_b is skipped",
        ),
        ("import os\ndef test_a(): os._exit(1)", "test_a ended the process"),
    ],
    ids=["none left", "crash"],
)
def test_the_original_cannot_be_trusted(tmp_path, tests, words):
    with pytest.raises(BaselineError, match=words):
        deletions(written(tmp_path, {"gates.py": builders("built"), "test_a.py": tests})).prepare()


def circuit_campaign(folder, files):
    settings = Settings(test_file=written(folder, files) / "test_a.py", mutants=4, jobs=1)
    return Campaign(ghz(2), settings)


def test_a_circuits_tests_in_a_strict_project_with_a_bracket(workers, tmp_path):
    files = {
        "pytest.ini": STRICT,
        "test_a.py": "def test_a(circuit): assert circuit.count_ops() == {'h': 1, 'cx': 1}",
    }
    campaign = circuit_campaign(tmp_path / "Thesis [v2]", files).run(workers)
    assert {mutant.killed_by for mutant in campaign.mutants()} - {None} == {"test_a"}


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"pytest.ini": STRICT}, "No test takes a `circuit`.*qcrmut project"),
        ({"pytest.ini": "[pytest]\nminversion = 999"}, "requires pytest-999"),
        ({"conftest.py": "import absent_here"}, "No module named 'absent_here'"),
    ],
)
def test_pytest_cannot_run_a_circuits_tests(workers, tmp_path, files, words):
    campaign = circuit_campaign(tmp_path, files | {"test_a.py": "def test_a(): pass"})
    with pytest.raises(InputError, match=words):
        campaign.run(workers)
