"""The quantum Fourier transform.

Every basis input gives the same uniform outcomes, because the answer lies in the phases. Many
mutants survive for that reason.
"""

from math import pi

from qiskit import QuantumCircuit

QUBITS = 6

circuit = QuantumCircuit(QUBITS)
for target in reversed(range(QUBITS)):
    circuit.h(target)
    for control in reversed(range(target)):
        circuit.cp(pi / 2 ** (target - control), control, target)
for qubit in range(QUBITS // 2):
    circuit.swap(qubit, QUBITS - 1 - qubit)
circuit.measure_all()
