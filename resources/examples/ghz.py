"""A GHZ state: the qubits read all zeros or all ones, half of the time each."""

from qiskit import QuantumCircuit

QUBITS = 6

circuit = QuantumCircuit(QUBITS)
circuit.h(0)
for qubit in range(1, QUBITS):
    circuit.cx(qubit - 1, qubit)
circuit.measure_all()
