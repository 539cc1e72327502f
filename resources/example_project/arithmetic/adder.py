"""Adding numbers on qubits."""

from arithmetic.fourier import phase_ramp, qft
from qiskit import QuantumCircuit


def add(width: int, first: int, second: int) -> QuantumCircuit:
    """Measures (first + second) mod 2**width."""
    qubits = list(range(width))
    circuit = QuantumCircuit(width, width)
    for qubit in qubits:
        if first >> qubit & 1:
            circuit.x(qubit)
    circuit.compose(qft(width), qubits, inplace=True)
    circuit.compose(phase_ramp(width, second), qubits, inplace=True)
    circuit.compose(qft(width).inverse(), qubits, inplace=True)
    circuit.measure(qubits, qubits)
    return circuit


def half_adder() -> QuantumCircuit:
    """Leaves the sum of qubits 0 and 1 on qubit 1, and the carry on qubit 2."""
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    circuit.cx(0, 1)
    return circuit


def increment() -> QuantumCircuit:
    """Adds one to a number of two bits."""
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.x(0)
    return circuit
