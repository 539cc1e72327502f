"""What Windows, a job runner or an old Qiskit would do, simulated."""

import base64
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
from qcrmut_engine.circuits import serialization
from qcrmut_engine.cli import main
from qcrmut_engine.files import check_writable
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
    record = json.loads(serialization.dumps(ghz())) | {"body": base64.b64encode(old).decode()}
    monkeypatch.setattr(qiskit, "__version__", installed)
    words = "QPY of version 12.*Upgrade Qiskit" if refused else "damaged"
    with pytest.raises(InputError, match=words):
        serialization.loads(json.dumps(record).encode())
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


def held_open(monkeypatch, name, method):
    real = getattr(Path, method)

    def refusing(path, *arguments, **options):
        if Path(arguments[0] if method == "replace" else path).name == name:
            raise PermissionError(13, "Permission denied")
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, method, refusing)


def test_a_file_that_is_held_open_is_found_first(monkeypatch, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    held_open(monkeypatch, "out.csv", "open")
    with pytest.raises(InputError, match="Excel, may have it open"):
        check_writable(tmp_path / "out.csv")


def test_a_file_that_is_opened_during_the_run_loses_no_result(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    Path("out.csv").write_text("old")
    held_open(monkeypatch, "out.csv", "replace")
    with pytest.raises(SystemExit):
        main(
            [
                "run",
                "example:bell",
                "--mutants",
                "9",
                "--csv",
                "out.csv",
                "--summary-csv",
                "sum.csv",
            ]
        )
    assert "out (2).csv" in " ".join(capsys.readouterr().err.split())
    assert len(Path("out (2).csv").read_text(encoding="utf-8").splitlines()) == 10
    assert Path("out.csv").read_text() == "old" and Path("sum.csv").exists()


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
