"""Rewriting a circuit with only the types that QPY is known to give back unchanged.

QPY stores an operation as its class's name and its parameters. That loses a user's own matrix,
takes a user's class named `XGate` for Qiskit's, and drops the other arguments of library gates.
"""

from __future__ import annotations

import base64
import io
import re
from numbers import Real
from typing import Any

import qiskit.circuit
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    BreakLoopOp,
    CircuitInstruction,
    ContinueLoopOp,
    ControlFlowOp,
    ControlledGate,
    ControlModifier,
    Delay,
    Gate,
    Instruction,
    Measure,
    Operation,
    ParameterExpression,
    PowerModifier,
    Reset,
)
from qiskit.circuit.library import Initialize, MCPhaseGate, MCXGate, UGate, UnitaryGate
from qiskit.quantum_info import Clifford, Operator

from qcrmut_engine.circuits.conditions import as_control_flow
from qcrmut_engine.circuits.declarations import empty_like
from qcrmut_engine.circuits.gates import STANDARD_NAMES, has_open_control
from qcrmut_engine.errors import InputError

_KEPT = {*STANDARD_NAMES, Barrier, BreakLoopOp, ContinueLoopOp}
_KEPT |= {Initialize, MCPhaseGate, MCXGate, UnitaryGate}
_KEPT.add(getattr(qiskit.circuit, "Store", Barrier))  # Qiskit 0.x has none
_PORTABLE_QPY = 13  # the newest that every supported Qiskit reads


def portable_circuit(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same circuit, instruction for instruction, without classes that QPY could lose."""
    plain = empty_like(circuit)
    plain.metadata = {}  # may hold anything, and QPY takes only JSON
    for item in map(as_control_flow, circuit.data):
        operation = portable_operation(item.operation)
        plain._append(CircuitInstruction(operation, item.qubits, item.clbits))
    return plain


def portable_qpy(circuit: QuantumCircuit) -> bytes:
    """The circuit in a QPY version that every supported Qiskit reads, if that can hold it."""
    stream = io.BytesIO()
    if qpy.common.QPY_VERSION > _PORTABLE_QPY:
        try:
            qpy.dump(circuit, stream, version=max(_PORTABLE_QPY, qpy.QPY_COMPATIBILITY_VERSION))
            return stream.getvalue()
        except (qpy.QpyError, ValueError):  # it uses something newer
            stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return stream.getvalue()


def portable_base64(circuit: QuantumCircuit) -> str:
    return base64.b64encode(portable_qpy(portable_circuit(circuit))).decode()


def portable_operation(operation: Operation) -> Operation:
    if isinstance(operation, Delay) and operation.unit != "dt":  # QPY drops the unit
        wait = Instruction(
            "delay", 1, 0, label=f"delay[{operation.unit}]", params=_angles(operation.params)
        )
        wait.definition = QuantumCircuit(1)
        return wait
    kind = getattr(operation, "base_class", type(operation))
    # Older Qiskit reads these two back with every control closed.
    if kind in _KEPT and not (kind in (MCPhaseGate, MCXGate) and has_open_control(operation)):
        return operation
    if isinstance(operation, ControlFlowOp):
        return operation.replace_blocks([portable_circuit(block) for block in operation.blocks])
    if isinstance(operation, AnnotatedOperation):
        return portable_operation(_apply_modifiers(operation))
    if isinstance(operation, Clifford):
        return portable_operation(operation.to_circuit().to_gate())
    if isinstance(operation, (Measure, Reset)):
        return Measure() if isinstance(operation, Measure) else Reset()
    from_aer = kind.__module__.startswith("qiskit_aer.")
    if isinstance(operation, Barrier) or (from_aer and operation.name.startswith("save_")):
        return Barrier(operation.num_qubits)  # saving a state leaves it as it was
    if from_aer or not isinstance(operation, Instruction):
        raise InputError(
            f"'{operation.name}' is not an instruction that QCRMut can run. Write it with gates."
        )
    if isinstance(operation, ControlledGate) and (controlled := _plain_controlled(operation)):
        return controlled
    params = _angles(operation.params)
    if isinstance(operation, Gate):
        plain = Gate(operation.name, operation.num_qubits, params, label=operation.label)
    else:
        sizes = operation.num_qubits, operation.num_clbits
        plain = Instruction(operation.name, *sizes, params, label=operation.label)
    plain.definition = _definition(operation)
    return plain


def _plain_controlled(gate: ControlledGate) -> ControlledGate | None:
    """Keeps the controls apart from the target, so that they can still be drawn as such."""
    base = portable_operation(gate.base_gate)
    if gate.num_ctrl_qubits + base.num_qubits != gate.num_qubits or not isinstance(base, Gate):
        return None
    if isinstance(base, UGate) and len(base.params) != 3:
        return None  # controlling `cu` leaves its fourth angle on a base that cannot be rebuilt
    closed = gate.to_mutable()
    closed.ctrl_state = None  # the stored definition is the one with every control closed
    return ControlledGate(
        closed.name,
        gate.num_qubits,
        base.params,
        label=gate.label,
        num_ctrl_qubits=gate.num_ctrl_qubits,
        definition=_definition(closed),
        ctrl_state=gate.ctrl_state,
        base_gate=base,
    )


def _definition(operation: Instruction) -> QuantumCircuit | None:
    definition = operation.definition
    if definition is None and hasattr(operation, "__array__"):
        definition = QuantumCircuit(operation.num_qubits)
        definition.unitary(Operator(operation), definition.qubits)
    return None if definition is None else portable_circuit(definition)


def _apply_modifiers(operation: AnnotatedOperation) -> Gate:
    gate = portable_operation(operation.base_op)
    for modifier in operation.modifiers:
        if isinstance(modifier, ControlModifier):
            gate = gate.control(
                modifier.num_ctrl_qubits, ctrl_state=modifier.ctrl_state, annotated=False
            )
        elif isinstance(modifier, PowerModifier):
            gate = gate.power(modifier.power)
        else:
            gate = gate.inverse()
    return gate


def _angles(params: list[Any]) -> list[Any]:
    """The parameters, where they are angles. Matrices and the like live on in the definition."""
    if all(isinstance(param, (Real, ParameterExpression)) for param in params):
        return [each if isinstance(each, ParameterExpression) else float(each) for each in params]
    return []


def delay_of(operation: Operation) -> Delay | None:
    """The delay that this is, or that `portable_operation` made it from."""
    if isinstance(operation, Delay):
        return operation
    if operation.name != "delay" or isinstance(operation, Gate) or len(operation.params) != 1:
        return None
    unit = re.fullmatch(r"delay\[([munp]?s)\]", operation.label or "")
    return Delay(operation.params[0], unit[1] if unit else "s")
