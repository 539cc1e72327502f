"""A project in the window. Each run costs seconds, so a test follows one through several steps."""

import csv
import json
import shlex
import sys

import psutil
import pytest
from PySide6.QtCore import QPoint, QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit

from qcrmut_gui.actions.opener import recent_files
from tests.gui.test_desktop import nameless, unexplained
from tests.gui.user import LEFT, User, entry, tip

SOURCE = """from qiskit import QuantumCircuit


def bell():
    circuit = QuantumCircuit(2)  # <b>not bold</b>
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.z(1)
    return circuit
"""
UNUSED = """def flip(circuit):
    circuit.x(0)
"""
TESTS = """from qiskit.quantum_info import Statevector

from lab.states import bell


def test_outcomes():
    assert set(Statevector(bell()).probabilities_dict(decimals=9)) == {"00", "11"}, "<i>no</i>"
"""
CONFIG = '[tool.qcrmut]\nseed = 7\njobs = 1\noperators = ["delete"]\n'


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "my <b>lab & co"
    if sys.platform == "win32":
        folder = tmp_path / "my lab & co"
    (folder / "lab").mkdir(parents=True)
    for name, text in {
        "lab/__init__.py": "",
        "lab/states.py": SOURCE,
        "lab/unused.py": UNUSED,
        "test_states.py": TESTS,
        "pyproject.toml": CONFIG,
    }.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def editor(tmp_path):
    """A command that notes its arguments, and the file that it notes them in."""
    script, noted = tmp_path / "editor.py", tmp_path / "noted.json"
    script.write_text(
        "import json, pathlib, sys\n"
        f"part = pathlib.Path({str(noted)!r} + '.part')\n"
        "part.write_text(json.dumps(sys.argv[1:]))\n"
        f"part.rename({str(noted)!r})\n"
    )
    return f"{shlex.join([sys.executable, str(script)])} --line {{line}} {{file}}", noted


def click_source(user, line):
    view = user.window.source.view
    view.go_to(line)
    QTest.mouseClick(view.viewport(), LEFT, pos=QPoint(40, view.point_of(line).y()))


def click_file(user, path):
    tree = user.window.source.tree
    QTest.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(tree.item_of[path]).center())


def places(user):
    return [(mutant.patch.file, mutant.patch.line, mutant.status) for mutant in user.listed()]


def agents():
    return [
        c for c in psutil.Process().children(recursive=True) if "agent" in " ".join(c.cmdline())
    ]


def test_opening_shows_the_source_and_the_settings_and_runs_nothing(user, window, folder, ghz_file):
    (folder / "conftest.py").write_text("open('ran', 'w')")
    user.click("Open a project folder")
    user.pick_file(folder)
    settings, project = window.project_settings, window.document.project
    assert window.windowTitle().startswith(folder.name) and recent_files() == [folder]
    assert window.source.view.toPlainText() == SOURCE.rstrip("\n")
    assert settings.seed.text() == "7" and not settings.operators["name"].isChecked()
    assert not window.settings.isVisible() and not (folder / "ran").exists()
    assert not nameless(window) and not unexplained(window)
    assert "project is open" in tip(entry(entry(window.menuBar(), "Suite").menu(), "Save suite"))

    user.type(settings.arguments, "-k 'not slow")
    assert "quote" in settings.problem.text() and not window.menus.run.isEnabled()
    user.write("'")
    user.type(settings.time, "2m")
    user.type(settings.sources, "lab/unused.py")
    user.settle()
    assert list(window.source.sources) == ["lab/unused.py"]
    assert (project.settings.pytest_arguments, project.settings.time) == (("-k", "not slow"), 120)
    user.click("Copy as command")
    assert "'not slow'" in QApplication.clipboard().text().replace('"', "'")
    user.menu("Edit", "Undo")
    assert settings.sources.text() == ""
    user.menu("File", "Reload")
    assert settings.time.text() == ""

    user.drop(ghz_file)
    assert window.canvas.isVisible() and window.settings.isVisible() and not settings.isVisible()
    user.menu("File", "Open recent", str(folder).replace("&", ""))
    assert window.source.isVisible() and not window.canvas.isVisible()


