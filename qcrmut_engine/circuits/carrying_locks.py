"""Carrying placeholders over to a circuit whose file has changed."""

from dataclasses import replace

from qcrmut_engine.circuits.alignment import aligned
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import default_lock_name
from qcrmut_engine.circuits.placeholders import Lock
from qcrmut_engine.errors import InputError


def carry_locks(old: Circuit, new: Circuit) -> tuple[Circuit, tuple[str, ...]]:
    """`new` with those of `old`'s locks whose gates it still has, and the names of the rest."""
    alignment = aligned(old, new, as_loaded=True)
    moved = alignment.positions
    gaps = moved | alignment.gaps  # a gap whose gate is gone goes with the gate after it
    lost = []
    for lock in old.locks:
        try:
            new = new.with_locks((*new.locks, _moved(lock, moved, gaps)))
        except (KeyError, InputError):
            lost.append(lock.name)
    return new, tuple(lost)


def _moved(lock: Lock, moved: dict[int, int], gaps: dict[int, int]) -> Lock:
    if lock.gap is not None:
        return replace(lock, gap=gaps[lock.gap])
    positions = tuple(moved[position] for position in lock.positions)
    numbered = positions and lock.name == default_lock_name(lock.positions[0])
    name = default_lock_name(positions[0]) if numbered else lock.name
    return replace(lock, positions=positions, name=name)
