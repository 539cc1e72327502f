"""Conditions on single gates, as Qiskit wrote them before 2.0, turned into control flow."""

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ClassicalRegister, Clbit, ControlFlowOp, IfElseOp

Condition = tuple[ClassicalRegister | Clbit, int]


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
    if all(new is old for new, old in zip(rewritten, items, strict=True)):
        return circuit
    result = circuit.copy_empty_like()
    for item in rewritten:
        result._append(item)
    return result


def as_control_flow(item: CircuitInstruction) -> CircuitInstruction:
    operation = item.operation
    if isinstance(operation, ControlFlowOp):
        old = operation.blocks
        new = [without_gate_conditions(block) for block in old]
        same = all(a is b for a, b in zip(new, old, strict=True))
        return item if same else item.replace(operation=operation.replace_blocks(new))
    # The public `condition` warns from Qiskit 1.3 on.
    if (condition := getattr(operation, "_condition", None)) is None:
        return item
    bare = operation.to_mutable()
    bare._condition = None
    return conditioned(item.replace(operation=bare), condition)
