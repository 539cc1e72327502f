"""Loading in the user's own Python."""

import json
import tomllib
from pathlib import Path

import pytest
from qiskit.quantum_info import Operator

import qcrmut_engine
from qcrmut_engine import ChoiceNeeded, InputError, ParametersNeeded, load, load_fillings
from qcrmut_engine.circuits import serialization
from qcrmut_engine.errors import ValuesRefused
from tests.environments import environment_with

ROOT = Path(qcrmut_engine.__file__).parents[1]


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """An environment with a package that ours lacks."""
    return environment_with(tmp_path_factory.mktemp("own env"), lab_kit="def tie(c): c.cx(0, 1)")


def test_everything_about_a_circuit_comes_back(module, own):
    path = module("""
        import lab_kit, numpy as np
        from qiskit.circuit import Gate, Parameter
        from qiskit_aer.noise import NoiseModel, ReadoutError
        class XGate(Gate):
            def __init__(self): super().__init__("mine", 1, [])
            def __array__(self, dtype=None, copy=None): return np.diag([1, 1j])
        qc = QuantumCircuit(2)
        qc.rx(2 * Parameter("t"), 0)
        lab_kit.tie(qc)
        qc.append(placeholder([0], "oracle"))
        own = QuantumCircuit(1); own.append(XGate(), [0])
        fillings = {"own": own}
        noise_model = NoiseModel()
        noise_model.add_all_qubit_readout_error(ReadoutError([[0.9, 0.1], [0.1, 0.9]]))
    """)
    with pytest.raises(InputError, match=r"'lab_kit'.*--python"):
        load(path)
    with pytest.raises(ParametersNeeded) as raised:
        load(path, python=own)
    assert raised.value.names == raised.value.angles == ("t",)
    with pytest.raises(ValuesRefused) as refused:
        load(path, python=own, params={"t": "x"})
    assert (refused.value.names, refused.value.unknown) == (("t",), False)
    circuit = load(path, python=own, params={"t": "0.25"})
    assert [(item.name, item.line) for item in circuit.body] == [
        ("rx", 9),
        ("cx", 10),
        ("oracle", 11),
    ]
    assert (circuit.body[0].angles, bool(circuit.noise_model)) == ((0.5,), True)
    assert Operator(load_fillings(path, python=own)["own"]) == Operator.from_label("S")
    assert Path(serialization.loads(serialization.dumps(circuit)).source.python).is_relative_to(own)


def test_a_question_and_a_crash_cross_over(module, own):
    path = module("import os\na, b = QuantumCircuit(1), QuantumCircuit(2)\nos.abort()")
    with pytest.raises(InputError, match="line 4: This line crashed Python"):
        load(path, python=own)
    path.write_text(path.read_text().replace("os.abort()", "a.h(0); b.h(0)\nos.abort()"))
    with pytest.raises(ChoiceNeeded) as raised:
        load(path, python=own)
    assert raised.value.details == ("1 qubit, 1 gate, line 3", "2 qubits, 1 gate, line 3")


def test_a_python_that_will_not_do_is_named(module, write, tmp_path):
    path = module("qc = QuantumCircuit(1)")
    bare = environment_with(tmp_path / "bare", our_libraries=False)
    for python, message in (
        (bare, "cannot import Qiskit"),
        (tmp_path / "nowhere", "There is no Python at"),
        (write("notes.txt", "text"), "Cannot run"),
    ):
        with pytest.raises(InputError, match=message):
            load(path, python=python)


def test_all_of_ours_that_runs_there_is_held_to_python_3_8(module, own, tmp_path):
    path = module("""
        import json, sys
        files = [m.__file__ for n, m in sys.modules.items() if n.startswith("qcrmut_engine.")
                 and hasattr(m, "__file__")]
        json.dump(files, open("files.json", "w"))
        qc = QuantumCircuit(1)
    """)
    load(path, python=own)
    held = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["ruff"]
    allowed = set()
    for pattern in held["per-file-target-version"]:
        start, _, rest = pattern.partition("{")
        choices, _, end = rest.partition("}")
        allowed |= {file for name in choices.split(",") for file in ROOT.glob(start + name + end)}
    used = set(map(Path, json.loads((tmp_path / "files.json").read_text())))
    assert len(used) > 20
    assert {file for file in used - allowed if file.name != "__init__.py"} == set()