def test_a_folder_that_cannot_be_opened_spares_the_work(user, window, ghz, folder, tmp_path):
    (tmp_path / "empty").mkdir()
    user.drop(tmp_path / "empty")
    assert "no Python files" in user.error()
    (folder / "pyproject.toml").write_text("[tool.qcrmut]\nsede = 1")
    user.drop(folder)
    assert "'seed'" in user.error() and ghz.circuit


def test_the_example_project_is_on_the_start_page(user, window):
    user.click("Example project")
    user.settle()
    assert window.source.view.toPlainText() and window.menus.run.isEnabled()
    assert not recent_files()


def test_a_run_from_the_marks_to_the_exports(user, window, folder, editor, tmp_path):
    user.drop(folder)
    user.run()
    states, inspector, source = "lab/states.py", window.project_inspector, window.source
    everything = [
        (states, 8, "survived"),
        ("lab/unused.py", 2, "not-covered"),
        (states, 6, "killed"),
        (states, 7, "killed"),
    ]
    assert places(user) == everything and not agents()
    assert window.score.score.text() == "Score 50.0%"
    assert window.filters.statuses["not-covered"].text() == "Not covered 1"
    scores = {path: item.text(1) for path, item in source.tree.item_of.items()}
    assert (scores["lab"], scores[states], scores["lab/__init__.py"]) == ("50.0%", "66.7%", "–")
    assert (source.file, source.view.line) == (states, 8)
    assert source.view.describe(8).startswith("Line 8: 1 survived")

    assert "phase fault" in inspector.verdict.text()
    assert "-    circuit.z(1)" in inspector.text.toPlainText()
    assert inspector.tests.toPlainText() == "test_states.py::test_outcomes"
    user.tab(inspector.tabs, "Circuits")
    assert inspector.diff.original.change.position == 2 and inspector.diff.mutant.change is None
    assert not nameless(window) and not unexplained(window)

    click_source(user, 6)
    assert places(user) == [(states, 6, "killed")]
    assert "test_states.py::test_outcomes" in inspector.verdict.text()
    assert "<i>no</i>" in inspector.message.toPlainText()
    labels = [label for label in window.findChildren(QLabel) if "<i>" in label.text()]
    assert labels and all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
    user.click("Line 6")
    assert places(user) == everything and source.view.line == 6
    click_file(user, "lab/unused.py")
    assert places(user) == [everything[1]] and "No test reaches" in inspector.verdict.text()
    assert window.filters.boxes["file"].currentData() == source.file == "lab/unused.py"
    click_file(user, ".")
    assert places(user) == everything

    command, noted = editor
    QSettings().setValue("editor", "no-such-editor {file}")
    user.click_line(window.mutants.table, 0)
    user.click(inspector.edit)
    form = user.form()
    user.accept(form, settle=False)
    assert "no-such-editor" in form.problem.text()
    user.paste(form.findChild(QLineEdit), command)
    user.accept(form)
    user.until(noted.exists)
    assert json.loads(noted.read_text()) == ["--line", "8", str(folder / states)]
    assert QSettings().value("editor") == command

    user.tab(window.tabs, "Why they survive")
    user.click("Show")
    assert places(user) == [everything[0]]
    user.tab(window.tabs, "Plots")
    user.click("By file")
    user.until(lambda: window.plots.plot.chart and window.plots.plot.chart.title == "Score by file")
    user.click("Export CSV")
    user.pick_file(tmp_path / "all.csv")
    with (tmp_path / "all.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == 4
    user.menu("Export", "HTML report")
    user.pick_file(tmp_path / "report.html")
    assert states in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_dismissals_outlive_an_edit_a_save_and_a_crash(
    qtbot, user, window, folder, tmp_path, open_window
):
    user.drop(folder)
    user.run()
    user.click("Dismiss…")
    user.answer("A phase")
    assert window.project_inspector.words.text() == "Dismissed: A phase"

    (folder / "lab/states.py").write_text(f"# A new line\n{SOURCE}")
    user.until(window.source.changed.isVisible)
    assert "lab/states.py changed" in window.project_settings.warning.text()
    assert window.score.state.text() == "Stale"
    user.run()
    assert all(mutant.note is None for mutant in user.listed())
    user.click("Dismissed 1")
    first = user.listed()[0]
    assert (first.patch.line, first.note) == (9, "A phase") and not window.document.stale

    window.close_unasked()
    user = User(qtbot, window := open_window())
    window.offer_recovery()
    assert folder.name in user.reply("Recover")
    user.click("Dismissed 1")
    assert user.listed()[0].note == "A phase"
    window.close()
    assert "results and dismissals" in user.reply("Cancel")
    user.save()
    user.pick_file(saved := tmp_path / "lab.qcrmut")
    assert not window.isWindowModified()
    window.close()

    user = User(qtbot, window := open_window())
    user.drop(saved)
    user.click("Dismissed 1")
    assert user.listed()[0].note == "A phase" and window.source.view.marks[9].survived == 1
    user.click("Take back")
    user.click(window.filters.statuses["done"])
    assert user.listed()[0].note is None and window.isWindowModified()


def test_cancel_resume_and_closing_in_a_run(user, window, folder, tmp_path):
    gate = tmp_path / "go on"
    waiting = (
        "import os, time\n"
        f"    while bell().size() < 3 and not os.path.exists({str(gate)!r}):\n"
        "        time.sleep(0.05)\n    assert set"
    )
    (folder / "test_states.py").write_text(TESTS.replace("assert set", waiting))
    user.drop(folder)
    user.click("Run")
    user.until(lambda: window.document.results)
    user.click("Cancel")
    user.settle()
    campaign = window.document.project_campaign
    assert window.score.state.text() == "Stopped" and not agents()

    gate.touch()
    user.click("Resume")
    user.settle()
    assert window.document.project_campaign is campaign and len(user.listed()) == 4

    user.click("Run")
    user.until(agents)
    window.close()
    user.click("Discard", user.dialog())
    assert not window.isVisible() and not agents()


def test_pytest_is_quoted_when_it_cannot_collect(user, window, folder):
    (folder / "test_states.py").write_text("raise ImportError('<b>no such thing</b>')")
    user.drop(folder)
    user.run()
    assert user.error().startswith("pytest cannot collect")
    assert window.banner.output.isVisible()
    assert "ImportError: <b>no such thing</b>" in window.banner.output.toPlainText()


def test_a_circuit_has_the_source_tab_too(user, window, campaign, ghz_file):
    user.tab(window.views, "Source")
    view = window.source.view
    assert view.toPlainText() == ghz_file.read_text().rstrip("\n")
    assert not window.source.tree.isVisible()
    line = max(view.marks)
    click_source(user, line)
    listed = user.listed()
    assert {mutant.source_line for mutant in listed} == {line}
    assert len(listed) == view.marks[line].killed + view.marks[line].survived
    user.press("Return")
    assert len(user.listed()) == len(campaign)
    user.press("Ctrl+L")
    assert window.canvas.hasFocus()


def test_a_stronger_test_makes_the_results_stale_and_the_next_run_says_what_it_kills(
    user, window, folder
):
    user.drop(folder)
    user.run()
    assert ("lab/states.py", 8, "survived") in places(user)
    stronger = "\n\ndef test_phase():\n    assert Statevector(bell()).data[3].real < 0\n"
    (folder / "test_states.py").write_text(TESTS + stronger)
    user.until(lambda: window.document.stale)
    user.run()
    user.until(lambda: "1 survivor now killed" in window.banner.message.text())
    user.click("Now killed", window.banner)
    assert places(user) == [("lab/states.py", 8, "killed")]


def test_a_failing_test_leads_the_banner_and_an_idle_line_is_not_called_equivalent(
    user, window, folder
):
    loop = "    for qubit in range(2):\n        if not qubit:\n            circuit.z(1)\n"
    (folder / "lab/states.py").write_text(SOURCE.replace("    circuit.z(1)\n", loop))
    (folder / "pyproject.toml").write_text(CONFIG.replace("delete", "bounds"))
    (folder / "test_broken.py").write_text("def test_it(): assert False")
    user.drop(folder)
    user.run()
    assert window.banner.heading.text() == "Warning"
    assert "leaves out 1 test: test_broken.py::test_it fails" in window.banner.message.text()
    reasons = [mutant.explanation.reason for mutant in user.listed() if mutant.explanation]
    assert sorted(reasons) == ["missing-input", "phase-blind"]
