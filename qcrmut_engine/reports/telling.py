"""Which of a project's undetected mutants to show first, where there is no room for all."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from qcrmut_engine.project.results import ProjectMutant

NOT_REACHED = "No test reaches it."
_LAST_OPERATORS = ("attribute", "name", "insert")  # a lost or misplaced step says more
_REASON_RANKS = {"unchecked-output": 0, "unknown": 2, "equivalent": 3}  # the others have 1


def is_undetected(mutant: ProjectMutant) -> bool:
    return mutant.status in ("survived", "not-covered")


def needs_a_test(mutant: ProjectMutant) -> bool:
    """Whether it lowers the adjusted score."""
    return is_undetected(mutant) and mutant.note is None and _reason(mutant) != "equivalent"


def why_undetected(mutant: ProjectMutant) -> str | None:
    if mutant.status == "not-covered":
        return NOT_REACHED
    return mutant.explanation.sentence if mutant.explanation else None


def by_line(mutants: Iterable[ProjectMutant]) -> list[list[ProjectMutant]]:
    """The mutants of each line. The most telling come first, among lines and within one.

    Every function has one line before any has a second.
    """
    lines = defaultdict(list)
    for mutant in sorted(mutants, key=_rank):
        lines[mutant.patch.file, mutant.patch.line].append(mutant)
    turns: Counter[tuple[str, int]] = Counter()
    ranked = []
    for line in lines.values():
        function = line[0].patch.file, line[0].patch.function_line
        turns[function] += 1
        ranked.append((turns[function], line))
    return [line for _, line in sorted(ranked, key=lambda pair: pair[0])]


def _rank(mutant: ProjectMutant) -> tuple[bool, int, int, int]:
    operator = mutant.patch.operator
    operator_rank = _LAST_OPERATORS.index(operator) if operator in _LAST_OPERATORS else -1
    reason_rank = _REASON_RANKS.get(_reason(mutant) or "unknown", 1)
    return not needs_a_test(mutant), operator_rank, reason_rank, mutant.row


def _reason(mutant: ProjectMutant) -> str | None:
    return mutant.explanation.reason if mutant.explanation else None
