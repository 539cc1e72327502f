"""Where the gates and gaps of a circuit are once it has been edited."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from qcrmut_engine.circuits.blocks import Block
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.likeness import lasting_name

_LONG_CIRCUIT = 2000  # gates, past which ignoring the commonest ones keeps the matching quick


@dataclass(frozen=True)
class Alignment:
    """From old numbers to new. A gap goes with what comes before it."""

    positions: dict[int, int]
    gaps: dict[int, int]


class _Mark(NamedTuple):
    """An instruction, or the start or end of a block."""

    looks: Hashable
    position: int | None = None
    gap_after: int | None = None


def aligned(old: Circuit, new: Circuit, *, as_loaded: bool = False) -> Alignment:
    """`as_loaded` numbers them without their locks, as a `Lock` does."""
    pairs = list(_matched(_marks(old, as_loaded), _marks(new, as_loaded)))
    positions = _known((was.position, now.position) for was, now in pairs)
    gaps = _known((was.gap_after, now.gap_after) for was, now in pairs) | {0: 0}
    if not as_loaded:
        before, after = _final_measurements(old), _final_measurements(new)
        positions |= {at: after[pair] for pair, at in before.items() if pair in after}
    return Alignment(positions, gaps)


def _matched(before: list[_Mark], after: list[_Mark]) -> Iterator[tuple[_Mark, _Mark]]:
    """Equal ends are paired first. That is quick, and right for one edit among repeated gates."""
    start = _equal_run(before, after)
    end = _equal_run(before[start:][::-1], after[start:][::-1])
    yield from zip(before[:start], after[:start], strict=True)
    yield from zip(before[len(before) - end :], after[len(after) - end :], strict=True)
    old, new = before[start : len(before) - end], after[start : len(after) - end]
    looks = [[mark.looks for mark in side] for side in (old, new)]
    matcher = SequenceMatcher(None, looks[0], looks[1], autojunk=len(old) > _LONG_CIRCUIT)
    for run in matcher.get_matching_blocks():
        yield from zip(old[run.a : run.a + run.size], new[run.b : run.b + run.size], strict=True)


def _equal_run(one: list[_Mark], other: list[_Mark]) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (a, b) in pairs if a.looks != b.looks), min(len(one), len(other)))


def _marks(circuit: Circuit, as_loaded: bool) -> list[_Mark]:
    """In the order in which it is written."""
    numbering = circuit.loaded_numbering if as_loaded else circuit.numbering
    blocks = {(block.owner, block.number): block for block in numbering.blocks}

    def marks_in(block: Block) -> Iterator[_Mark]:
        for position, item in enumerate(block.body, block.start):
            # The qubits of control flow change with what it holds.
            wires = circuit.wires.numbers_of(item.qubits)
            name = tuple(part.label for part in item.contents) or lasting_name(item.name)
            looks = item.name if item.blocks else (name, wires, item.angles)
            yield _Mark(looks, position, position + 1)
            for number in range(len(item.blocks)):
                inner = blocks[position, number]
                yield _Mark(("start", number), gap_after=inner.start)
                yield from marks_in(inner)
                yield _Mark(("end", number))

    return list(marks_in(numbering.blocks[0]))


def _final_measurements(circuit: Circuit) -> dict[tuple[int, int], int]:
    numbered = enumerate(circuit.measurements, len(circuit.body))
    return {(circuit.wires.numbers[qubit], clbit): at for at, (qubit, clbit) in numbered}


def _known(pairs: Iterator[tuple[int | None, int | None]]) -> dict[int, int]:
    return {was: now for was, now in pairs if was is not None and now is not None}
