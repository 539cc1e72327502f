import shlex

from qcrmut_engine import load_suite
from tests.circuits import qasm


def named_command(failure):
    return shlex.split(failure.err.splitlines()[-1])[1:]


def test_a_strengthened_suite_guards_the_circuit_through_its_changes(qcrmut, bell, tmp_path):
    suite, few = tmp_path / "my suite.json", ("--mutants", 20, "--jobs", 1)
    qcrmut("strengthen", bell, "--out", suite, *few)
    written = suite.read_text()
    bell.write_text(qasm(2, "h q[0];"))
    failure = qcrmut("run", bell, "--suite", suite, *few, code=4)
    assert "Test 1 (input |00⟩): 11 was 0.5, now 0; 01 was 0, now 0.5" in failure.err
    qcrmut("suite", bell, "--suite", suite, "--pytest", tmp_path / "test_a.py", code=4)
    assert suite.read_text() == written and not (tmp_path / "test_a.py").exists()
    assert "Accepted the new values" in qcrmut(*named_command(failure)).out
    assert load_suite(suite)[0].recorded.outcomes == {"00": 0.5, "01": 0.5}

    bell.write_text(qasm(3, "h q[0];"))
    misfit = qcrmut("run", bell, "--suite", suite, code=2)
    assert "start in |0⟩" in qcrmut(*named_command(misfit), "--accept").out
    qcrmut("run", bell, "--suite", suite, *few)


def test_any_suite_can_be_recorded(qcrmut, bell, tmp_path):
    assert "--suite" in qcrmut("suite", bell, "--accept", code=2).err
    qcrmut("suite", bell, "--inputs", "01", "--record", "--out", tmp_path / "suite.json")
    assert load_suite(tmp_path / "suite.json")[0].recorded.outcomes == {"00": 0.5, "11": 0.5}
