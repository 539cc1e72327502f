import psutil
import pytest

from qcrmut_engine import Experiment, Framework, InputError, load, mutants_in
from qcrmut_engine.framework import scripts
from tests.circuits import qasm

OLD_SCRIPT = """
from qiskit import *
q = QuantumRegister(2)
qc = QuantumCircuit(q, ClassicalRegister(2))
qc.h(q[0])
qc.cnot(q[0], q[1])
"""
BUILDERS = """
from qiskit import QuantumCircuit

def ladder(n=5):
    circuit = QuantumCircuit(n)
    circuit.{gate}(n - 1)
    return circuit

def other():
    return QuantumCircuit(1)
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def children():
    every = psutil.Process().children(recursive=True)
    return {child for child in every if "resource_tracker" not in " ".join(child.cmdline())}


def outcome(algorithm, folder, *pattern):
    framework = Framework(algorithm, mutant_generator=mutants_in(folder, *pattern))
    result = Experiment(framework).run()
    return {mutant.name: mutant.error or mutant.status for mutant in result.mutants}, result


@pytest.mark.parametrize("forking", [False, True])
def test_each_script_has_its_own_verdict_and_process(tmp_path, monkeypatch, forking):
    if forking and not scripts.CAN_FORK:
        pytest.skip("This system does not fork")
    monkeypatch.setattr(scripts, "CAN_FORK", forking)
    monkeypatch.setattr(scripts, "_MOST_LOADERS", 1 if forking else 2)
    monkeypatch.delattr("qcrmut_engine.framework.forking.load")  # which would hide a dead server
    mutants = {
        "m1.py": OLD_SCRIPT + "qc.x(q[0])\nQuantumCircuit.z = QuantumCircuit.x",
        "m2.py": OLD_SCRIPT + "qc.z(q[0])",
        "m3.py": OLD_SCRIPT + "qc.ccx(q[0])\nqc.x(0)",
        "m4.py": "import os\nos._exit(1)",
        "m5.py": "",
        "m6.py": "qc = (",
        "m10.py": OLD_SCRIPT + "from parts import flip\nqc.compose(flip, inplace=True)\ndel flip",
    }
    helper = "from qiskit import QuantumCircuit\nflip = QuantumCircuit(2)\nflip.x(1)"
    others = {"bell.py": OLD_SCRIPT, "copy/bell.py": OLD_SCRIPT, "parts.py": helper}
    write(tmp_path, mutants | others | {"env/pyvenv.cfg": "", "env/tool.py": "1"})
    algorithm = load(tmp_path / "bell.py")
    before = children()
    found, result = outcome(algorithm, tmp_path)
    assert list(found) == list(mutants)
    assert [found[f"m{n}.py"] for n in (1, 2, 10)] == ["killed", "survived", "killed"]
    assert result.errors == 4 and all(found[f"m{n}.py"].startswith(f"m{n}.py") for n in range(3, 7))
    assert result.notices == (
        "Left out as the original: bell.py, copy/bell.py.",
        "Left out as imported by other files: parts.py.",
        f"Loading the mutants runs 7 Python files in {tmp_path}.",
    )
    assert children() <= before


def test_a_mutant_is_loaded_as_the_algorithm_was(tmp_path):
    files = {f"mutants/{gate}.py": BUILDERS.format(gate=gate) for gate in "yz"}
    flat = "from qiskit import QuantumCircuit\nqc = QuantumCircuit(2)\nqc.x(1)"
    write(tmp_path, files | {"own.py": BUILDERS.format(gate="x"), "mutants/flat.py": flat})
    algorithm = load(tmp_path / "own.py", circuit="ladder", params={"n": "2"})
    found, _ = outcome(algorithm, tmp_path / "mutants")
    assert found == {"flat.py": "survived", "y.py": "survived", "z.py": "killed"}


def test_an_unchanged_script_with_a_changed_helper_is_a_mutant(tmp_path):
    main = "from qiskit import QuantumCircuit\nimport parts\nqc = QuantumCircuit(1)\nparts.add(qc)"
    for folder, gate in (("own", "x"), ("m1", "z")):
        write(tmp_path / folder, {"main.py": main, "parts.py": f"def add(qc): qc.{gate}(0)"})
    assert outcome(tmp_path / "own" / "main.py", tmp_path)[0] == {"m1/main.py": "killed"}


def test_a_script_beside_openqasm_mutants_runs_only_if_asked(tmp_path):
    script = OLD_SCRIPT + "open('ran', 'w').close()"
    bell = "h q[0]; cx q[0],q[1];"
    files = {"bell.qasm": qasm(2, bell), "m.qasm": qasm(2, bell + "x q[0];"), "make.py": script}
    write(tmp_path, files)
    found, result = outcome(tmp_path / "bell.qasm", tmp_path)
    assert found == {"m.qasm": "killed"} and "make.py" in result.notices[1]
    assert not (tmp_path / "ran").exists()
    assert list(outcome(tmp_path / "bell.qasm", tmp_path, "*")[0]) == ["m.qasm", "make.py"]
    with pytest.raises(InputError, match=r"holds no mutant\. Left out as the original"):
        outcome(tmp_path / "bell.qasm", tmp_path, "bell*")
