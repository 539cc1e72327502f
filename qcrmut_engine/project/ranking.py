"""Which of a project's mutants deserve attention first."""

from qcrmut_engine.project.results import PROJECT_STATUSES, ProjectMutant

_LAST_OPERATORS = ("attribute", "name", "insert")  # a lost or misplaced step says more
_REASON_RANKS = {"unchecked-output": 0, "unknown": 2, "equivalent": 3}  # the others have 1


def reason_of(mutant: ProjectMutant) -> str | None:
    return mutant.explanation.reason if mutant.explanation else None


def is_undetected(mutant: ProjectMutant) -> bool:
    return mutant.status in ("survived", "not-covered")


def needs_a_test(mutant: ProjectMutant) -> bool:
    """Whether it lowers the adjusted score."""
    return is_undetected(mutant) and mutant.note is None and reason_of(mutant) != "equivalent"


def rank(mutant: ProjectMutant) -> tuple[int, ...]:
    """Those that need a test, then the other undetected ones, then the rest along the source."""
    status = PROJECT_STATUSES.index(mutant.status)
    if not is_undetected(mutant):
        return 2, status, mutant.row
    operator = mutant.patch.operator
    operator_rank = _LAST_OPERATORS.index(operator) if operator in _LAST_OPERATORS else -1
    reason_rank = _REASON_RANKS.get(reason_of(mutant) or "unknown", 1)
    return not needs_a_test(mutant), status, operator_rank, reason_rank, mutant.row
