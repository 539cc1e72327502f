"""What a Qiskit circuit declares besides its instructions: bits, registers and parameters."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp, ForLoopOp, Parameter


def empty_like(circuit: QuantumCircuit) -> QuantumCircuit:
    """The bits, registers and global phase. A subclass would bring its own behaviour along."""
    if type(circuit) is QuantumCircuit:
        return circuit.copy_empty_like()
    empty = QuantumCircuit(list(circuit.qubits), list(circuit.clbits), name=circuit.name)
    for register in (*circuit.qregs, *circuit.cregs):
        empty.add_register(register)
    for variable in getattr(circuit, "iter_declared_vars", tuple)():  # Qiskit 0.x has none
        empty.add_uninitialized_var(variable)
    empty.global_phase = circuit.global_phase
    return empty


def free_parameters(circuit: QuantumCircuit) -> list[Parameter]:
    """Those that need a value. Older Qiskit lists the variables of `for` loops among them."""
    if not circuit.parameters:
        return []
    counters = set(_loop_variables(circuit))
    return [parameter for parameter in circuit.parameters if parameter not in counters]


def _loop_variables(circuit: QuantumCircuit) -> Iterator[Parameter | None]:
    for item in circuit.data:
        operation = item.operation
        if isinstance(operation, ForLoopOp):
            yield operation.params[1]
        if isinstance(operation, ControlFlowOp):
            for block in operation.blocks:
                yield from _loop_variables(block)
