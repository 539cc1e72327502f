"""A circuit as QPY that loads back to it."""

from weakref import WeakKeyDictionary

from qcrmut_engine.circuits.circuit import Circuit, append_instructions
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.portable import portable_operation, portable_qpy


class QpyWriter:
    """What mutants share with each other is made plain once."""

    def __init__(self) -> None:
        self._known: WeakKeyDictionary[Instruction, list[Instruction]] = WeakKeyDictionary()

    def data(self, circuit: Circuit, name: str) -> bytes:
        whole, numbers = circuit.full_registers.copy_empty_like(name), circuit.wires.numbers
        whole.metadata = {}  # may hold anything, and QPY takes only JSON
        for item in circuit.instructions:
            if item not in self._known:
                self._known[item] = [
                    Instruction(portable_operation(part.operation), part.qubits, part.clbits)
                    for part in item.contents or [item]
                ]
            append_instructions(whole, self._known[item], numbers)
        for qubit, clbit in circuit.measurements:
            whole.measure(numbers[qubit], clbit)
        return portable_qpy(whole)
