"""A Bell pair: the two qubits read 00 or 11, half of the time each."""

from qiskit import QuantumCircuit

circuit = QuantumCircuit(2)
circuit.h(0)
circuit.cx(0, 1)
circuit.measure_all()
