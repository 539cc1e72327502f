"""What Windows, a job runner or an old Qiskit would do, simulated."""

import io
import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path, PureWindowsPath

import pytest
import qiskit
from qiskit import QuantumCircuit, qpy

from qcrmut_engine import InputError, Settings, open_campaign
from qcrmut_engine.loading import qpy_file
from qcrmut_engine.reports import command
from qcrmut_engine.storage.file import _address
from tests.circuits import ghz

ROOT = Path(__file__).parents[2]
IN_A_CHILD = """
import os
from qcrmut_engine.processes import ChildProcess
child = ChildProcess()
seen = child.submit(os.getenv, "PYTHONSAFEPATH").result(60)
child.end()
assert seen is None
"""


def python(*arguments, folder, path=(), **options):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [ROOT, *path]))}
    environment.pop("PYTHONSAFEPATH", None)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, *arguments], cwd=folder, env=environment, **streams, **options
    )


def test_a_child_runs_without_standard_streams(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.stdout = sys.stderr = None\n")
    assert python("-c", IN_A_CHILD, folder=tmp_path, path=[tmp_path]).wait(90) == 0


def test_no_child_imports_from_the_working_folder(tmp_path):
    folder = tmp_path / "work"
    folder.mkdir()
    (folder / "random.py").write_text("open('imported', 'w').close()\n")
    (tmp_path / "script.py").write_text(IN_A_CHILD)
    process = python(tmp_path / "script.py", folder=folder)
    assert (process.communicate(timeout=90)[1], process.returncode) == ("", 0)
    assert not (folder / "imported").exists()


@pytest.mark.parametrize(
    ("installed", "refused"), [("1.4.1", True), ("2.0.0rc1", True), ("1.4.2", False)]
)
def test_old_qpy_is_kept_from_a_qiskit_that_would_run_it(monkeypatch, installed, refused):
    stream = io.BytesIO()
    qpy.dump(QuantumCircuit(1), stream)
    old = b"QISKIT\x0c" + stream.getvalue()[7:20]
    monkeypatch.setattr(qiskit, "__version__", installed)
    words = "QPY of version 12.*Upgrade Qiskit" if refused else "damaged"
    with pytest.raises(InputError, match=words):
        qpy_file.read_all(Path("old.qpy"), old)


def test_sqlite_takes_the_address_of_a_share():
    address = _address(PureWindowsPath(r"\\no-such-server\share\a b.qcrmut"))
    assert address == "file:////no-such-server/share/a%20b.qcrmut"
    assert _address(PureWindowsPath(r"C:\a.qcrmut")) == "file:///C:/a.qcrmut"
    if os.name == "posix":  # where it is a local path
        with pytest.raises(sqlite3.OperationalError, match="unable to open"):
            sqlite3.connect(f"{address}?mode=ro", uri=True)


def test_a_command_is_quoted_for_powershell(monkeypatch):
    monkeypatch.setattr(command.sys, "platform", "win32")
    line = command.command_line(
        ghz(), Settings(qubits=(0, 2)), dismissed={"D0-h-q0": "O'Brien’s $(x) & %PATH%"}
    )
    assert line.endswith("--seed 1 --qubits '0,2' --dismiss 'D0-h-q0=O''Brien’’s $(x) & %PATH%'")


@pytest.mark.skipif(os.name != "posix", reason="Windows has no SIGTERM to catch")
def test_sigterm_ends_a_run_as_ctrl_c_does(tmp_path):
    arguments = [
        "run",
        "example:qft",
        "--exhaustive",
        "--executor",
        "aer",
        "--json",
        "--save",
        "a.qcrmut",
    ]
    process = python("-m", "qcrmut_engine.cli", *arguments, folder=tmp_path)
    saved = tmp_path / "a.qcrmut"
    while process.poll() is None and not is_running_in(saved):
        time.sleep(0.2)
    process.send_signal(signal.SIGTERM)
    output, errors = process.communicate(timeout=60)
    assert process.returncode == 130 and json.loads(output)["pending"]
    assert "qcrmut resume" in errors and "leaked" not in errors


def is_running_in(path):
    try:
        open_campaign(path)
    except InputError as error:
        return "is busy" in str(error)
    return False


# Sent to the whole group, and twice to the command, as `timeout` does it.
TERMINATED_MIDWAY = """
import contextlib, os, signal, sys
from qcrmut_engine.cli import main, terminal

@contextlib.contextmanager
def progress(title, **_):
    def step(done, total):
        if title == stage and done and not sent:
            sent.append(True)
            os.killpg(0, signal.SIGTERM)
    yield step

def show_json(found, show=terminal.show_json):
    os.kill(os.getpid(), signal.SIGTERM)
    show(found)

stage, sent = sys.argv.pop(1), []
terminal.progress, terminal.show_json = progress, show_json
main()
"""


@pytest.mark.skipif(os.name != "posix", reason="Windows has no SIGTERM to catch")
@pytest.mark.parametrize(
    ("stage", "line"),
    [
        ("Mutants", "project example:project --operators delete --jobs 1"),
        ("Study", "study example:ghz example:qft --seeds 2 --jobs 1"),
        ("Trying tests", "strengthen example:ghz --inputs zero --out a.json --jobs 1"),
    ],
)
def test_sigterm_ends_the_other_commands_and_leaves_nothing_behind(
    tmp_path, monkeypatch, stage, line
):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    arguments = ["-c", TERMINATED_MIDWAY, stage, *line.split(), "--json"]
    process = python(*arguments, folder=tmp_path, start_new_session=True)
    output, errors = process.communicate(timeout=120)  # which waits for its children too
    assert process.returncode == 130 and "Traceback" not in errors and "leaked" not in errors
    assert not list(scratch.iterdir())
    if stage == "Mutants":
        assert json.loads(output)["pending"]
    elif stage == "Study":
        assert json.loads(output)["complete"] is False
