from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Barrier, Measure, Reset
from qiskit.circuit.library import IGate, Initialize, RXGate, UnitaryGate

from qcrmut_engine.circuits.instruction import Instruction, read_instructions
from qcrmut_engine.circuits.placeholder_gate import placeholder


@pytest.mark.parametrize(
    ("operation", "kind", "label", "unitary"),
    [
        (RXGate(3 * pi / 7), "mutable", "rx(3π/7)", True),
        (IGate(), "immutable", "id", True),
        (UnitaryGate(np.eye(2)), "immutable", "unitary", True),
        (Barrier(1), "barrier", "barrier", True),
        (placeholder(1, "oracle"), "placeholder", "oracle", True),
        (Measure(), "immutable", "measure", False),
        (Reset(), "immutable", "reset", False),
        (Initialize("1"), "immutable", "initialize", False),
    ],
)
def test_an_instruction_describes_its_operation(operation, kind, label, unitary):
    item = Instruction(operation, (0,))
    assert (item.kind, item.label, item.unitary) == (kind, label, unitary)


def test_qubits_are_numbered_across_registers():
    first, second = QuantumRegister(2, "a"), QuantumRegister(2, "b")
    circuit = QuantumCircuit(first, second)
    circuit.cx(second[1], first[1])
    assert [item.qubits for item in read_instructions(circuit)] == [(3, 1)]
