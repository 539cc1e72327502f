"""Comparing Qiskit circuits. Unlike `==`, this does not go by the names that Qiskit numbers."""

from __future__ import annotations

import re
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.gates import standard_name


def lasting_name(name: str) -> str:
    """Without the serial number of an unnamed circuit, which changes with the code before it."""
    return re.sub(r"circuit-[\d-]+", "circuit", name)


def same_gates(one: QuantumCircuit, other: QuantumCircuit, depth: int = 0) -> bool:
    """Their global phases count only inside gates, which may be controlled."""
    sizes = [(each.num_qubits, each.num_clbits, len(each.data)) for each in (one, other)]
    return (
        sizes[0] == sizes[1]
        and depth < limits.NESTING
        and (not depth or _value(one.global_phase) == _value(other.global_phase))
        and all(
            _places(one, ours) == _places(other, theirs)
            and same_operation(ours.operation, theirs.operation, depth)
            for ours, theirs in zip(one.data, other.data)
        )
    )


def _places(circuit: QuantumCircuit, item: Any) -> list[int]:
    return [circuit.find_bit(bit).index for bit in (*item.qubits, *item.clbits)]


def same_operation(one: Any, other: Any, depth: int = 0) -> bool:
    if type(one) is not type(other) or _traits(one) != _traits(other):
        return False
    if standard_name(one):
        return list(map(_value, one.params)) == list(map(_value, other.params))
    parts = [getattr(each, "_definition", None) for each in (one, other)]
    if isinstance(one, ControlFlowOp) or parts[0] is None or parts[1] is None:
        return bool(one == other)
    return same_gates(parts[0], parts[1], depth + 1)


def _traits(operation: Any) -> tuple[Any, ...]:
    """Noise attaches by the label or the name."""
    names = [lasting_name(getattr(operation, each, None) or "") for each in ("name", "label")]
    condition = repr(getattr(operation, "_condition", None))
    return (
        *names,
        condition,
        getattr(operation, "ctrl_state", None),
        getattr(operation, "_unit", None),
    )


def _value(angle: Any) -> Any:
    """A parameter is equal only to itself, but prints like its twin."""
    return str(angle) if getattr(angle, "parameters", None) else float(angle)
