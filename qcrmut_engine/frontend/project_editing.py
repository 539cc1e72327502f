"""For a front end that keeps a project open: its sources before a run, and what a patch changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from qcrmut_engine.analysis.scores import percent
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.notation import parse_duration
from qcrmut_engine.frontend.projects import LineMark, MarkedSource
from qcrmut_engine.project.comparing import same_instruction
from qcrmut_engine.project.sources import find_sources

__all__ = ["changed_positions", "find_sources", "parse_duration", "score_of", "unmarked_sources"]

_MOST_MATCHED = 400  # instructions; matching takes up to the cube of their number


def unmarked_sources(folder: Path, chosen: Sequence[str]) -> list[MarkedSource]:
    """The files that a campaign would mutate. This runs nothing."""
    sources, _ = find_sources(folder, chosen)
    return [MarkedSource(source.path, source.text, {}) for source in sources]


def score_of(marks: Sequence[LineMark]) -> float | None:
    """The score of the mutants on these lines."""
    killed = sum(mark.killed for mark in marks)
    return percent(killed, killed + sum(mark.survived + mark.not_covered for mark in marks))


def changed_positions(original: Circuit, mutant: Circuit) -> tuple[list[int], list[int]]:
    """In each body, the positions of the instructions that have no counterpart in the other."""
    old, new = ([_Comparable(item) for item in side.body] for side in (original, mutant))
    while old and new and old[-1] == new[-1]:
        del old[-1], new[-1]
    start = _common_start(old, new)
    removed, added = set(range(start, len(old))), set(range(start, len(new)))
    if max(len(removed), len(added)) <= _MOST_MATCHED:
        matcher = SequenceMatcher(None, old[start:], new[start:], autojunk=False)
        for in_old, in_new, length in matcher.get_matching_blocks():
            removed -= set(range(start + in_old, start + in_old + length))
            added -= set(range(start + in_new, start + in_new + length))
    return sorted(removed), sorted(added)


@dataclass(frozen=True, eq=False)
class _Comparable:
    item: Instruction

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Comparable) and same_instruction(self.item, other.item)

    def __hash__(self) -> int:
        return hash((self.item.qubits, self.item.clbits))


def _common_start(old: Sequence[_Comparable], new: Sequence[_Comparable]) -> int:
    differing = (at for at, (one, other) in enumerate(zip(old, new, strict=False)) if one != other)
    return next(differing, min(len(old), len(new)))
