"""A W state: exactly one qubit reads 1, and each is equally likely to be that one."""

from math import acos, sqrt

from qiskit import QuantumCircuit

QUBITS = 6

circuit = QuantumCircuit(QUBITS)
circuit.x(0)
for qubit in range(QUBITS - 1):
    # The 1 stays here with probability cos²(angle / 2) = 1 / (qubits left), or else moves on.
    angle = 2 * acos(sqrt(1 / (QUBITS - qubit)))
    circuit.cry(angle, qubit, qubit + 1)
    circuit.cx(qubit + 1, qubit)
circuit.measure_all()
