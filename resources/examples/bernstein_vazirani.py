"""Bernstein–Vazirani: one query to an oracle for f(x) = secret · x reads out the secret."""

from qiskit import QuantumCircuit

from qcrmut_engine import placeholder

BITS = 4

circuit = QuantumCircuit(BITS + 1, BITS)
circuit.x(BITS)
circuit.h(range(BITS + 1))
circuit.append(placeholder(range(BITS + 1), "oracle"))
circuit.h(range(BITS))
circuit.measure(range(BITS), range(BITS))


def oracle(secret: str) -> QuantumCircuit:
    filling = QuantumCircuit(BITS + 1)
    for qubit, bit in enumerate(reversed(secret)):
        if bit == "1":
            filling.cx(qubit, BITS)
    return filling


fillings = {f"secret_{number:0{BITS}b}": oracle(f"{number:0{BITS}b}") for number in range(2**BITS)}
