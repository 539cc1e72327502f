"""The default test-circuit builder."""

from itertools import chain

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Measure

from qcrmut_engine.circuits.circuit import Circuit, append_instructions
from qcrmut_engine.circuits.readout import readout
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.states import preparation, rotation
from qcrmut_engine.suite.test import Test

OUTCOME_BITS = "qcrmut_outcome_bits"
"""In a test circuit's metadata: the classical bits that count, where not all do."""


def prepare_and_measure(circuit: Circuit, test: Test | str) -> QuantumCircuit:
    """Prepare the input, fill the placeholders and measure. A string is an input state."""
    if not isinstance(test, Test | str):
        raise InputError(
            f"The default builder takes a Test or a string such as '01', not {test!r}. "
            "Give the framework a builder for such inputs."
        )
    test = (Test(test) if isinstance(test, str) else test).checked(circuit)
    measures = circuit.measurements or any(isinstance(i.operation, Measure) for i in circuit.loaded)
    # Its own bits stay where they are, so that a mutant that loses a measurement moves no other.
    own_bits = measures and test.measured is None and test.expected is None
    if own_bits or circuit.dynamic:
        built = circuit.registers.copy_empty_like()
    else:
        built = QuantumCircuit(circuit.num_qubits)
    body = (inner for item in circuit.instructions for inner in circuit.filled(item, test.filling))
    append_instructions(built, chain(preparation(test), body, rotation(test)))
    if own_bits:
        for qubit, clbit in circuit.measurements:
            built.measure(qubit, clbit)
        return built
    bits, first = readout(circuit, test.measured), built.num_clbits
    built.add_register(ClassicalRegister(len(bits), "qcrmut_outcome"))
    places = [first + at if kind == "qubit" else n for at, (kind, n) in enumerate(bits)]
    for (kind, number), place in zip(bits, places, strict=True):
        if kind == "qubit":
            built.measure(number, place)
    built.metadata = {OUTCOME_BITS: places}
    return built
