"""Rewriting instructions as ones that Aer runs correctly.

Aer goes by an instruction's name. It would run a user's own `x` as X, ignore an open control,
and fail a whole batch over an `iswap`. So a gate passes only when its type is known to be safe,
and anything else becomes a matrix or its definition. Nothing is optimised away.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Delay, Gate, Operation, Reset
from qiskit.circuit import Instruction as QiskitInstruction
from qiskit.circuit.library import MCXGate, UnitaryGate

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GateType, has_open_control
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.errors import InputError

NOT_NATIVE = {"iswap", "dcx", "ch", "cs", "csdg"}
_WIDEST_MATRIX = 5


def lower_body(circuit: Circuit, filling: str | None) -> list[list[Instruction]]:
    """What runs at each position of a static circuit, once its input has 0 where it resets."""
    steps = [list(circuit.filled(item, filling)) for item in circuit.body]
    for position in circuit.leading_resets:
        steps[position] = _without_resets(circuit.body[position])
    return [list(lower(step)) for step in steps]


def _without_resets(item: Instruction) -> list[Instruction]:
    if isinstance(item.operation, Reset):
        return []
    return [part for part in item.parts(item.operation.definition) if part.unitary]


def lower(instructions: Iterable[Instruction]) -> Iterator[Instruction]:
    for item in instructions:
        operation = item.operation
        if item.symbolic:  # it has no matrix until a loop binds its counter
            native = item.gate is not None
            yield from [item] if native else lower(item.parts(operation.definition))
        elif item.gate is not None:
            yield Instruction(_native(item.gate, item.angles), item.qubits)
        elif item.kind == "barrier" or isinstance(operation, Delay) or not item.qubits:
            continue
        elif item.kind == "placeholder":
            raise InputError(
                f"'{item.name}' has no definition, and lies inside another gate or a filling. "
                "Define it, or move it to the circuit itself, where it is a placeholder."
            )
        elif is_wide_mcx(operation):
            yield Instruction(MCXGate(operation.num_ctrl_qubits), item.qubits)
        elif _best_as_matrix(operation):
            yield Instruction(matrix_gate(operation.to_matrix()), item.qubits)
        else:
            yield from lower(item.parts(_definition(operation)))


def matrix_gate(matrix: NDArray[np.complex128]) -> UnitaryGate:
    # Aer reads a read-only array transposed, and Qiskit's constant matrices are read-only.
    return UnitaryGate(np.array(matrix, complex, order="C"), check_input=False)


def is_wide_mcx(operation: Operation) -> bool:
    return (
        type(operation) is MCXGate and operation.num_qubits > 3 and not has_open_control(operation)
    )


def _best_as_matrix(operation: Operation) -> bool:
    if isinstance(operation, UnitaryGate):
        return True
    if not (hasattr(operation, "__array__") and isinstance(operation, Gate)):
        return False
    # A gate from an OpenQASM 2 file only makes its matrix from its definition.
    from_file = operation.base_class.__module__.startswith("qiskit.qasm2")
    return not from_file and (
        operation.num_qubits <= _WIDEST_MATRIX or operation.definition is None
    )


@lru_cache(maxsize=4096)
def _native(gate: GateType, angles: tuple[float, ...]) -> Operation:
    built = gate.build(angles)
    return matrix_gate(built.to_matrix()) if gate.name in NOT_NATIVE else built


def _definition(operation: Operation) -> QuantumCircuit:
    if isinstance(operation, QiskitInstruction) and operation.definition is not None:
        return operation.definition
    alone = QuantumCircuit(operation.num_qubits)
    alone.append(operation, alone.qubits)
    return transpile(
        alone, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False
    )
