"""How large a circuit and its file may be."""

from __future__ import annotations

from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp, Operation

from qcrmut_engine.errors import InputError

FILE_BYTES = 50_000_000
QUBITS = 1_000
WIRES = 10_000
"""Those that are set aside count too."""
CLBITS = 10_000
INSTRUCTIONS = 200_000
"""Those inside definitions and blocks count too, once for each use."""
NESTING = 50
LOAD_SECONDS = 60.0
LOAD_MEMORY_BYTES = 2_000_000_000


def check_bits(qubits: int, clbits: int = 0) -> None:
    for count, limit, noun in ((qubits, WIRES, "qubits"), (clbits, CLBITS, "classical bits")):
        if count > limit:
            raise InputError(
                f"The circuit has {count:,} {noun}, and the limit is {limit:,}. Use a smaller one."
            )


def check_used_qubits(count: int) -> None:
    if count > QUBITS:
        raise InputError(
            f"The circuit uses {count:,} qubits, and the limit is {QUBITS:,}. Use a smaller one."
        )


def check_instructions(count: int) -> None:
    if count > INSTRUCTIONS:
        raise InputError(
            f"The circuit has more than {INSTRUCTIONS:,} instructions, "
            "counting those inside its gates. That is the limit: use a smaller one."
        )


def check_nesting(depth: int) -> None:
    if depth > NESTING:
        raise InputError(
            f"Gates, blocks or brackets are nested more than {NESTING} deep. "
            "That is the limit: flatten them."
        )


def check_circuit(circuit: QuantumCircuit) -> None:
    check_bits(circuit.num_qubits, circuit.num_clbits)
    check_instructions(len(circuit.data))
    _size(circuit, 0, {})


def _size(circuit: QuantumCircuit, depth: int, known: dict[int, tuple[QuantumCircuit, int]]) -> int:
    check_nesting(depth)
    if id(circuit) not in known:
        total = 0
        for item in circuit.data:
            total += sum(_size(part, depth + 1, known) for part in _parts(item.operation)) or 1
            check_instructions(total)
        known[id(circuit)] = circuit, total  # holding the circuit keeps its id from being reused
    return known[id(circuit)][1]


def _parts(operation: Operation) -> tuple[QuantumCircuit, ...]:
    if isinstance(operation, ControlFlowOp):
        return tuple(operation.blocks)
    if getattr(operation, "_standard_gate", None) is not None:
        return ()
    # Not `definition`, which would synthesise a matrix or a library gate only to count it.
    definition = getattr(operation, "_definition", None)
    return () if definition is None else (definition,)
