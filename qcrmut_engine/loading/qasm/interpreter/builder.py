"""The circuit that a program builds, with the source line of each instruction."""

import contextlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Clbit, Measure, QuantumRegister, Qubit
from qiskit.circuit.classical import expr
from qiskit.transpiler import Layout, TranspileLayout

from qcrmut_engine.circuits import limits
from qcrmut_engine.loading.qasm.interpreter.measured import Measured
from qcrmut_engine.loading.qasm.interpreter.values import Bits, Qubits
from qcrmut_engine.loading.qasm.problems import Unsupported


class Builder:
    def __init__(self, line: Callable[[], int | None], qubits: int = 0) -> None:
        self.circuit = QuantumCircuit([Qubit() for _ in range(qubits)])
        self.lines: list[int | None] = []
        self.inner_lines: list[int | None] = []  # depth first
        self.size = 0  # counting the instructions inside gates
        self.depth = 0  # of the blocks that are open
        self._line = line
        self._loops = 0
        self._physical: bool | None = None
        self._names: dict[str, int] = {}
        self._registers: dict[tuple[Clbit, ...], ClassicalRegister] = {}
        self._written: set[Clbit] = set()
        self._to_clear: dict[Clbit, None] = {}

    def finished(self) -> QuantumCircuit:
        if self._physical:
            qubits = self.circuit.qubits
            places = {qubit: at for at, qubit in enumerate(qubits)}
            # Qiskit has no setter.
            self.circuit._layout = TranspileLayout(Layout.from_qubit_list(qubits), places)
        return self.circuit

    def new_qubits(self, name: str, size: int | None) -> Qubit | Qubits:
        self._address(physical=False)
        limits.check_bits(self.circuit.num_qubits + (1 if size is None else size))
        if size is None:
            self.circuit.add_bits([qubit := Qubit()])
            return qubit
        self.circuit.add_register(register := QuantumRegister(size, self._free(name)))
        return Qubits(register)

    def physical_qubit(self, number: int) -> Qubit:
        """Naming `$n` makes every qubit up to it."""
        self._address(physical=True)
        limits.check_bits(number + 1)
        if number >= self.circuit.num_qubits:
            self.circuit.add_bits([Qubit() for _ in range(self.circuit.num_qubits, number + 1)])
        return self.circuit.qubits[number]

    def new_bits(self, name: str, size: int | None) -> Clbit | Bits:
        limits.check_bits(0, self.circuit.num_clbits + (1 if size is None else size))
        if size is None:
            self.circuit.add_bits([bit := Clbit()])
            return bit
        self.circuit.add_register(register := ClassicalRegister(size, self._free(name)))
        self._registers[tuple(register)] = register
        return Bits(register)

    def new_alias(self, name: str, bits: Bits | Qubits) -> None:
        kind = ClassicalRegister if isinstance(bits, Bits) else QuantumRegister
        self.circuit.add_register(register := kind(name=self._free(name), bits=list(bits)))
        if isinstance(bits, Bits):
            self._registers.setdefault(bits, register)

    def new_variable(self, name: str, value: Measured) -> Measured:
        self.count()
        return Measured(self.circuit.add_var(self._free(name), value.node), value.signed)

    def read(self, bits: Clbit | Bits) -> Measured:
        self.settle()
        return Measured(self._named(bits))

    def append(self, operation: Any, qubits: Sequence[Qubit], size: int = 1) -> None:
        self.count(size)
        self.circuit.append(operation, qubits)

    def measure(self, qubit: Qubit, bit: Clbit) -> None:
        self._write([bit])
        self.count()
        self.circuit.append(Measure(), [qubit], [bit])

    def store(self, target: Clbit | Bits | Measured, value: Measured) -> None:
        if not isinstance(target, Measured):
            self._write(target if isinstance(target, Bits) else [target])
        self.count()
        place = target.node if isinstance(target, Measured) else self._named(target)
        self.circuit.store(place, value.node)

    def clear_later(self, bits: Clbit | Bits) -> None:
        """Make them 0, unless they are written before anything could tell."""
        for bit in bits if isinstance(bits, Bits) else [bits]:
            if self._loops or bit in self._written:
                self._to_clear[bit] = None

    def settle(self) -> None:
        for bit in list(self._to_clear):
            self.store(bit, Measured(expr.lift(False)))

    def count(self, size: int = 1) -> None:
        """Note the one instruction that is about to be added."""
        self.size += size
        limits.check_instructions(self.size)
        (self.inner_lines if self.depth else self.lines).append(self._line())

    def begin_control_flow(self) -> None:
        self.settle()
        self.count()

    @contextlib.contextmanager
    def block(self, scope: Any, *, loop: bool = False) -> Iterator[Any]:
        """Enter one of Qiskit's scopes."""
        limits.check_nesting(self.depth + 1)
        with scope as given:
            self.depth += 1
            self._loops += loop
            yield given
            self.settle()
            self._loops -= loop
            self.depth -= 1

    def _write(self, bits: Iterable[Clbit]) -> None:
        for bit in bits:
            self._written.add(bit)
            self._to_clear.pop(bit, None)

    def _named(self, bits: Clbit | Bits) -> expr.Expr:
        """An expression can name several bits only as a register."""
        if isinstance(bits, Clbit):
            return expr.lift(bits)
        if bits not in self._registers:
            self.new_alias("bits", bits)
        return expr.lift(self._registers[bits])

    def _address(self, *, physical: bool) -> None:
        if self._physical not in (None, physical):
            raise Unsupported("physical qubits beside declared ones", "Use only one kind.")
        self._physical = physical

    def _free(self, wanted: str) -> str:
        """Older Qiskit takes only the names of OpenQASM 2, and its importer escapes others so."""
        name = stem = wanted if re.match("[a-z]", wanted) else f"esc_{wanted}"
        while name in self._names:
            self._names[stem] += 1
            name = f"{stem}_{self._names[stem]}"
        self._names[name] = 1
        return name
