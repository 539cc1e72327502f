"""Proofs that need only the few qubits around a mutation.

The original is S·G·P and the mutant S·G′·P. As S and P are invertible, the two are equal up to a
global phase exactly when G and G′ are, whatever the circuit's width and its fillings.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Measure, Reset
from qiskit.circuit.library import Initialize

from qcrmut_engine.arrays import Indices, Mask, groups
from qcrmut_engine.circuits.blocks import may_jump, with_inner
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.matrices import (
    Amplitudes,
    Local,
    change_between,
    gate_matrices,
    matrix_of,
    on_qubits,
)
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.operators import inserts, on_measurements
from qcrmut_engine.mutation.records import NO_QUBIT
from qcrmut_engine.mutation.space import Space

_EQUAL = 1e-10
_WIDEST_FOLLOWED = 6


def equivalent(space: Space, records: NDArray[np.void]) -> Mask:
    """Which mutants have the original's unitary, up to a global phase."""
    return _changes_that_are(_is_identity, space, records)


def only_add_phases(space: Space, records: NDArray[np.void]) -> Mask:
    """Which mutants are the original with a diagonal gate, or a measurement, before or after."""
    measurements = on_measurements(records) & inserts(records)
    return _changes_that_are(_is_diagonal, space, records) | measurements


def _changes_that_are(
    kind: Callable[[Amplitudes], Mask], space: Space, records: NDArray[np.void]
) -> Mask:
    """`kind` tells some diagonal matrices from all other matrices."""
    found, on_gates = np.zeros(len(records), bool), ~on_measurements(records)
    added = np.flatnonzero(on_gates & inserts(records))
    for code, rows in groups(records["gate"][added]):
        by_angles = kind(gate_matrices(code, space.scope.angles))
        found[added[rows]] = by_angles[records["angles"][added[rows]]]
    edits = np.flatnonzero(on_gates & ~inserts(records))
    for position, rows in groups(records["position"][edits]):
        old, chosen = space.circuit.body[position], records[edits[rows]]
        if old.gate is None or old.symbolic:
            continue
        # Gates on different qubits are equal only if each is idle where the other does not act.
        if kind is _is_identity and not _has_idle_qubit(matrix_of(old)):
            same_qubits = np.isin(chosen["qubits"], (*old.qubits, -1)).all(axis=1)
            rows, chosen = rows[same_qubits], chosen[same_qubits]
        for row, mutation in zip(edits[rows].tolist(), space.mutations(chosen), strict=True):
            new = mutation.added(space.circuit)
            found[row] = any(
                kind(change_between(old, new, before=side)[0]) for side in (False, True)
            )
    return found


def undone_by_resets(space: Space, records: NDArray[np.void]) -> Mask:
    """Which act only on qubits that are reset before anything else is done to them."""
    circuit = space.circuit
    numbered = circuit.numbering.instructions
    if not any(isinstance(item.operation, Reset | Initialize) for item in numbered.values()):
        return np.zeros(len(records), bool)
    firsts, lasts = _waits_for_resets(circuit)

    def reset_next(gaps: Indices, qubits: NDArray[np.integer]) -> Mask:
        keys = qubits.astype(np.int64) * len(circuit.numbering) + gaps[:, None]
        waiting = np.searchsorted(firsts, keys, side="right") > np.searchsorted(lasts, keys)
        return (waiting | (qubits == NO_QUBIT)).all(axis=1)

    inserted, positions = inserts(records), records["position"].astype(np.int64)
    found = reset_next(positions + ~inserted, records["qubits"])
    found &= inserted | ~on_measurements(records)
    edits = np.flatnonzero(found & ~inserted)
    old = [(*numbered[at].qubits, NO_QUBIT, NO_QUBIT)[:3] for at in positions[edits].tolist()]
    found[edits] = reset_next(positions[edits] + 1, np.array(old, np.int64).reshape(-1, 3))
    return found


def _waits_for_resets(circuit: Circuit) -> tuple[Indices, Indices]:
    """The first and the last gap of each stretch in which a qubit's next instruction resets it.

    Both ascend, and are given as `qubit * len(circuit.numbering) + gap`.
    """
    firsts, lasts = [], []
    for block in circuit.numbering.blocks:
        since_jump = block.start
        since_use: dict[int, int] = {}
        for position, item in enumerate(block.body, block.start):
            if may_jump(item):
                since_jump = position + 1
            for qubit in item.qubits:
                if isinstance(item.operation, Reset | Initialize):
                    offset = qubit * len(circuit.numbering)
                    firsts.append(offset + max(since_jump, since_use.get(qubit, 0)))
                    lasts.append(offset + position)
                since_use[qubit] = position + 1
    return np.sort(firsts), np.sort(lasts)


