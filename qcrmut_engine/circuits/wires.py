"""Which of the wires that a user declared a circuit's qubits are.

A wire's number is what a user reads and types. A qubit's index is its place among the kept wires,
which instructions, records and executors use. They differ only once wires are set aside.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.notation import format_numbers
from qcrmut_engine.errors import InputError

_LONGEST_LIST = 60  # characters of wire numbers in a message


@dataclass(frozen=True, eq=False)
class Wires:
    """`numbers[i]` is the wire of qubit i, and they ascend.

    Where any wire is set aside, `declared` has them all, with their registers and layout and
    nothing else. `physical` says that they are a device's.
    """

    numbers: tuple[int, ...]
    declared: QuantumCircuit | None = None
    physical: bool = False

    @property
    def total(self) -> int:
        """How many were declared."""
        return len(self.numbers) if self.declared is None else int(self.declared.num_qubits)

    @property
    def narrowed(self) -> bool:
        return self.declared is not None

    @cached_property
    def index(self) -> dict[int, int]:
        """Each kept wire's qubit."""
        return {number: qubit for qubit, number in enumerate(self.numbers)}

    @property
    def listed(self) -> str:
        """The kept ones, for a message."""
        text = format_numbers(self.numbers)
        if len(text) <= _LONGEST_LIST:
            return text
        return text[:_LONGEST_LIST].rpartition(",")[0] + ",…"

    def numbers_of(self, qubits: Iterable[int]) -> tuple[int, ...]:
        return tuple(self.numbers[qubit] for qubit in qubits)

    def qubits_of(self, numbers: Iterable[int]) -> tuple[int, ...]:
        return tuple(self.index[number] for number in numbers)

    def checked(self, what: str, numbers: tuple[int, ...]) -> tuple[int, ...]:
        """The qubits of the wires that a user listed."""
        valid = all(isinstance(number, int) and 0 <= number < self.total for number in numbers)
        if not numbers or not valid or len(set(numbers)) < len(numbers):
            choices = self.listed if self.narrowed else f"0 to {self.total - 1}"
            raise InputError(
                f"The {what} ({', '.join(map(str, numbers[:12])) or 'none'}) do not fit the "
                f"circuit. List distinct qubits from {choices}."
            )
        for number in numbers:
            if number not in self.index:
                raise InputError(
                    f"The {what} include {number}, which is set aside because no instruction "
                    f"touches it. Choose from {self.listed}."
                )
        return self.qubits_of(numbers)

    def kept_letters(self, text: str) -> str:
        """Of a letter for each declared wire, those of the kept ones. Other text stays as it is."""
        if not self.narrowed or not isinstance(text, str) or len(text) != self.total:
            return text
        return "".join(text[~number] for number in reversed(self.numbers))
