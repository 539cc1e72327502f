from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.circuit import Circuit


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
