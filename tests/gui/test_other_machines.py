"""What Windows, a logout or a stranger's campaign would do to the window, simulated."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.engine.held_open import held_open
from tests.marked import saved_with_code

ROOT = Path(__file__).parents[2]
AS_UNDER_PYTHONW = """
import os, signal, sys
from pathlib import Path
from PySide6.QtCore import QTimer
from qcrmut_gui import app

def open_and_run(application):
    window = open_window(application, Path("recovery").absolute())
    window.document.opened.connect(lambda: QTimer.singleShot(0, window.runner.run))

    def end_once_done():
        results = window.document.results
        if results and results.summary.killed and not window.runner.running:
            timer.stop()
            Path("errors").write_text(str(results.summary.errors))
            os.kill(os.getpid(), signal.SIGTERM)

    timer = QTimer(window, interval=50, timeout=end_once_done)
    timer.start()
    return window

open_window, app.open_window = app.open_window, open_and_run
sys.exit(app.launch())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs SIGTERM, and settings kept by XDG")
def test_the_window_runs_without_streams_beside_a_random_py_and_ends_on_sigterm(tmp_path, ghz_file):
    folder = tmp_path / "work"
    folder.mkdir()
    (folder / "random.py").write_text("open('imported', 'w').close()\n")
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.stdout = sys.stderr = None\n")
    (tmp_path / "script.py").write_text(AS_UNDER_PYTHONW)
    path = os.pathsep.join([str(ROOT), str(tmp_path), *filter(None, sys.path)])
    environment = os.environ | {"PYTHONPATH": path, "XDG_CONFIG_HOME": str(tmp_path)}
    environment.pop("PYTHONSAFEPATH", None)
    command = [sys.executable, tmp_path / "script.py", ghz_file]
    assert subprocess.run(command, cwd=folder, env=environment, timeout=120).returncode == 0
    assert (folder / "errors").read_text() == "0" and not (folder / "imported").exists()
    assert list((folder / "recovery").rglob("*.qcrmut"))  # the unsaved run is kept


@pytest.mark.parametrize("kind", ["circuit", "project"])
def test_looking_at_a_campaign_runs_no_file_that_it_names(user, window, tmp_path, kind):
    saved, _, mark = saved_with_code(kind, tmp_path)
    user.drop(saved)
    user.click_line(window.mutants.table, 0)
    assert user.listed()[0].status == "survived"
    for tabs in (window.inspector.tabs, window.tabs):
        for number in range(tabs.count()):
            tabs.setCurrentIndex(number)
            user.settle()
    assert not mark.exists()


def test_an_export_onto_a_file_that_is_held_open_goes_beside_it(
    user, campaign, tmp_path, monkeypatch
):
    held_open(monkeypatch, "out.csv", "replace")
    user.menu("Export", "CSV of all")
    user.pick_file(tmp_path / "out.csv")
    assert "written as out (2).csv" in user.error()
    assert len((tmp_path / "out (2).csv").read_text("utf-8").splitlines()) == 1 + len(campaign)
