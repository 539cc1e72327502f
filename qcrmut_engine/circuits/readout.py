"""A circuit's measurements: which bits make up an outcome, and circuits that show them as gates."""

from dataclasses import replace
from functools import lru_cache
from typing import Literal

from qiskit.circuit import (
    ClassicalRegister,
    Measure,
    Store,
    WhileLoopOp,
)

from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.conditions import named_clbits
from qcrmut_engine.circuits.instruction import Instruction

Bit = tuple[Literal["qubit", "clbit"], int]


@lru_cache(maxsize=64)
def readout(circuit: Circuit, measured: tuple[int, ...] | None) -> tuple[Bit, ...]:
    """An outcome's bits from the right: qubits measured at the end, and bits recorded before it.

    Left to the circuit, they are in the order of Qiskit's counts, without bits never written.
    `measured` holds wires' numbers, as a test does, and the result holds qubits.
    """
    if measured is not None or not circuit.dynamic:
        qubits = circuit.measured if measured is None else circuit.wires.qubits_of(measured)
        return tuple(("qubit", qubit) for qubit in qubits)
    bits: dict[int, Bit] = {c: ("clbit", c) for item in circuit.body for c in _written_clbits(item)}
    bits |= {clbit: ("clbit", clbit) for clbit in _assigned_clbits(circuit)}
    bits |= {clbit: ("qubit", qubit) for qubit, clbit in circuit.measurements}
    ordered = [bits[clbit] for clbit in sorted(bits)]
    unlisted: list[Bit] = [("qubit", qubit) for qubit in circuit.measured]
    return tuple(dict.fromkeys([*ordered, *unlisted]))


@lru_cache(maxsize=4)
def may_loop(circuit: Circuit) -> bool:
    """Whether a mutant could run for ever."""
    fillings = (None, *circuit.fillings)
    return circuit.dynamic and any(
        isinstance(item.operation, WhileLoopOp)
        for filling in fillings
        for instruction in circuit.body
        for item in with_inner(circuit.filled(instruction, filling))
    )


@lru_cache(maxsize=4)
def with_measurements_in_body(circuit: Circuit) -> Circuit:
    """Final measurement k is then at position N + k."""
    final = (Instruction(Measure(), (qubit,), (clbit,)) for qubit, clbit in circuit.measurements)
    return flattened(circuit, (*circuit.instructions, *final), measurements=())


@lru_cache(maxsize=4)
def with_spare_bit(circuit: Circuit) -> Circuit:
    """With one more classical bit, the last, for an inserted measurement to write."""
    registers, name = circuit.registers.copy_empty_like(), "mutant"
    while any(register.name == name for register in (*registers.qregs, *registers.cregs)):
        name += "_"
    registers.add_register(ClassicalRegister(1, name))
    return replace(circuit, registers=registers)


def flattened(
    circuit: Circuit,
    instructions: tuple[Instruction, ...],
    *,
    measurements: tuple[tuple[int, int], ...],
) -> Circuit:
    """A circuit like this one with other instructions, whose placeholders are already made."""
    return replace(
        circuit,
        loaded=instructions,
        measurements=measurements,
        locks=(),
        own_fillings=circuit.fillings,
        source=None,
    )


def _assigned_clbits(circuit: Circuit) -> list[int]:
    operations = (item.operation for item in with_inner(circuit.body))
    stores = (operation for operation in operations if isinstance(operation, Store))
    assigned = {bit for store in stores for bit in named_clbits(store.lvalue)}
    return [index for index, bit in enumerate(circuit.registers.clbits) if bit in assigned]


def _written_clbits(item: Instruction) -> set[int]:
    held = [*item.contents, *(inner for block in item.blocks for inner in block)]
    if held or item.blocks:
        return {clbit for each in held for clbit in _written_clbits(each)}
    return set(item.clbits)


def outcome_clbits(circuit: Circuit) -> list[int] | None:
    """The classical bit that each bit of the circuit's own outcome is; None if it measures none."""
    final = dict(reversed(circuit.measurements))
    bits = readout(circuit, None)
    if any(kind == "qubit" and number not in final for kind, number in bits):
        return None
    return [final[number] if kind == "qubit" else number for kind, number in bits]
