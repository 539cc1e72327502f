import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator, random_clifford, random_unitary

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.expansion import expanded
from qcrmut_engine.circuits.placeholder_gate import placeholder


def own_gate(name="x"):
    inner = QuantumCircuit(2, name=name, global_phase=0.3)
    inner.h(1)
    inner.append(library.U2Gate(0.1, 0.2), [0])
    inner.cx(1, 0)
    return inner.to_gate()


OPERATIONS = [
    *(
        gate.base_class(*[0.3, 0.5, 0.7, 1.1][: len(gate.params)])
        for name, gate in library.get_standard_gate_name_mapping().items()
        if name not in ("id", "delay", "measure", "reset")
    ),
    own_gate(),
    own_gate("own").control(2, ctrl_state=1, annotated=False),
    own_gate("own").inverse(annotated=True),
    library.CSwapGate(ctrl_state=0),
    library.CU1Gate(0.4, ctrl_state=0),
    library.MCXGate(4),
    library.QFTGate(3),
    library.PermutationGate([2, 0, 1]),
    library.DiagonalGate([1, 1j, -1, 1]),
    library.StatePreparation([0.6, 0, 0, 0.8j]),
    library.UnitaryGate(random_unitary(8, seed=1)),
    random_clifford(2, seed=1),
]


@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda operation: operation.name)
def test_every_gate_opens_into_mutable_ones_with_the_same_unitary(operation):
    original = QuantumCircuit(5)
    original.append(operation, [3, 0, 4, 1, 2][: operation.num_qubits])
    before, after = Circuit.from_qiskit(original), Circuit.from_qiskit(expanded(original)[0])
    assert before.expandable == (not before.mutable)
    assert len(after.mutable) == len(after.body)
    assert not after.expandable
    assert Operator(after.to_qiskit()) == Operator(original)


def test_lines_follow_and_what_cannot_be_opened_comes_to_the_top():
    inner = QuantumCircuit(2, 1)
    inner.append(placeholder([1], "oracle"))
    inner.id(0)
    inner.append(library.CU1Gate(0.5), [0, 1])
    inner.measure(0, 0)
    original = QuantumCircuit(3, 2)
    original.append(inner.to_instruction(), [2, 0], [1])
    original.delay(4, 0, unit="ns")
    with original.if_test((1, 1)):
        original.append(own_gate(), [0, 1])
    opened, lines, inner_lines = expanded(original, [7, 8, 9], [10])
    circuit = Circuit.from_qiskit(opened, lines=lines, inner_lines=inner_lines)
    assert [(item.name, item.qubits, item.clbits, item.line) for item in circuit.body] == [
        ("oracle", (0,), (), 7),
        ("id", (2,), (), 7),
        ("cp", (2, 0), (), 7),
        ("measure", (2,), (1,), 7),
        ("delay", (0,), (), 8),
        ("if_else", (0, 1), (1,), 9),
    ]
    (block,) = circuit.body[5].blocks
    assert [(item.name, item.line) for item in block] == [("h", 10), ("u", 10), ("cx", 10)]
    assert (circuit.body[0].kind, circuit.expandable) == ("placeholder", False)
