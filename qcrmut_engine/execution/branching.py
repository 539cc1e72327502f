"""Exact distributions of dynamic circuits, by following every branch of every measurement.

Verdicts on dynamic circuits come from real shots. This only tells which tests need none, because
the mutant gives exactly what the original does.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Clbit, ControlFlowOp, IfElseOp, Measure, Reset

from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.circuits.instruction import Instruction, read_instructions
from qcrmut_engine.circuits.readout import Bit
from qcrmut_engine.execution.evolution import Evolution
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.states import distributions, input_state

_MOST_AMPLITUDES = 1 << 21
_MOST_BITS = 48
_NEGLIGIBLE = 1e-26


class TooManyBranches(Exception):
    """Or a kind of control flow that is not followed here."""


@dataclass(frozen=True)
class _Branches:
    states: Amplitudes  # not normalised: a state's squared norm is its probability
    bits: Indices  # the classical bits
    inputs: Indices  # which input it came from

    def where(self, chosen: Mask) -> "_Branches":
        return _Branches(self.states[chosen], self.bits[chosen], self.inputs[chosen])


def branch_distributions(
    program: Sequence[Instruction],
    registers: QuantumCircuit,
    inputs: Sequence[str],
    basis: str | None,
    readout: Sequence[Bit],
) -> tuple[Indices, Floats]:
    """Outcomes, each with its input's number above the readout's bits, and their probabilities."""
    if (
        len(inputs) << registers.num_qubits > _MOST_AMPLITUDES
        or registers.num_clbits > _MOST_BITS
        or len(readout) > _MOST_BITS
    ):
        raise TooManyBranches
    numbers = np.arange(len(inputs))
    start = _Branches(np.array([input_state(letters) for letters in inputs]), numbers * 0, numbers)
    end = _follow(start, program, registers, range(registers.num_clbits))
    measured = tuple(number for kind, number in readout if kind == "qubit")
    seen = np.arange(1 << len(measured))
    outcomes = (end.inputs << len(readout))[:, None] + seen * 0
    for place, (kind, number) in enumerate(readout):
        bit = seen >> measured.index(number) if kind == "qubit" else end.bits[:, None] >> number
        outcomes = outcomes | (bit & 1) << place
    probabilities = distributions(end.states, basis, measured)
    possible = probabilities > _NEGLIGIBLE
    return outcomes[possible], probabilities[possible]


def _follow(
    branches: _Branches,
    program: Iterable[Instruction],
    scope: QuantumCircuit,
    clbits: Sequence[int],
) -> _Branches:
    """`clbits` gives the circuit's bit for each of those of `scope`, a block of it."""
    gates: list[Instruction] = []
    for item in (*program, None):
        if item is not None and not isinstance(item.operation, Measure | Reset | ControlFlowOp):
            gates += [item] * (item.kind != "barrier")
            continue
        if gates and len(branches.bits):
            branches = _Branches(
                Evolution([gates]).run(branches.states, 0), branches.bits, branches.inputs
            )
        gates = []
        if item is None:
            break
        if isinstance(item.operation, ControlFlowOp):
            branches = _choose(branches, item, scope, clbits)
        else:
            branches = _split(
                branches, item.qubits[0], clbits[item.clbits[0]] if item.clbits else None
            )
    return branches


def _split(branches: _Branches, qubit: int, clbit: int | None) -> _Branches:
    """Measure into the bit, or with none, reset."""
    count, size = branches.states.shape
    halves = branches.states.reshape(count, size >> qubit + 1, 2, 1 << qubit)
    parts = []
    for value in (0, 1):
        states = np.zeros_like(halves)
        states[:, :, 0 if clbit is None else value] = halves[:, :, value]
        bits = branches.bits if clbit is None else branches.bits & ~(1 << clbit) | value << clbit
        likely = (np.abs(halves[:, :, value]) ** 2).sum(axis=(1, 2)) > _NEGLIGIBLE
        parts.append(_Branches(states.reshape(count, size), bits, branches.inputs).where(likely))
    return _joined(parts)


def _choose(
    branches: _Branches, item: Instruction, scope: QuantumCircuit, clbits: Sequence[int]
) -> _Branches:
    operation = item.operation
    if not isinstance(operation, IfElseOp) or not isinstance(operation.condition, tuple):
        raise TooManyBranches
    target, wanted = operation.condition
    value = branches.bits * 0
    for place, bit in enumerate([target] if isinstance(target, Clbit) else target):
        value |= (branches.bits >> clbits[scope.find_bit(bit).index] & 1) << place
    parts = [branches.where(value == int(wanted)), branches.where(value != int(wanted))]
    for side, block in enumerate(operation.blocks):
        program = (
            Instruction(
                inner.operation, tuple(item.qubits[qubit] for qubit in inner.qubits), inner.clbits
            )
            for inner in read_instructions(block)
        )
        parts[side] = _follow(parts[side], program, block, [clbits[clbit] for clbit in item.clbits])
    return _joined(parts)


def _joined(parts: Sequence[_Branches]) -> _Branches:
    if sum(part.states.size for part in parts) > _MOST_AMPLITUDES:
        raise TooManyBranches
    return _Branches(
        *(
            np.concatenate(arrays)
            for arrays in zip(*(vars(part).values() for part in parts), strict=True)
        )
    )
