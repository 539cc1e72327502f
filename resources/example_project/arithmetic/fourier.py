"""The quantum Fourier transform."""

from math import pi

from qiskit import QuantumCircuit


def qft(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width, name="qft")
    for target in reversed(range(width)):
        circuit.h(target)
        for control in range(target):
            circuit.cp(pi / 2 ** (target - control), control, target)
    for low in range(width // 2):
        circuit.swap(low, width - 1 - low)
    return circuit


def phase_ramp(width: int, step: int) -> QuantumCircuit:
    """Adds `step` to a number that is held in the Fourier basis."""
    circuit = QuantumCircuit(width, name="ramp")
    for qubit in range(width):
        circuit.p(2 * pi * step / 2 ** (width - qubit), qubit)
    return circuit