def stays_diagonal(circuit: Circuit, filling: str | None, mutation: Mutation) -> bool:
    """For any noise-free circuit: whether it is proved that no basis input shows the mutant in Z.

    It is, if the change is diagonal and meets only what permutes basis states, measures or resets
    on its way to either end of the circuit.
    """
    old, new = mutation.removed(circuit), mutation.added(circuit)
    if mutation.gate == "measure" or (old and old.symbolic):
        return False
    at = circuit.numbering.outermost(mutation.position)
    if at != mutation.position:  # in a loop, all that the block holds may come before and after
        later, earlier = circuit.body[at:], circuit.body[: at + 1]
    else:
        later, earlier = circuit.body[at + mutation.removes :], circuit.body[:at]
    for items, before in ((later, False), (earlier[::-1], True)):
        matrix, qubits = change_between(old, new, before=before)
        met = (part for item in items for part in circuit.filled(item, filling))
        if _is_diagonal(matrix) and _all_permute(met, set(qubits)):
            return True
    return False


def _all_permute(instructions: Iterable[Instruction], reached: set[int]) -> bool:
    for item in instructions:
        if reached.isdisjoint(item.qubits):
            continue
        reached.update(item.qubits)
        for part in with_inner([item]):
            if part.blocks or part.kind == "barrier" or isinstance(part.operation, Measure | Reset):
                continue
            known = part.unitary and not part.symbolic and len(part.qubits) <= _WIDEST_FOLLOWED
            if not known or not _only_permutes(matrix_of(part)):
                return False
    return True


def out_of_sight(
    steps: Sequence[Sequence[Instruction]],
    mutation: Mutation,
    old: Instruction | None,
    measured: tuple[int, ...],
) -> bool:
    """Whether no chain of later gates leads from the change to a measured qubit."""
    reached = {*mutation.qubits, *(old.qubits if old else ())}
    for step in steps[mutation.position + mutation.removes :]:
        if not reached.isdisjoint(measured):
            return False
        for item in step:
            if not reached.isdisjoint(item.qubits):
                reached.update(item.qubits)
    return reached.isdisjoint(measured)


def only_phases(
    steps: Sequence[Sequence[Instruction]], mutation: Mutation, circuit: Circuit
) -> bool:
    """Whether no basis input can show the mutant in Z. False means that it is not proved.

    It holds if the change, moved to either end of the circuit, is a diagonal matrix.
    """
    old, new = mutation.removed(circuit), mutation.added(circuit)
    later = (item for step in steps[mutation.position + mutation.removes :] for item in step)
    if _ends_diagonal(change_between(old, new), later, backwards=False):
        return True
    earlier = (item for step in reversed(steps[: mutation.position]) for item in reversed(step))
    return _ends_diagonal(change_between(old, new, before=True), earlier, backwards=True)


def _ends_diagonal(change: Local, gates: Iterable[Instruction], *, backwards: bool) -> bool:
    matrix: Amplitudes | None
    matrix, qubits = change
    for item in gates:
        if not set(item.qubits) & set(qubits):
            continue
        if len(item.qubits) > _WIDEST_FOLLOWED:
            return False
        gate = matrix_of(item).conj().T if backwards else matrix_of(item)
        wider = tuple(dict.fromkeys((*qubits, *item.qubits)))
        if matrix is not None and len(wider) <= _WIDEST_FOLLOWED:
            gate, was = on_qubits(gate, item.qubits, wider), on_qubits(matrix, qubits, wider)
            moved = gate @ was @ gate.conj().T
            if np.abs(moved - was).max() > _EQUAL:
                matrix, qubits = moved, wider
        elif (matrix is None or _is_diagonal(matrix)) and _only_permutes(gate):
            # A gate that only permutes basis states keeps a diagonal diagonal, however wide.
            if not _is_diagonal(gate):
                matrix, qubits = None, wider
        else:
            return False
    return matrix is None or bool(_is_diagonal(matrix))


def _is_identity(matrices: Amplitudes) -> Mask:
    """Up to a phase, for one matrix or a stack of them."""
    scalar = matrices[..., :1, :1] * np.eye(matrices.shape[-1])
    return np.abs(matrices - scalar).max(axis=(-2, -1)) < _EQUAL


def _is_diagonal(matrices: Amplitudes) -> Mask:
    """For one matrix or a stack of them."""
    return np.abs(matrices * (1 - np.eye(matrices.shape[-1]))).max(axis=(-2, -1)) < _EQUAL


def _only_permutes(matrix: Amplitudes) -> bool:
    return bool(np.count_nonzero(np.abs(matrix) > _EQUAL) == len(matrix))


def _has_idle_qubit(matrix: Amplitudes) -> bool:
    width = len(matrix).bit_length() - 1
    for qubit in range(width):
        sides = (len(matrix) >> qubit + 1, 2, 1 << qubit)
        blocks = np.moveaxis(matrix.reshape(*sides, *sides), (1, 4), (0, 1))
        differences = (blocks[0, 1], blocks[1, 0], blocks[0, 0] - blocks[1, 1])
        if all(np.abs(part).max() < _EQUAL for part in differences):
            return True
    return False
