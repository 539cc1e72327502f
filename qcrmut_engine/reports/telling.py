"""Which of a project's undetected mutants to show first, where there is no room for all."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from qcrmut_engine.project.ranking import rank
from qcrmut_engine.project.results import ProjectMutant

NOT_REACHED = "No test reaches it."


def why_undetected(mutant: ProjectMutant) -> str | None:
    if mutant.status == "not-covered":
        return NOT_REACHED
    return mutant.explanation.sentence if mutant.explanation else None


def by_line(mutants: Iterable[ProjectMutant]) -> list[list[ProjectMutant]]:
    """The mutants of each line. The most telling come first, among lines and within one.

    Every function has one line before any has a second.
    """
    lines = defaultdict(list)
    for mutant in sorted(mutants, key=rank):
        lines[mutant.patch.file, mutant.patch.line].append(mutant)
    turns: Counter[tuple[str, int]] = Counter()
    ranked = []
    for line in lines.values():
        function = line[0].patch.file, line[0].patch.function_line
        turns[function] += 1
        ranked.append((turns[function], line))
    return [line for _, line in sorted(ranked, key=lambda pair: pair[0])]


def first_to_show(mutants: Iterable[ProjectMutant], count: int) -> list[ProjectMutant]:
    """So many, from different lines, in the order of the window's table."""
    return sorted((line[0] for line in by_line(mutants)[:count]), key=rank)
