"""Stopping a project's campaign, saving it, and going on."""

import shutil
import threading
from pathlib import Path

import psutil
import pytest

from qcrmut_engine import BaselineError, InputError, open_project, save_project
from tests.engine.project.projects import builders, deletions, judged, statuses, written

SAVED = Path(__file__).parents[2] / "fixtures" / "project"
FILES = {
    "gates.py": builders("first", "second", "unchecked"),
    "test_gates.py": """
        import gates
        def test_all():
            gates.unchecked()
            assert len(gates.first()) and len(gates.second())
    """,
}


def agents():
    return [
        child
        for child in psutil.Process().children()
        if child.status() != psutil.STATUS_ZOMBIE
        if any(Path(word).parent.name == "agent" for word in child.cmdline())
    ]


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    """Cancelled at its first verdict."""
    folder = written(tmp_path_factory.mktemp("stopped") / "project", FILES)
    campaign, cancel = deletions(folder), threading.Event()
    save_project(campaign, folder.parent / "stopped.qcrmut")
    for rows in campaign.stream(cancel):
        if len(rows):
            assert agents()
            cancel.set()
    return campaign


@pytest.fixture
def reopened(stopped, tmp_path):
    """A copy of it, on a copy of its project."""
    campaign = open_project(shutil.copy(stopped.path, tmp_path))
    campaign.folder = shutil.copytree(stopped.folder, tmp_path / "project")
    return campaign


def test_a_cancel_keeps_what_is_done_and_leaves_no_process(stopped):
    assert stopped.summary().pending == 2
    assert not agents()


def test_it_resumes_from_its_file(stopped, reopened):
    assert list(reopened.mutants()) == list(stopped.mutants())
    mutants = judged(reopened.run())
    assert statuses(mutants) == {"first": "killed", "second": "killed", "unchecked": "survived"}
    assert mutants["unchecked"].explanation.reason == "unchecked-output"
    assert list(open_project(reopened.path).mutants()) == list(reopened.mutants())


def test_a_test_that_has_broken_since_kills_nothing(reopened):
    written(reopened.folder, {"test_gates.py": "def test_all(): assert False"})
    with pytest.raises(BaselineError, match="test_all no longer passes on the original"):
        reopened.run()
    assert reopened.summary().pending == 2


def test_an_edit_ends_the_campaign_but_not_a_dismissal(reopened):
    name = reopened.mutant(2).id
    reopened.dismiss(2, "It is meant.")
    written(reopened.folder, {"gates.py": builders("added", "first", "second", "unchecked")})
    with pytest.raises(InputError, match=r"gates\.py has changed"):
        reopened.run()

    anew = deletions(reopened.folder)
    for mutant_id, note in open_project(reopened.path).notes.items():
        anew.dismiss(mutant_id, note)
    mutant = judged(anew)["unchecked"]
    assert (mutant.id, mutant.row, mutant.note) == (name, 3, "It is meant.")
    assert (anew.summary().score, anew.summary().adjusted_score) == pytest.approx((50, 200 / 3))


def test_no_mutant_is_started_after_the_time_limit(tmp_path):
    campaign = deletions(written(tmp_path, FILES), time=1e-9)
    assert set(statuses(judged(campaign)).values()) == {"pending"}


def test_a_file_from_the_first_release_opens_and_resumes(tmp_path, monkeypatch):
    """The file is never made anew: it stands for those that users have."""
    monkeypatch.chdir(shutil.copytree(SAVED, tmp_path / "copy"))
    campaign = open_project("unfinished.qcrmut")
    assert [(m.description, m.status, m.killed_by, m.note) for m in campaign.mutants()] == [
        ("Delete qc.x(0)", "killed", "checks.py::test_flipped", None),
        ("Delete qc.cx(0, 1)", "pending", None, None),
        ("Delete qc.s(1)", "survived", None, "Phases are checked elsewhere."),
        ("Delete qc.h(0)", "not-covered", None, None),
    ]
    assert campaign.mutant(2).explanation.reason == "phase-blind"
    assert [len(each.body) for each in campaign.mutant(2).explanation.circuits()] == [3, 2]
    assert campaign.run().mutant(1).status == "killed"
