"""Deutsch–Jozsa: the qubits read all zeros for a constant oracle, and never for a balanced one."""

from qiskit import QuantumCircuit

from qcrmut_engine import placeholder

BITS = 4

circuit = QuantumCircuit(BITS + 1, BITS)
circuit.x(BITS)
circuit.h(range(BITS + 1))
circuit.append(placeholder(range(BITS + 1), "oracle"))
circuit.h(range(BITS))
circuit.measure(range(BITS), range(BITS))


def constant(value: int) -> QuantumCircuit:
    filling = QuantumCircuit(BITS + 1)
    if value:
        filling.x(BITS)
    return filling


def parity(*qubits: int) -> QuantumCircuit:
    filling = QuantumCircuit(BITS + 1)
    filling.cx(qubits, BITS)
    return filling


def majority() -> QuantumCircuit:
    """The majority of three bits is ab ⊕ ac ⊕ bc: balanced, but no parity."""
    filling = QuantumCircuit(BITS + 1)
    for pair in ((0, 1), (0, 2), (1, 2)):
        filling.ccx(*pair, BITS)
    return filling


fillings = {
    "constant_0": constant(0),
    "constant_1": constant(1),
    "balanced_first_bit": parity(0),
    "balanced_last_bit": parity(BITS - 1),
    "balanced_parity": parity(*range(BITS)),
    "balanced_majority": majority(),
}
