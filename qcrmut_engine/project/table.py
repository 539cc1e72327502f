"""A project's mutants with what is known of each, and the counts and selections taken from them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcrmut_engine.analysis.scores import Estimate, Stratum, estimate
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.findings import Group
from qcrmut_engine.campaign.selection import Selection
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import InputError
from qcrmut_engine.project.patch import Patch
from qcrmut_engine.project.ranking import rank, reason_of
from qcrmut_engine.project.results import (
    PROJECT_REASONS,
    PROJECT_STATUSES,
    ProjectExplanation,
    ProjectMutant,
    ProjectTally,
    Verdict,
    tally_of,
)

_PENDING, _NOT_COVERED = Verdict("pending"), Verdict("not-covered")
_CURVE_POINTS = 60
_STATUS_GROUPS = {"killed": {"killed", "timeout"}, "done": set(PROJECT_STATUSES) - {"pending"}}
_FAULTS = {
    "equivalent": ("equivalent mutant", ""),
    "unchecked-output": ("change", " of output that no assertion noticed"),
    "missing-input": ("fault", " that another input would show"),
    "unmeasured-qubit": ("fault", " on unmeasured qubits"),
    "phase-blind": ("phase fault", ""),
    "basis-blind": ("fault", " that no basis input shows in Z"),
    "unknown": ("survivor", " of unknown cause"),
}
_TALLY_KEYS: dict[str, Callable[[Patch], Any]] = {
    "operator": lambda patch: patch.operator,
    "gate": lambda patch: patch.gate,
    "file": lambda patch: patch.file,
    "line": lambda patch: (patch.file, patch.line),
}
_SORT_KEYS: dict[str, Callable[[ProjectMutant], Any]] = {
    "status": rank,
    "position": lambda mutant: mutant.row,
    "operator": lambda mutant: mutant.patch.operator,
    "gate": lambda mutant: mutant.patch.gate,
    "reason": lambda m: (
        PROJECT_REASONS.index(m.explanation.reason) if m.explanation else len(PROJECT_REASONS)
    ),
    "killed_by": lambda mutant: (mutant.killed_by is None, mutant.killed_by or ""),
}


@dataclass
class ProjectTable:
    """Rows are in the order of the source. `order` has them as they are run, which is at random.

    Each row has the names of the tests that reach it, and the `weights` say how many patches of
    the space it stands for. `notes` are by id, so they may name mutants that are not drawn.
    """

    patches: list[Patch] = field(default_factory=list)
    reached_by: list[tuple[str, ...]] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    order: list[int] = field(default_factory=list)
    space: dict[str, int] = field(default_factory=dict)
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    explanations: dict[int, ProjectExplanation] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    seconds: float = 0

    def __len__(self) -> int:
        return len(self.patches)

    def verdict(self, row: int) -> Verdict:
        return self.verdicts.get(row, _PENDING) if self.reached_by[row] else _NOT_COVERED

    def rows_with(self, status: str) -> list[int]:
        return [row for row in self.order if self.verdict(row).status == status]

    def unexplained(self) -> list[int]:
        return [row for row in sorted(self.rows_with("survived")) if row not in self.explanations]

    def mutant(self, row: int) -> ProjectMutant:
        patch, verdict = self.patches[row], self.verdict(row)
        return ProjectMutant(
            row=row,
            patch=patch,
            status=verdict.status,
            reached_by=self.reached_by[row],
            killed_by=verdict.test if verdict.status == "killed" else None,
            message=verdict.message,
            explanation=self.explanations.get(row),
            note=self.notes.get(patch.id),
        )

    def tally(self, rows: Iterable[int]) -> ProjectTally:
        return tally_of(self.verdict(row).status for row in rows)

    def tallies(self, by: str) -> dict[Any, ProjectTally]:
        if by not in _TALLY_KEYS:
            raise InputError(f"Cannot count by '{by}'. Use {', '.join(_TALLY_KEYS)}.")
        rows = defaultdict(list)
        for row, patch in enumerate(self.patches):
            rows[_TALLY_KEYS[by](patch)].append(row)
        return {key: self.tally(members) for key, members in rows.items()}

    def counted(self) -> list[int]:
        """The rows of the adjusted score: neither equivalent nor dismissed."""
        mutants = map(self.mutant, range(len(self)))
        return [m.row for m in mutants if m.note is None and reason_of(m) != "equivalent"]

    def estimate(self, first: int | None = None) -> Estimate | None:
        """From the `first` rows that are run, or all. What is not covered is known at once."""
        uncovered = self.rows_with("not-covered")
        run = [row for row in self.order if self.reached_by[row]][:first]
        scored = [row for row in run if self.verdict(row).status not in ("pending", "error")]
        covered = [
            row for row in self.order if self.verdict(row).status not in ("not-covered", "error")
        ]
        strata = []
        for all_rows, known in ((uncovered, uncovered), (covered, scored)):
            size = round(sum(self.weights[row] for row in all_rows))
            killed = np.array(
                [self.verdict(row).status in _STATUS_GROUPS["killed"] for row in known], bool
            )
            if size:
                strata.append(
                    Stratum(size, killed, np.array([self.weights[row] for row in known]), False)
                )
        return estimate(strata) if scored or not covered else None

    def curve(self) -> list[tuple[int, Estimate]]:
        """The estimate after ever more of the mutants that are run."""
        done = len(self.verdicts)
        counts = sorted(
            {max(1, done * step // _CURVE_POINTS) for step in range(1, _CURVE_POINTS + 1)}
        )
        return [(count, found) for count in counts if (found := self.estimate(count))]

    def groups(self) -> list[Group]:
        """A group's place is its file. Dismissed mutants are in none."""
        members = defaultdict(list)
        for mutant in sorted(map(self.mutant, list(self.explanations)), key=rank):
            if mutant.explanation and mutant.note is None:
                members[mutant.explanation.reason, mutant.patch.file].append(
                    mutant.explanation.test
                )
        found = []
        for (reason, file), tests in members.items():
            noun, rest = _FAULTS[reason]
            commonest = tuple(test for test, _ in Counter(filter(None, tests)).most_common())
            found.append(
                Group(
                    reason,
                    file,
                    len(tests),
                    commonest,
                    f"{plural(len(tests), noun)} in {file}{rest}",
                )
            )
        return found

    def select(self, selection: Selection) -> Indices:
        if selection.sort not in _SORT_KEYS:
            raise InputError(f"Cannot sort by '{selection.sort}'. Use {', '.join(_SORT_KEYS)}.")
        rows = range(len(self)) if selection.rows is None else sorted(selection.rows)
        mutants = [m for m in map(self.mutant, rows) if _is_selected(m, selection)]
        mutants.sort(key=_SORT_KEYS[selection.sort], reverse=selection.descending)
        return np.array([mutant.row for mutant in mutants], np.int64)


def _is_selected(mutant: ProjectMutant, selection: Selection) -> bool:
    patch, status = mutant.patch, selection.status
    if status == "dismissed":
        if mutant.note is None:
            return False
    elif status is not None and mutant.status not in _STATUS_GROUPS.get(status, {status}):
        return False
    wanted = (
        (selection.operator, patch.operator),
        (selection.gate, patch.gate),
        (selection.reason, reason_of(mutant)),
        (selection.place, patch.file),
        (selection.line, patch.line),
    )
    if any(value is not None and value != own for value, own in wanted):
        return False
    texts = (
        patch.id,
        patch.description,
        patch.operator,
        patch.file,
        mutant.status,
        mutant.killed_by,
        reason_of(mutant),
    )
    text = " ".join(filter(None, texts)).lower()
    return all(word in text for word in selection.text.lower().split())
