"""Setting aside the wires of a wide circuit that no instruction touches."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from qiskit import QuantumCircuit
from qiskit.circuit import (
    Barrier,
    BreakLoopOp,
    CircuitInstruction,
    ContinueLoopOp,
    Gate,
    QuantumRegister,
)

from qcrmut_engine.circuits.blocks import around, with_inner
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.circuits.wires import Wires

KEPT_WHOLE_UP_TO = 16  # wires


def kept_wires(circuit: QuantumCircuit, items: Sequence[Instruction], keep: Iterable[int]) -> Wires:
    """Those that `items` touch, and `keep`. A narrow or an empty circuit keeps all."""
    width = circuit.num_qubits
    used = {qubit for item in with_inner(items) if _touches(item) for qubit in item.qubits}
    used.update(number for number in keep if number < width)
    if width <= KEPT_WHOLE_UP_TO or len(used) in (0, width):
        return Wires(tuple(range(width)))
    declared = QuantumCircuit(list(circuit.qubits), metadata=circuit.metadata)
    for register in circuit.qregs:
        declared.add_register(register)
    declared._layout = circuit.layout  # Qiskit has no setter
    return Wires(tuple(sorted(used)), declared, physical=circuit.layout is not None)


def narrowing_notice(wires: Wires) -> str:
    idle = wires.total - len(wires.numbers)
    return (
        f"No instruction touches {idle:,} of the {wires.total:,} wires, so "
        f"{'it is' if idle == 1 else 'they are'} set aside. That leaves "
        f"{plural(len(wires.numbers), 'qubit')} ({wires.listed}) to mutate, prepare and measure, "
        "and an input or a basis has one letter for each."
    )


def narrow_registers(registers: QuantumCircuit, wires: Wires) -> QuantumCircuit:
    """Each kept wire is a register of its own, so that Qiskit's drawings show its number."""
    prefix = "q"
    while any(register.name.removeprefix(prefix).isdigit() for register in registers.cregs):
        prefix += "_"
    kept = (QuantumRegister(1, f"{prefix}{number}") for number in wires.numbers)
    return with_classical_part(QuantumCircuit(*kept), registers)


def with_classical_part(qubits: QuantumCircuit, source: QuantumCircuit) -> QuantumCircuit:
    """An empty circuit on these qubits, with all else that `source` declares."""
    circuit = qubits.copy_empty_like(source.name)
    circuit.global_phase = source.global_phase
    circuit.add_bits(source.clbits)
    for register in source.cregs:
        circuit.add_register(register)
    for variable in source.iter_input_vars():
        circuit.add_input(variable)
    for variable in source.iter_captured_vars():
        circuit.add_capture(variable)
    for variable in source.iter_declared_vars():
        circuit.add_uninitialized_var(variable)
    return circuit


def on_kept_wires(items: Iterable[Instruction], index: Mapping[int, int]) -> Iterator[Instruction]:
    """Renumbered. What spans other wires shrinks, and their own barriers and delays go."""
    for item in items:
        qubits = tuple(index[number] for number in item.qubits if number in index)
        shrinks, operation = len(qubits) < len(item.qubits), item.operation
        if item.blocks:
            blocks = tuple(tuple(on_kept_wires(block, index)) for block in item.blocks)
            if shrinks:
                circuits = (
                    _block_circuit(old, block, qubits, item.clbits)
                    for old, block in zip(operation.blocks, blocks, strict=True)
                )
                operation = around(operation, list(circuits))
            yield replace(item, operation=operation, qubits=qubits, own_blocks=blocks)
        elif not shrinks:
            yield replace(item, qubits=qubits)
        elif isinstance(operation, BreakLoopOp | ContinueLoopOp):
            jump = type(operation)(len(qubits), len(item.clbits))
            yield replace(item, operation=jump, qubits=qubits)
        elif qubits:
            yield replace(item, operation=Barrier(len(qubits), operation.label), qubits=qubits)


def _touches(item: Instruction) -> bool:
    """Control flow touches only what its blocks do, however many wires it spans."""
    spans = isinstance(item.operation, Barrier | BreakLoopOp | ContinueLoopOp)
    waits = item.name == "delay" and len(item.qubits) == 1 and not isinstance(item.operation, Gate)
    return not (spans or waits or item.blocks)


def _block_circuit(
    old: QuantumCircuit, block: Sequence[Instruction], qubits: Sequence[int], clbits: Sequence[int]
) -> QuantumCircuit:
    circuit = with_classical_part(QuantumCircuit(old.qubits[: len(qubits)]), old)
    qubit_of = dict(zip(qubits, circuit.qubits, strict=True))
    clbit_of = dict(zip(clbits, circuit.clbits, strict=True))
    for item in block:
        bits = [qubit_of[at] for at in item.qubits], [clbit_of[at] for at in item.clbits]
        circuit._append(CircuitInstruction(item.operation, *bits))
    return circuit
