"""Phase estimation: four counting qubits read 0101, since the gate's phase is 5/16 of a turn."""

from math import pi

from qiskit import QuantumCircuit

BITS = 4
PHASE = 5 / 16

circuit = QuantumCircuit(BITS + 1, BITS)
circuit.x(BITS)  # the phase gate's eigenstate
circuit.h(range(BITS))
for qubit in range(BITS):
    circuit.cp(2 * pi * (PHASE * 2**qubit % 1), qubit, BITS)

# The inverse Fourier transform turns the counting qubits' phases into a number.
for qubit in range(BITS // 2):
    circuit.swap(qubit, BITS - 1 - qubit)
for target in range(BITS):
    for control in range(target):
        circuit.cp(-pi / 2 ** (target - control), control, target)
    circuit.h(target)
circuit.measure(range(BITS), range(BITS))
