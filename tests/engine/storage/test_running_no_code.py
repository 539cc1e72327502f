"""Opening and showing a campaign runs nothing that it holds or names."""

import base64
import contextlib
import io
import json
import warnings
import zlib
from dataclasses import replace
from pathlib import Path

import pytest
import qiskit
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Parameter

from qcrmut_engine import Campaign, Circuit, InputError, Settings, open_campaign, save_campaign
from qcrmut_engine.circuits.portable import portable_qpy
from qcrmut_engine.cli import main
from qcrmut_engine.loading import qpy_file
from qcrmut_engine.storage.file import CampaignFile
from tests.marked import marking, saved_with_code

needs_qiskit_1 = pytest.mark.skipif(
    not qiskit.__version__.startswith("1."), reason="only Qiskit 1 writes and evaluates these"
)


def flip():
    circuit = QuantumCircuit(1)
    circuit.x(0)
    return circuit


def dumped(circuit, **options):
    qpy.dump(circuit, stream := io.BytesIO(), **options)
    return stream.getvalue()


def campaign_holding(data, path):
    """`data` is QPY of what `flip` gives."""
    save_campaign(Campaign(Circuit.from_qiskit(flip()), Settings(mutants=3)), path)
    _, (head, *rest) = CampaignFile.read(path)
    record = json.loads(head.data) | {"body": base64.b64encode(data).decode()}
    CampaignFile.create(path, [replace(head, data=json.dumps(record).encode()), *rest])
    return path


def test_a_campaign_with_old_qpy_is_kept_from_any_qiskit(tmp_path, monkeypatch):
    new = portable_qpy(flip())
    assert len(open_campaign(campaign_holding(new, tmp_path / "new.qcrmut"))) == 3
    old = campaign_holding(b"QISKIT\x0c" + new[7:], tmp_path / "old.qcrmut")
    monkeypatch.setattr(qiskit, "__version__", "1.4.2")
    monkeypatch.setattr(qpy, "load", lambda *_: (tmp_path / "read").touch())
    with pytest.raises(InputError, match="damaged"):
        open_campaign(old)
    assert not (tmp_path / "read").exists()


@needs_qiskit_1
def test_the_shape_of_a_pulse_is_not_evaluated(tmp_path, monkeypatch):
    from qiskit import pulse

    mark, circuit = tmp_path / "ran", flip()
    shape = zlib.compress(f"{marking(mark)} or 1".encode())
    monkeypatch.setattr(qpy.binary_io.schedules, "_dumps_symbolic_expr", lambda *_: shape)
    with warnings.catch_warnings(action="ignore"):  # pulses are deprecated
        with pulse.build() as schedule:
            pulse.play(pulse.Gaussian(16, 0.1, 4), pulse.DriveChannel(0))
        circuit.add_calibration("x", [0], schedule)
        data = dumped(circuit, use_symengine=False, version=13)
        assert len(open_campaign(campaign_holding(data, tmp_path / "a.qcrmut"))) == 3
        (read,) = qpy_file.read_all(Path("a.qpy"), data).values()
        assert read.count_ops() == {"x": 1} and not mark.exists()
        with contextlib.suppress(Exception):
            qpy.load(io.BytesIO(data))
    assert mark.exists() == (qiskit.__version__ < "1.4.2")  # which shows that the file would do it


@needs_qiskit_1
def test_symengines_bytes_are_not_read(monkeypatch):
    circuit = QuantumCircuit(1)
    circuit.rx(2 * Parameter("a"), 0)
    monkeypatch.setattr(qiskit, "__version__", "1.4.2")
    with pytest.raises(InputError, match=r"symengine's format.*version 13"):
        qpy_file.read_all(Path("a.qpy"), dumped(circuit, use_symengine=True, version=12))


@pytest.mark.parametrize("kind", ["circuit", "project"])
def test_commands_that_only_look_run_no_file_that_a_campaign_names(kind, tmp_path, monkeypatch):
    saved, survivor, mark = saved_with_code(kind, tmp_path)
    monkeypatch.chdir(tmp_path)
    reports = ["--html", "a.html", "--csv", "a.csv", "--summary-csv", "b.csv"]
    for command, *arguments in (
        ["report", *reports, *(["--stryker", "a.json"] if kind == "project" else [])],
        ["show", survivor],
        ["show", survivor, "--code", "python"],
        ["dismiss", survivor, "why"],
        *([["export", "mutants"]] if kind == "circuit" else []),
    ):
        with pytest.raises(SystemExit, match=r"^0$"):
            main([command, str(saved), *arguments])
        assert not mark.exists(), command
