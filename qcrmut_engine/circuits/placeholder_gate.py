"""The placeholder that a user writes in their own code."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from qiskit.circuit import Bit, CircuitInstruction, Gate, Instruction

from qcrmut_engine.circuits.gates import is_gate_name
from qcrmut_engine.errors import InputError


def placeholder(
    qubits: int | Iterable[Any],
    name: str = "Input",
    clbits: int | Iterable[Any] | None = None,
    params: Sequence[Any] | None = None,
    label: str | None = None,
) -> Any:
    """A named instruction that is never mutated, and that tests can fill.

    Give the qubits themselves, `circuit.append(placeholder([0, 1], "oracle"))`, or their
    number, `circuit.append(placeholder(2, "oracle"), [0, 1])`.
    """
    check_name(name)
    on_qubits, on_clbits = _bits(qubits), _bits(clbits or 0)
    if not on_qubits:
        raise InputError(f"Placeholder '{name}' has no qubits. Give it at least one.")
    values = list(params or ())
    if on_clbits:
        operation = Instruction(name, len(on_qubits), len(on_clbits), values, label=label)
    else:
        operation = Gate(name, len(on_qubits), values, label=label)
    if isinstance(qubits, int):
        return operation
    return CircuitInstruction(operation, on_qubits, on_clbits)


def _bits(bits: int | Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(bits, Bit):
        return (bits,)
    return tuple(range(bits) if isinstance(bits, int) else bits)


def check_name(name: str) -> None:
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise InputError("A placeholder needs a name on one line, such as 'oracle'.")
    if is_gate_name(name):
        raise InputError(f"'{name}' is a gate's name. Give the placeholder another one.")
