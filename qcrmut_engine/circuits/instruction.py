"""One instruction of a circuit, with its qubits as plain numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Literal

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, ControlFlowOp, Delay, Gate, Measure, Operation, Reset
from qiskit.circuit import Instruction as QiskitInstruction
from qiskit.circuit.library import IGate

from qcrmut_engine.circuits.conditions import gate_condition, moved, without_gate_conditions
from qcrmut_engine.circuits.gates import GateType, mutable_type
from qcrmut_engine.circuits.notation import format_angle

Kind = Literal["mutable", "immutable", "placeholder", "barrier"]

_NEVER_OPENED = (Barrier, ControlFlowOp, IGate, Measure, Reset)
_NEVER_OPENED_NAMES = {"delay", "store", "break_loop", "continue_loop"}
_MOST_ANGLES = 4  # those of `cu`


@dataclass(frozen=True, eq=False)
class Instruction:
    """An operation on numbered qubits.

    `origin` holds the positions, in the circuit as it was loaded, that this instruction stands
    for. `lock` names the `Lock` that made it, and `contents` is then its default filling.
    `own_blocks` stand in for the blocks of `operation`, once they have lines, origins or locks.
    """

    operation: Operation
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()
    line: int | None = None
    origin: tuple[int, ...] = ()
    lock: str | None = None
    contents: tuple["Instruction", ...] = ()
    own_blocks: "Blocks | None" = None

    @cached_property
    def blocks(self) -> "Blocks":
        """What control flow holds, with its barriers, on the whole circuit's qubits and bits."""
        if self.own_blocks is not None or not isinstance(self.operation, ControlFlowOp):
            return self.own_blocks or ()
        return tuple(tuple(self.parts(block)) for block in self.operation.blocks)

    def parts(self, inner: QuantumCircuit) -> Iterator["Instruction"]:
        """The instructions of a block or a definition of this one, on its qubits and bits."""
        for item in read_instructions(inner):
            qubits = tuple(self.qubits[at] for at in item.qubits)
            clbits = tuple(self.clbits[at] for at in item.clbits)
            yield Instruction(item.operation, qubits, clbits, self.line)

    @property
    def symbolic(self) -> bool:
        """Whether an angle depends on the counter of a `for` loop."""
        params = getattr(self.operation, "params", ())
        return not self.blocks and any(getattr(param, "parameters", None) for param in params)

    @cached_property
    def gate(self) -> GateType | None:
        return mutable_type(self.operation)

    @cached_property
    def kind(self) -> Kind:
        if self.gate is not None:
            return "mutable"
        if isinstance(self.operation, Barrier):
            return "barrier"
        return "placeholder" if is_placeholder(self.operation) else "immutable"

    @property
    def name(self) -> str:
        return str(self.operation.name)

    @property
    def angles(self) -> tuple[float, ...]:
        """The parameters, where they are a few real numbers and not a matrix or a block."""
        params = getattr(self.operation, "params", ())
        if len(params) <= _MOST_ANGLES and all(isinstance(param, Real) for param in params):
            return tuple(float(param) for param in params)
        return ()

    @property
    def label(self) -> str:
        """The name with its angles: `rx(3π/7)`."""
        if self.origin and self.lock == default_lock_name(self.origin[0]) and len(self.origin) == 1:
            return f"locked {self.contents[0].label}"
        if self.symbolic:
            return f"{self.name}({', '.join(map(_symbol_text, self.operation.params))})"
        angles = ", ".join(format_angle(angle) for angle in self.angles)
        return f"{self.name}({angles})" if angles else self.name

    @cached_property
    def unitary(self) -> bool:
        """False for what measures, resets or branches."""
        if self.contents:
            return all(instruction.unitary for instruction in self.contents)
        return is_unitary(self.operation)


Blocks = tuple[tuple[Instruction, ...], ...]


def _symbol_text(angle: Any) -> str:
    if not getattr(angle, "parameters", None):
        return format_angle(float(angle))
    return re.sub(r"_loop_i_\d+", "i", str(angle))  # Qiskit's name for an unnamed counter


def default_lock_name(position: int) -> str:
    return f"locked_{position}"


def read_instructions(circuit: QuantumCircuit) -> list[Instruction]:
    qubit = {bit: index for index, bit in enumerate(circuit.qubits)}
    clbit = {bit: index for index, bit in enumerate(circuit.clbits)}
    return [
        Instruction(
            item.operation,
            tuple(qubit[bit] for bit in item.qubits),
            tuple(clbit[bit] for bit in item.clbits),
        )
        for item in circuit.data
    ]


def laid_over(
    inner: QuantumCircuit, place: Instruction, outer: QuantumCircuit
) -> Iterator[Instruction]:
    """A filling or a definition, on the bits of the instruction of `outer` that it stands for."""
    inner = without_gate_conditions(inner)
    bits = {bit: outer.clbits[at] for bit, at in zip(inner.clbits, place.clbits, strict=False)}
    for item, read in zip(inner.data, read_instructions(inner), strict=True):
        yield Instruction(
            moved(item, bits, outer),
            tuple(place.qubits[qubit] for qubit in read.qubits),
            tuple(place.clbits[clbit] for clbit in read.clbits),
        )


def is_placeholder(operation: Operation) -> bool:
    """A placeholder is an opaque instruction: it has a name, but no definition and no matrix."""
    # OpenQASM 2's `opaque` makes a plain Gate too.
    return type(operation) in (Gate, QiskitInstruction) and operation.definition is None


def can_open(operation: Operation) -> bool:
    """Whether expanding would put other instructions in its place. No definition is built."""
    if isinstance(operation, _NEVER_OPENED) or mutable_type(operation) or is_placeholder(operation):
        return False
    return isinstance(operation, Gate) or operation.name not in _NEVER_OPENED_NAMES


def is_unitary(operation: Operation) -> bool:
    if isinstance(operation, Measure | Reset | ControlFlowOp) or gate_condition(operation):
        return False
    if isinstance(operation, Gate | Barrier | Delay) or is_placeholder(operation):
        return True
    if not isinstance(operation, QiskitInstruction):  # Clifford, annotated operations
        return True
    definition = operation.definition
    return definition is not None and all(is_unitary(item.operation) for item in definition.data)
