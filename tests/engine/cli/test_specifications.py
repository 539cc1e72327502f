import pytest

from qcrmut_engine.cli.outputs import Exit
from tests.circuits import qasm


@pytest.mark.parametrize(
    ("command", "flags", "code"),
    [
        ("plan", ("--measure", "0"), Exit.BAD_INPUT),
        ("run", (), Exit.BASELINE_FAILED),
        ("minimise", ("--out", "suite.json"), Exit.BASELINE_FAILED),
        ("study", (), Exit.BASELINE_FAILED),
    ],
)
def test_a_misfit_names_flags_that_work(qcrmut, tmp_path, monkeypatch, command, flags, code):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.qasm").write_text(qasm(3, "cx q[2],q[0]; x q[1]; h q[2];"))
    (tmp_path / "spec.txt").write_text("(0, 2): 1\n(1, 3): 1\n(2, 0): 1\n")
    common = ("c.qasm", "--spec", "spec.txt", "--mutants", 5, "--jobs", 1)
    error = " ".join(qcrmut(command, *common, *flags, code=code).err.split())
    assert "--input-qubits 0,1 --measure 0,1 2. --input-qubits 2,1 --measure 0,1" in error
    if command == "run":
        qcrmut("run", *common, "--input-qubits", "2,1", "--measure", "0,1")
