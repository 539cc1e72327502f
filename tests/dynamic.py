"""A circuit with every kind of block, its variants written by hand, and their counts on Aer."""

from math import pi

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator

from qcrmut_engine.mutation.mutation import Mutation


def nested(change=None, *, switch=True):
    """Each variant has one outcome. Qubit 3 is outside every block.

    Positions: the body 0 to 4, final measurements 5 to 8, the loop 10 to 13 (14 is its end), its
    first if 15 and 16 (17), its second 18 (19), then the cases 20 (21) and 22 (23), the while 24.
    """
    circuit = QuantumCircuit(QuantumRegister(4, "q"), bits := ClassicalRegister(4, "c"))
    if change == "measure":
        circuit.add_register(ClassicalRegister(1, "mutant"))

    def at(name, method, *arguments):
        if change == name:
            getattr(circuit, method)(*arguments)

    circuit.x(1)
    circuit.barrier(0, 1)
    with circuit.for_loop(range(4)) as turn:
        at("first in loop", "cx", 1, 3)
        if change != "no angle":
            (circuit.rz if change == "other axis" else circuit.rx)(turn * pi, 0)
        if change != "no measurement":
            circuit.measure(0, 0)
        with circuit.if_test((bits[0], 1)):
            if change != "empty":
                circuit.x(2)
            at("before break", "x", 3)
            at("measure", "measure", 1, 4)
            circuit.break_loop()
        with circuit.if_test((bits[1], 0)):
            circuit.continue_loop()
        at("after continue", "x", 3)
    if switch:
        with circuit.switch(bits) as case:
            with case(0, 2):
                circuit.x(1)
            with case(case.DEFAULT):
                if change != "empty default":
                    circuit.cx(2, 0)
                at("default", "cx", 2, 3)
    with circuit.while_loop(expr.equal(bits, 5) if switch else (bits, 5)):
        circuit.y(1)
    circuit.z(0)
    circuit.measure(range(4), range(4))
    return circuit


MUTATIONS = {
    "first in loop": Mutation("insert", 10, "cx", (1, 3)),
    "no angle": Mutation("delete", 10, "rx", (0,)),
    "other axis": Mutation("name", 10, "rz", (0,)),
    "no measurement": Mutation("delete-measurement", 11, "measure", (0,)),
    "empty": Mutation("delete", 15, "x", (2,)),
    "before break": Mutation("insert", 16, "x", (3,)),
    "measure": Mutation("insert-measurement", 16, "measure", (1,)),
    "after continue": Mutation("insert", 14, "x", (3,)),
    "empty default": Mutation("delete", 22, "cx", (2, 0)),
    "default": Mutation("insert", 23, "cx", (2, 3)),
}


def outcomes(circuit):
    """The values of all the classical bits that 16 real shots give."""
    result = AerSimulator().run(circuit, shots=16, seed_simulator=1).result()
    return {int(key, 16) for key in result.data(0)["counts"]}
