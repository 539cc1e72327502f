"""Opening custom, library and legacy gates, down to the mutable ones."""

import math
from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlFlowOp, Operation
from qiskit.circuit.library import CPhaseGate, CU1Gate, PhaseGate, U1Gate, U2Gate, U3Gate, UGate

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.circuit import empty_like
from qcrmut_engine.circuits.gates import has_open_control
from qcrmut_engine.circuits.instruction import can_open
from qcrmut_engine.circuits.portable import portable_circuit, portable_operation

# Their definitions would give the same matrix in more gates, or in a less telling one.
_SUCCESSORS = {
    U1Gate: PhaseGate,
    U2Gate: lambda phi, lam: UGate(math.pi / 2, phi, lam),
    U3Gate: UGate,
    CU1Gate: CPhaseGate,
}


def expanded(
    circuit: QuantumCircuit, lines: Sequence[int | None] | None = None
) -> tuple[QuantumCircuit, list[int | None]]:
    """The circuit with the same unitary, and for each instruction the line of its outer gate."""
    result = empty_like(circuit)
    new_lines: list[int | None] = []
    for at, item in enumerate(portable_circuit(circuit).data):
        _add(result, item, 0)
        new_lines += [lines[at] if lines else None] * (len(result.data) - len(new_lines))
    return result, new_lines


def _add(result: QuantumCircuit, item: CircuitInstruction, depth: int) -> None:
    limits.check_nesting(depth)
    operation = _modern(item.operation)
    if not can_open(operation):
        result._append(item.replace(operation=operation))
        limits.check_instructions(len(result.data))
        return
    definition = operation.definition
    result.global_phase += definition.global_phase
    outer = dict(zip(definition.qubits, item.qubits, strict=True))
    outer |= dict(zip(definition.clbits, item.clbits, strict=True))
    for inner in definition.data:
        if isinstance(inner.operation, ControlFlowOp):  # `compose` maps its condition as well
            alone = definition.copy_empty_like()
            alone.global_phase = 0
            alone._append(inner)
            result.compose(alone, item.qubits, item.clbits, inplace=True)
        else:
            qubits, clbits = ([outer[bit] for bit in bits] for bits in (inner.qubits, inner.clbits))
            # A library gate's definition may hold Cliffords and annotated operations.
            opened = inner.operation
            if can_open(opened) and getattr(opened, "definition", None) is None:
                opened = portable_operation(opened)
            _add(result, CircuitInstruction(opened, qubits, clbits), depth + 1)


def _modern(operation: Operation) -> Operation:
    successor = _SUCCESSORS.get(getattr(operation, "base_class", None))
    if successor is None or has_open_control(operation):
        return operation
    return successor(*operation.params)
