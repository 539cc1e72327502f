from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Gate, InstructionSet

from qcrmut_engine import InputError, Test, load, placeholder
from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.expansion import expanded
from qcrmut_engine.execution.dynamic.executors import BranchExecutor
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.shots import ShotExecutor
from tests.circuits import qasm

real_c_if = [
    pytest.mark.skipif(not hasattr(InstructionSet, "c_if"), reason="only Qiskit 1.x has c_if"),
    pytest.mark.filterwarnings("ignore:.*c_if:DeprecationWarning"),
]
both_ways = pytest.mark.parametrize("way", ["if_test", pytest.param("c_if", marks=real_c_if)])


def flip_if(circuit, way, qubit, target, value):
    if way == "c_if":
        circuit.x(qubit).c_if(target, value)
    else:
        with circuit.if_test((target, value)):
            circuit.x(qubit)


def last_qubit(circuit, filling=None):
    """What it ends as when qubits 1 and 0 start as 00, 01, 10 and 11, by shots and by branches."""
    executor, found = ShotExecutor(Workload(circuit)), []
    for state in ("000", "001", "010", "011"):
        test = Test(state, measured=[2], filling=filling)
        (outcome,) = executor.counts(None, test, 8, 1)
        assert BranchExecutor(Workload(circuit, (test,))).original(0)[outcome] == pytest.approx(1)
        found.append(outcome)
    return found


def measured(clbits=2, into=(0, 1)):
    circuit = QuantumCircuit(3, clbits)
    circuit.measure([0, 1], into)
    return circuit


def test_a_gate_with_a_condition_of_its_own_becomes_control_flow():
    original = QuantumCircuit(1, 2)
    original.measure(0, 1)
    gate = Gate("flip", 1, [])
    gate.definition = QuantumCircuit(1)
    gate._condition = (original.cregs[0], 2)  # where Qiskit 1.x keeps it
    original._append(gate, original.qubits, [])
    circuit = serialization.loads(serialization.dumps(Circuit.from_qiskit(original)))
    assert [(item.name, item.clbits) for item in circuit.body] == [
        ("measure", (1,)),
        ("if_else", (0, 1)),
    ]
    branch = circuit.body[1].operation
    assert (branch.condition[1], branch.blocks[0].data[0].name) == (2, "flip")


@both_ways
def test_a_conditioned_gate_is_mutable_and_runs_only_when_it_should(way, tmp_path):
    original = measured()
    flip_if(original, way, 2, original.cregs[0], 2)
    with (tmp_path / "a.qpy").open("wb") as file:
        qpy.dump(original, file)
    for circuit in (Circuit.from_qiskit(original), load(tmp_path / "a.qpy")):
        assert (circuit.mutable, circuit.dynamic) == ((4,), True)
        assert last_qubit(circuit) == [0, 0, 1, 0]


def test_a_c_if_in_a_file_that_qiskit_1_wrote():
    circuit = load(Path(__file__).with_name("c_if.qpy"))  # the test above's, from Qiskit 1.3.0
    assert (circuit.mutable, circuit.measurements) == ((4,), ())
    assert last_qubit(circuit) == [0, 0, 1, 0]


def test_an_if_that_does_not_list_the_bits_it_tests():
    original, body = measured(), QuantumCircuit(1)
    body.x(0)
    original.if_test((original.cregs[0], 2), body, [2], [])
    assert last_qubit(Circuit.from_qiskit(original)) == [0, 0, 1, 0]


@pytest.mark.parametrize("expand", [False, True])
@pytest.mark.parametrize("own", ["", "gate x a { U(pi,0,pi) a; }"])
def test_an_if_of_openqasm_2(write, own, expand):
    body = f"{own} creg c[2]; measure q[0] -> c[0]; measure q[1] -> c[1]; if(c==2) x q[2];"
    circuit = load(write("a.qasm", qasm(3, body)), expand=expand)
    (inner,) = circuit.mutable
    assert (circuit.body[inner].name, circuit.body[inner].line) == ("x", 4)
    assert last_qubit(circuit) == [0, 0, 1, 0]


def test_a_faulty_gate_under_an_if_is_refused_on_loading(write):
    with pytest.raises(InputError, match=r"^a\.qasm.*zero"):
        load(write("a.qasm", qasm(1, "creg c[1]; gate g(t) a { rx(1/t) a; } if(c==1) g(0) q[0];")))


@both_ways
@pytest.mark.parametrize("clbits", [(0, 1), (2, 0)])
@pytest.mark.parametrize(
    ("whole", "value", "expected"),
    [(True, 2, [0, 0, 1, 0]), (True, 6, [0, 0, 0, 0]), (False, 1, [0, 1, 0, 1])],
)
def test_a_fillings_condition_tests_the_placeholders_bits(way, clbits, whole, value, expected):
    original, filling = measured(max(clbits) + 1, clbits), QuantumCircuit(1, 2)
    original.append(placeholder([2], "fix", clbits=clbits))
    flip_if(filling, way, 0, filling.cregs[0] if whole else filling.clbits[0], value)
    assert last_qubit(Circuit.from_qiskit(original, {"f": filling}), "f") == expected


@both_ways
def test_a_filling_cannot_test_a_bit_that_its_placeholder_lacks(way):
    original, filling = measured(), QuantumCircuit(1, 1)
    original.append(placeholder([2], "fix"))
    flip_if(filling, way, 0, filling.clbits[0], 1)
    with pytest.raises(InputError, match="uses 1 bit"):
        Circuit.from_qiskit(original, {"f": filling})


@pytest.mark.parametrize("way", [pytest.param("c_if", marks=real_c_if)])
def test_a_condition_inside_an_instruction(way):
    original, inner = measured(3, (2, 0)), QuantumCircuit(1, 2)
    flip_if(inner, way, 0, inner.cregs[0], 2)
    original.append(inner.to_instruction(), [2], [2, 0])
    circuit = Circuit.from_qiskit(original)
    saved = serialization.loads(serialization.dumps(circuit))
    for each in (circuit, saved, Circuit.from_qiskit(expanded(original)[0])):
        assert len(each.mutable) == (not each.expandable)
        assert last_qubit(each) == [0, 0, 1, 0]
