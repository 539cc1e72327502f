"""Qiskit's standard operations, the 37 mutable gates among them, and how each is recognised."""

from __future__ import annotations

from dataclasses import dataclass

from qiskit.circuit import ControlledGate, Gate, Instruction, Operation
from qiskit.circuit.library import get_standard_gate_name_mapping

# (qubits, angles): names. Stored campaigns refer to a gate by its place here, so only append.
_CLASSES = {
    (1, 0): "x h z y t sx sdg s tdg sxdg",
    (1, 1): "p rz ry rx",
    (1, 2): "r",
    (1, 3): "u",
    (2, 0): "swap iswap dcx cz cy cx ch cs csx csdg",
    (2, 1): "rzz rzx ryy rxx crz cry crx cp",
    (3, 0): "cswap ccx ccz",
}
STANDARD_OPERATIONS: dict[str, Instruction] = get_standard_gate_name_mapping()
"""One of each of Qiskit's standard gates by name, with `measure`, `reset` and `delay`."""
STANDARD_GATES = {name: op for name, op in STANDARD_OPERATIONS.items() if isinstance(op, Gate)}
STANDARD_NAMES = {op.base_class: name for name, op in STANDARD_OPERATIONS.items()}
"""The name of each standard operation's class."""


@dataclass(frozen=True)
class GateType:
    """One mutable gate. Gates with the same arity and number of angles form a class."""

    code: int
    name: str
    arity: int
    angles: int

    def build(self, angles: tuple[float, ...] = ()) -> Gate:
        return STANDARD_OPERATIONS[self.name].base_class(*angles)

    @property
    def classmates(self) -> tuple[GateType, ...]:
        names = _CLASSES[self.arity, self.angles].split()
        return tuple(GATE_BY_NAME[name] for name in names if name != self.name)

    @property
    def placements(self) -> tuple[tuple[int, ...], ...]:
        """The distinct orders in which the gate can take a sorted set of qubits."""
        if self.arity == 1:
            return ((0,),)
        if self.arity == 2:
            return ((0, 1),) if self.name == "swap" else ((0, 1), (1, 0))
        if self.name == "cswap":
            return ((0, 1, 2), (1, 0, 2), (2, 0, 1))
        return ((1, 2, 0), (0, 2, 1), (0, 1, 2))

    def canonical(self, qubits: tuple[int, ...]) -> tuple[int, ...]:
        """The qubits with the interchangeable ones sorted, as `placements` gives them."""
        if self.name == "swap":
            return tuple(sorted(qubits))
        if self.name == "cswap":
            return (qubits[0], *sorted(qubits[1:]))
        if self.arity == 3:
            return (*sorted(qubits[:2]), qubits[2])
        return qubits


_SHAPES = {name: shape for shape, names in _CLASSES.items() for name in names.split()}
GATES = tuple(GateType(code, name, *shape) for code, (name, shape) in enumerate(_SHAPES.items()))
GATE_BY_NAME = {gate.name: gate for gate in GATES}
_GATE_BY_CLASS = {STANDARD_OPERATIONS[gate.name].base_class: gate for gate in GATES}


def has_open_control(operation: Operation) -> bool:
    return (
        isinstance(operation, ControlledGate)
        and operation.ctrl_state != 2**operation.num_ctrl_qubits - 1
    )


def mutable_type(operation: Operation) -> GateType | None:
    """The mutable gate that this is, by its type: a user's own gate may well be named `x`."""
    gate = _GATE_BY_CLASS.get(getattr(operation, "base_class", None))
    return None if gate is None or has_open_control(operation) else gate


def standard_name(operation: Operation) -> str | None:
    """The standard operation that this is, by its type. An open control makes it another."""
    kind = None if has_open_control(operation) else getattr(operation, "base_class", None)
    return STANDARD_NAMES.get(kind)


def is_gate_name(name: str) -> bool:
    """Whether Qiskit gives this name to a gate or instruction of its own."""
    return name.lower() in (*STANDARD_OPERATIONS, "barrier", "unitary", "initialize")
