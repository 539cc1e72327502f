"""Carrying placeholders over to a circuit whose file has changed."""

from dataclasses import replace
from difflib import SequenceMatcher

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import default_lock_name
from qcrmut_engine.circuits.placeholders import Lock
from qcrmut_engine.errors import InputError


def carry_locks(old: Circuit, new: Circuit) -> tuple[Circuit, tuple[str, ...]]:
    """`new` with those of `old`'s locks whose gates it still has, and the names of the rest."""
    before, after = (
        [(item.name, item.qubits, item.angles) for item in circuit.loaded if item.origin]
        for circuit in (old, new)
    )
    # On long circuits, ignoring the commonest gates keeps the matching quick.
    blocks = SequenceMatcher(None, before, after, autojunk=len(before) > 2000).get_matching_blocks()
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
        return replace(
            lock, gap=moved[lock.gap - 1] + 1 if lock.gap - 1 in moved else moved[lock.gap]
        )
    positions = tuple(moved[position] for position in lock.positions)
    numbered = positions and lock.name == default_lock_name(lock.positions[0])
    return replace(
        lock, positions=positions, name=default_lock_name(positions[0]) if numbered else lock.name
    )
