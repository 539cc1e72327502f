import pytest

from qcrmut_engine import Campaign, Settings, load
from qcrmut_engine.frontend.expanding import expanded_if_it_helps
from tests.circuits import qasm

START = """
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import *
from qiskit.quantum_info import random_unitary

with open("runs", "a") as runs:
    runs.write("x")
_box = QuantumCircuit(2, name="box")
_box.h(0)
_box.append(U3Gate(0.1, 0.2, 0.3), [1])
_box.cz(0, 1)
_box.t(1)
qc = QuantumCircuit({width}, 2)
qc.h(0)
"""


def script(tmp_path, body, width=4):
    path = tmp_path / "script.py"
    path.write_text(START.format(width=width) + body)
    return path


def everything(circuit):
    settings = Settings(mutants=60, inputs="zero", operators=("insert", "delete"))
    return (
        circuit.to_qiskit(),
        [(at, item.label, item.line) for at, item in circuit.numbering.instructions.items()],
        [mutant.id for mutant in Campaign(circuit, settings).mutants()],
        (circuit.name, circuit.source, circuit.notices, circuit.measurements),
        (circuit.wires.numbers, list(circuit.fillings), circuit.noise_model),
    )


@pytest.mark.parametrize(
    ("body", "width", "runs"),
    [
        (
            "qc.append(_box.to_gate().control(2, ctrl_state=1), range(4))\n"
            "qc.append(QFTGate(3).inverse(), [3, 1, 0])\nqc.mcx([0, 1, 2], 3, ctrl_state=2)\n"
            "qc.unitary(random_unitary(8, seed=1), [2, 0, 1])\nqc.id(0)\nqc.measure_all()",
            4,
            1,
        ),
        (
            "qc.initialize([0.6, 0, 0, 0.8], [2, 3])\nqc.measure(0, 0)\nqc.barrier()\n"
            "with qc.if_test((0, 1)):\n    qc.append(_box, [1, 2])\n    qc.x(1)\nqc.measure(1, 1)",
            4,
            1,
        ),
        ("qc.append(_box, [19, 7])\nqc.barrier()\nqc.measure(7, 0)", 20, 1),
        ("_idle = QuantumCircuit(3).compose(_box, [0, 1])\nqc.append(_idle, [1, 2, 3])", 20, 2),
        (
            "_box.append(Gate('oracle', 2, []), [0, 1])\nqc.append(_box, [0, 1])\n"
            "fillings = {'nothing': QuantumCircuit(2)}",
            4,
            2,
        ),
    ],
    ids=["library", "dynamic", "narrowed", "newly idle", "hidden placeholder"],
)
def test_it_is_what_loading_with_expand_gives(tmp_path, body, width, runs):
    path = script(tmp_path, body, width)
    expanded = expanded_if_it_helps(load(path))
    assert (tmp_path / "runs").read_text() == "x" * runs
    assert everything(expanded.circuit) == everything(load(path, expand=True))


@pytest.mark.parametrize(
    ("body", "expands"),
    [
        ("h q; pair q[0],q[1];", False),
        ("h q[0]; pair q[0],q[1];", True),
        ("h q; pair q[0],q[1]; pair q[1],q[0];", True),
        ("h q[0]; creg c[2]; measure q -> c; reset q; measure q -> c;", False),
        ("u1(0.5) q[0];", True),
        ("rest q[0];", False),
    ],
)
def test_under_half_counts_the_gates_inside(tmp_path, body, expands):
    gates = "gate pair a,b { h a; cx a,b; } gate rest a { barrier a; }"
    (tmp_path / "c.qasm").write_text(qasm(2, gates + body))
    assert bool(expanded_if_it_helps(load(tmp_path / "c.qasm"))) == expands


@pytest.mark.parametrize(
    "body",
    [
        "qc.x(range(7))\nqc.mcx(list(range(6)), 6)",
        "qc.unitary(random_unitary(128, seed=1), range(7))\nqc.append(_box, [0, 1])",
        "from qiskit_aer.noise import NoiseModel, depolarizing_error\n"
        "qc.append(_box.to_gate(label='slow'), [0, 1])\nnoise_model = NoiseModel()\n"
        "noise_model.add_all_qubit_quantum_error(depolarizing_error(0.1, 2), 'slow')",
    ],
    ids=["one mcx", "too large", "labelled noise"],
)
def test_where_it_would_not_help(tmp_path, body):
    circuit = load(script(tmp_path, body, 7))
    assert circuit.expandable and expanded_if_it_helps(circuit) is None
