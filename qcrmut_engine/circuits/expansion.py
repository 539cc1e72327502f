"""Opening custom, library and legacy gates, down to the mutable ones."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlFlowOp, Operation
from qiskit.circuit.library import CPhaseGate, CU1Gate, PhaseGate, U1Gate, U2Gate, U3Gate, UGate

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.blocks import around, inside
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.declarations import empty_like
from qcrmut_engine.circuits.gates import has_open_control
from qcrmut_engine.circuits.instruction import can_open
from qcrmut_engine.circuits.portable import portable_circuit, portable_operation
from qcrmut_engine.errors import InputError

# Their definitions would give the same matrix in more gates, or in a less telling one.
_SUCCESSORS = {
    U1Gate: PhaseGate,
    U2Gate: lambda phi, lam: UGate(math.pi / 2, phi, lam),
    U3Gate: UGate,
    CU1Gate: CPhaseGate,
}
Lines = list[int | None]


def expanded(
    circuit: QuantumCircuit,
    lines: Sequence[int | None] | None = None,
    inner_lines: Sequence[int | None] = (),
    most: int | None = None,
) -> tuple[QuantumCircuit, Lines, Lines]:
    """The circuit with the same behaviour, and its lines as `Circuit.from_qiskit` takes them.

    Each new instruction has the line of the gate that it came from. Past `most`
    instructions, it stops with an `InputError`.
    """
    expansion, result = _Expansion(most), empty_like(circuit)
    outer, inner = iter(lines or ()), iter(inner_lines)
    for item in portable_circuit(circuit).data:
        expansion.add(result, item, next(outer, None), inner)
    return result, expansion.lines, expansion.inner_lines


def expanded_as_loaded(circuit: Circuit, most: int | None = None) -> Circuit | None:
    """What `load` gives with `expand`, from what it gave without. The notices stay as they are.

    None where that takes the file: the circuit no longer has the fillings of placeholders inside
    gates, the places of its final measurements, or the noise model for other wires.
    """
    assert not circuit.locks
    lines = [item.line for item in circuit.loaded]
    inner_lines = [item.line for item in inside(circuit.loaded)]
    whole, lines, inner_lines = expanded(circuit.to_qiskit(), lines, inner_lines, most)
    opened = Circuit.from_qiskit(whole, lines=lines, inner_lines=inner_lines)
    if (
        len(opened.placeholders) != len(circuit.placeholders)
        or opened.measurements != circuit.measurements
        or opened.wires.numbers != circuit.wires.numbers
    ):
        return None
    source = circuit.source and replace(circuit.source, expand=True, plain=False)
    return replace(circuit, registers=opened.registers, loaded=opened.loaded, source=source)


class _Expansion:
    def __init__(self, most: int | None) -> None:
        self._most = most
        self.lines: Lines = []
        self.inner_lines: Lines = []
        self._open_blocks = 0

    def add(
        self,
        result: QuantumCircuit,
        item: CircuitInstruction,
        line: int | None,
        inner_lines: Iterator[int | None],
        depth: int = 0,
    ) -> None:
        """`inner_lines` goes on with the lines of what the item's blocks hold."""
        limits.check_nesting(depth)
        operation = _modern(item.operation)
        if can_open(operation):
            self._add_definition(result, item, line, depth)
            return
        (self.inner_lines if self._open_blocks else self.lines).append(line)
        limits.check_instructions(count := len(self.lines) + len(self.inner_lines))
        if self._most is not None and count > self._most:
            raise InputError(f"Expanded, it has more than {self._most:,} instructions.")
        if isinstance(operation, ControlFlowOp):
            blocks = [self._block(block, inner_lines, depth + 1) for block in operation.blocks]
            operation = around(operation, blocks)
        result._append(CircuitInstruction(operation, item.qubits, item.clbits))

    def _block(
        self, block: QuantumCircuit, lines: Iterator[int | None], depth: int
    ) -> QuantumCircuit:
        result = block.copy_empty_like()
        self._open_blocks += 1
        for item in block.data:
            self.add(result, item, next(lines, None), lines, depth)
        self._open_blocks -= 1
        return result

    def _add_definition(
        self, result: QuantumCircuit, item: CircuitInstruction, line: int | None, depth: int
    ) -> None:
        definition = item.operation.definition
        if not self._open_blocks:  # a branch's phase never shows, and may hold a loop's counter
            result.global_phase += definition.global_phase
        outer = dict(zip(definition.qubits, item.qubits, strict=True))
        outer |= dict(zip(definition.clbits, item.clbits, strict=True))
        for inner in definition.data:
            opened = inner.operation
            if isinstance(opened, ControlFlowOp):  # `compose` maps its condition as well
                alone = definition.copy_empty_like()
                alone.global_phase = 0
                self.add(alone, inner, line, iter(()), depth + 1)
                result.compose(alone, item.qubits, item.clbits, inplace=True)
                continue
            # A library gate's definition may hold Cliffords and annotated operations.
            if can_open(opened) and getattr(opened, "definition", None) is None:
                opened = portable_operation(opened)
            qubits, clbits = ([outer[bit] for bit in bits] for bits in (inner.qubits, inner.clbits))
            self.add(result, CircuitInstruction(opened, qubits, clbits), line, iter(()), depth + 1)


def _modern(operation: Operation) -> Operation:
    successor = _SUCCESSORS.get(getattr(operation, "base_class", None))
    if successor is None or has_open_control(operation):
        return operation
    return successor(*operation.params)
