"""Conditions on single gates, as Qiskit wrote them before 2.0, turned into control flow."""

from __future__ import annotations

import copyreg
from collections.abc import Mapping
from typing import TYPE_CHECKING

from qiskit import QuantumCircuit
from qiskit.circuit import (
    CASE_DEFAULT,
    CircuitInstruction,
    ClassicalRegister,
    Clbit,
    ControlFlowOp,
    IfElseOp,
    Operation,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr

if TYPE_CHECKING:
    Condition = tuple[ClassicalRegister | Clbit, int]


def _default_case() -> object:
    return CASE_DEFAULT


# Qiskit tells the default case by its identity, which a copy sent to a worker would lose.
copyreg.pickle(type(CASE_DEFAULT), lambda _: (_default_case, ()))


def gate_condition(operation: Operation) -> Condition | None:
    """What `c_if` left on an operation."""
    if isinstance(operation, (IfElseOp, WhileLoopOp)):  # they keep their own in the same place
        return None
    # The public `condition` warns from Qiskit 1.3 on.
    return getattr(operation, "_condition", None)


def conditioned(item: CircuitInstruction, condition: Condition) -> CircuitInstruction:
    """An `if` around one instruction."""
    target = condition[0]
    registers = [target] if isinstance(target, ClassicalRegister) else []
    clbits = list(dict.fromkeys([*(target if registers else [target]), *item.clbits]))
    body = QuantumCircuit(list(item.qubits), clbits, *registers)
    body._append(item)
    return CircuitInstruction(IfElseOp(condition, body), item.qubits, clbits)


def without_gate_conditions(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same circuit, instruction for instruction, in which only control flow has conditions."""
    items = list(circuit.data)
    rewritten = [as_control_flow(item) for item in items]
    if all(new is old for new, old in zip(rewritten, items)):
        return circuit
    result = circuit.copy_empty_like()
    for item in rewritten:
        result._append(item)
    return result


def as_control_flow(item: CircuitInstruction) -> CircuitInstruction:
    operation = item.operation
    if (condition := gate_condition(operation)) is not None:
        bare = operation.to_mutable()
        bare._condition = None
        return conditioned(as_control_flow(item.replace(operation=bare)), condition)
    if isinstance(operation, ControlFlowOp):
        old = operation.blocks
        new = [without_gate_conditions(block) for block in old]
        if any(a is not b for a, b in zip(new, old)):
            item = item.replace(operation=operation.replace_blocks(new))
        return _with_tested_bits(item)
    return item


def _with_tested_bits(item: CircuitInstruction) -> CircuitInstruction:
    """An `if` need not list the bits that it tests, whose measurements would then look final."""
    operation = item.operation
    if not isinstance(operation, IfElseOp) or not isinstance(operation.condition, tuple):
        return item
    target = operation.condition[0]
    tested = [target] if isinstance(target, Clbit) else target
    if not (missing := [bit for bit in tested if bit not in item.clbits]):
        return item
    blocks = [block.copy() for block in operation.blocks]
    for block in blocks:
        block.add_bits([Clbit() if bit in block.clbits else bit for bit in missing])
    widened = IfElseOp(operation.condition, *blocks, label=operation.label)
    return CircuitInstruction(widened, item.qubits, [*item.clbits, *missing])


def moved(
    item: CircuitInstruction, bits: Mapping[Clbit, Clbit], outer: QuantumCircuit
) -> Operation:
    """The operation for use in another circuit, where `bits` gives each bit's new place.

    An `if` names the bits that it tests. Aer looks even a nested one's up in the whole circuit.
    """
    operation = item.operation
    if not isinstance(operation, ControlFlowOp) or all(bits[bit] == bit for bit in item.clbits):
        return operation
    clbits = [bits[bit] for bit in item.clbits]
    blocks = [_moved_block(block, clbits, outer) for block in operation.blocks]
    if not isinstance(operation, IfElseOp) or not isinstance(operation.condition, tuple):
        return operation.replace_blocks(blocks)
    target, value = operation.condition
    tested = [bits[bit] for bit in ([target] if isinstance(target, Clbit) else target)]
    for register in outer.cregs:
        if list(register) == tested:
            return IfElseOp((register, int(value)), *blocks)
    # No register has just these bits, so they are tested one inside the other.
    body, *otherwise = reachable_blocks(operation, blocks)
    for place in range(1, len(tested)):
        inner = IfElseOp((tested[place], value >> place & 1), body, *otherwise)
        body = body.copy_empty_like()
        body._append(CircuitInstruction(inner, body.qubits, clbits))
    return IfElseOp((tested[0], value & 1), body, *otherwise)


def reachable_blocks(
    operation: ControlFlowOp, blocks: list[QuantumCircuit]
) -> list[QuantumCircuit]:
    """The blocks, safe for a test that drops the high bits of a value too large for its register.

    Such an `if` never holds, so both of its sides become the `else`.
    """
    if isinstance(operation, IfElseOp) and isinstance(operation.condition, tuple):
        target, value = operation.condition
        if isinstance(target, ClassicalRegister) and value >> len(target):
            return [blocks[1]] * 2 if blocks[1:] else [blocks[0].copy_empty_like()]
    return blocks


def _moved_block(
    block: QuantumCircuit, clbits: list[Clbit], outer: QuantumCircuit
) -> QuantumCircuit:
    registers = [register for register in outer.cregs if set(register) <= set(clbits)]
    result = QuantumCircuit(list(block.qubits), clbits, *registers)
    bits = dict(zip(block.clbits, clbits))
    for item in block.data:
        places = [bits[bit] for bit in item.clbits]
        result._append(CircuitInstruction(moved(item, bits, result), item.qubits, places))
    return result


def named_clbits(node: expr.Expr) -> list[Clbit]:
    """The bits that an expression names, alone or in their registers."""
    named = [variable.var for variable in expr.iter_vars(node)]
    in_registers = [bit for each in named if isinstance(each, ClassicalRegister) for bit in each]
    return [*(each for each in named if isinstance(each, Clbit)), *in_registers]
