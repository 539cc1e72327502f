"""Carrying placeholders over to a circuit whose file has changed."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from typing import NamedTuple

from qcrmut_engine.circuits.blocks import Block, Numbering
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import default_lock_name
from qcrmut_engine.circuits.placeholders import Lock
from qcrmut_engine.errors import InputError

_LONG_CIRCUIT = 2000  # gates, past which ignoring the commonest ones keeps the matching quick


class _Mark(NamedTuple):
    """An instruction, or the start or end of a block."""

    looks: Hashable
    position: int | None = None
    gap_after: int | None = None


def carry_locks(old: Circuit, new: Circuit) -> tuple[Circuit, tuple[str, ...]]:
    """`new` with those of `old`'s locks whose gates it still has, and the names of the rest."""
    before, after = _marks(old), _marks(new)
    matcher = SequenceMatcher(
        None,
        [mark.looks for mark in before],
        [mark.looks for mark in after],
        autojunk=len(before) > _LONG_CIRCUIT,
    )
    pairs = [
        (before[run.a + step], after[run.b + step])
        for run in matcher.get_matching_blocks()
        for step in range(run.size)
    ]
    moved = _known((was.position, now.position) for was, now in pairs)
    # A gap follows what came before it, or failing that the gate after it.
    gaps = moved | _known((was.gap_after, now.gap_after) for was, now in pairs) | {0: 0}
    lost = []
    for lock in old.locks:
        try:
            new = new.with_locks((*new.locks, _moved(lock, moved, gaps)))
        except (KeyError, InputError):
            lost.append(lock.name)
    return new, tuple(lost)


def _marks(circuit: Circuit) -> list[_Mark]:
    """The loaded circuit, in the order in which it is written."""
    numbering = Numbering(circuit.loaded, len(circuit.measurements))
    blocks = {(block.owner, block.number): block for block in numbering.blocks}

    def marks_in(block: Block) -> Iterator[_Mark]:
        for position, item in enumerate(block.body, block.start):
            # The qubits of control flow change with what it holds.
            wires = circuit.wires.numbers_of(item.qubits)
            looks = item.name if item.blocks else (item.name, wires, item.angles)
            yield _Mark(looks, position, position + 1)
            for number in range(len(item.blocks)):
                inner = blocks[position, number]
                yield _Mark(("start", number), gap_after=inner.start)
                yield from marks_in(inner)
                yield _Mark(("end", number))

    return list(marks_in(numbering.blocks[0]))


def _known(pairs: Iterator[tuple[int | None, int | None]]) -> dict[int, int]:
    return {was: now for was, now in pairs if was is not None and now is not None}


def _moved(lock: Lock, moved: dict[int, int], gaps: dict[int, int]) -> Lock:
    if lock.gap is not None:
        return replace(lock, gap=gaps[lock.gap])
    positions = tuple(moved[position] for position in lock.positions)
    numbered = positions and lock.name == default_lock_name(lock.positions[0])
    name = default_lock_name(positions[0]) if numbered else lock.name
    return replace(lock, positions=positions, name=name)
