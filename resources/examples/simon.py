"""Simon: where f(x) = f(x ⊕ period), every outcome y has y · period = 0 (mod 2)."""

from qiskit import QuantumCircuit

from qcrmut_engine import placeholder

BITS = 3

circuit = QuantumCircuit(2 * BITS, BITS)
circuit.h(range(BITS))
circuit.append(placeholder(range(2 * BITS), "oracle"))
circuit.h(range(BITS))
circuit.measure(range(BITS), range(BITS))


def oracle(period: int) -> QuantumCircuit:
    """f(x) is x, or x ⊕ period where x has the period's lowest bit set."""
    ones = [qubit for qubit in range(BITS) if period >> qubit & 1]
    filling = QuantumCircuit(2 * BITS)
    for qubit in range(BITS):
        filling.cx(qubit, BITS + qubit)
    for qubit in ones:
        filling.cx(ones[0], BITS + qubit)
    return filling


fillings = {f"period_{period:0{BITS}b}": oracle(period) for period in range(1, 2**BITS)}
