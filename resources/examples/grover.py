"""Grover's search: after two rounds the three qubits read 101 with probability 121/128."""

from qiskit import QuantumCircuit

QUBITS = [0, 1, 2]

circuit = QuantumCircuit(3)
circuit.h(QUBITS)
for _ in range(2):
    # The oracle flips the sign of 101.
    circuit.x(1)
    circuit.ccz(0, 1, 2)
    circuit.x(1)

    # The diffuser reflects every amplitude about their mean.
    circuit.h(QUBITS)
    circuit.x(QUBITS)
    circuit.ccz(0, 1, 2)
    circuit.x(QUBITS)
    circuit.h(QUBITS)
circuit.measure_all()
