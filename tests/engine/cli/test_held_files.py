"""An output file that another program holds open is found first, and costs no result."""

import shlex
from pathlib import Path

import pytest

from tests.engine.held_open import held_open
from tests.marked import SOURCE, TESTS

RUN, PROJECT = "run bell.qasm --mutants 9", "project lib --operators delete --no-explain"
STUDY = "study bell.qasm --seeds 2 --operators delete"
REPORTS = ("--csv", "--summary-csv", "--html", "--save")


@pytest.fixture(autouse=True)
def _folder(bell, monkeypatch):
    monkeypatch.chdir(bell.parent)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    Path("lib").mkdir()
    Path("lib/bell.py").write_text(SOURCE)
    Path("lib/test_bell.py").write_text(TESTS["project"])


@pytest.mark.parametrize(
    "line",
    [
        *(f"{RUN} {flag} held.csv" for flag in (*REPORTS, "--matrix")),
        *(f"{PROJECT} {flag} held.csv" for flag in (*REPORTS, "--stryker")),
        *(f"{name} bell.qasm --out held.csv" for name in ("strengthen", "minimise", "suite")),
        "strengthen bell.qasm --out a.json --pytest held.csv",
        "resume a.qcrmut --csv held.csv",
        "report a.qcrmut --matrix held.csv",
        f"{STUDY} --csv held.csv",
        f"{STUDY} --figures .",
    ],
)
def test_it_is_found_before_the_run(qcrmut, monkeypatch, line):
    held = Path("held.csv" if "held" in line else "seeds-1-bell.pdf")
    held.write_text("old")
    held_open(monkeypatch, held.name, "open")
    refused = qcrmut(*shlex.split(line), code=2)
    assert "Close it there" in " ".join(refused.err.split()) and not refused.out
    assert held.read_text() == "old"


@pytest.mark.parametrize(
    ("line", "other"),
    [
        (f"{RUN} --csv held.csv --matrix other.csv", "other.csv"),
        (f"{PROJECT} --csv held.csv --stryker other.json", "other.json"),
        (f"{STUDY} --csv held.csv --figures .", "seeds-1-bell.pdf"),
        ("strengthen bell.qasm --mutants 9 --out held.csv --pytest other.py", "other.py"),
        ("minimise bell.qasm --mutants 9 --out held.csv --pytest other.py", "other.py"),
    ],
)
def test_one_that_is_opened_during_the_run_costs_nothing(qcrmut, monkeypatch, line, other):
    held_open(monkeypatch, "held.csv", "replace")
    ended = qcrmut(*shlex.split(line), "--json", code=2)
    assert "written as held (2).csv" in " ".join(ended.err.split()) and ended.json()
    assert Path("held (2).csv").stat().st_size and Path(other).stat().st_size


def test_an_export_whose_index_is_held_leaves_the_folder_as_it_was(qcrmut, monkeypatch):
    qcrmut(*shlex.split(RUN), "--save", "a.qcrmut")
    qcrmut("export", "a.qcrmut", "mutants")
    before = set(Path("mutants").iterdir())
    for method in ("open", "replace"):
        held_open(monkeypatch, "index.csv", method)
    assert "Close it there" in " ".join(qcrmut("export", "a.qcrmut", "mutants", code=2).err.split())
    assert set(Path("mutants").iterdir()) == before
