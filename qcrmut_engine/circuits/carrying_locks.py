"""Carrying placeholders over to a circuit whose file has changed."""

from dataclasses import replace
from difflib import SequenceMatcher

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import default_lock_name
from qcrmut_engine.circuits.placeholders import Lock
from qcrmut_engine.errors import InputError

_LONG_CIRCUIT = 2000  # gates, past which ignoring the commonest ones keeps the matching quick


def carry_locks(old: Circuit, new: Circuit) -> tuple[Circuit, tuple[str, ...]]:
    """`new` with those of `old`'s locks whose gates it still has, and the names of the rest."""
    before, after = (
        [(item.name, item.qubits, item.angles) for item in circuit.loaded if item.origin]
        for circuit in (old, new)
    )
    matcher = SequenceMatcher(None, before, after, autojunk=len(before) > _LONG_CIRCUIT)
    blocks = matcher.get_matching_blocks()
    moved = {block.a + step: block.b + step for block in blocks for step in range(block.size)}
    lost = []
    for lock in old.locks:
        try:
            new = new.with_locks((*new.locks, _moved(lock, moved)))
        except (KeyError, InputError):
            lost.append(lock.name)
    return new, tuple(lost)


def _moved(lock: Lock, moved: dict[int, int]) -> Lock:
    if lock.gap:
        gate_before = lock.gap - 1
        gap = moved[gate_before] + 1 if gate_before in moved else moved[lock.gap]
        return replace(lock, gap=gap)
    positions = tuple(moved[position] for position in lock.positions)
    numbered = positions and lock.name == default_lock_name(lock.positions[0])
    name = default_lock_name(positions[0]) if numbered else lock.name
    return replace(lock, positions=positions, name=name)
