"""What a project's campaign found: for one mutant, and in all."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from qcrmut_engine.analysis.scores import Estimate, percent
from qcrmut_engine.campaign.results import Tally
from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.project.patch import Patch
from qcrmut_engine.suite.test import Test

PROJECT_STATUSES = ("survived", "not-covered", "killed", "timeout", "error", "pending")
PROJECT_REASONS = (
    "equivalent",
    "unchecked-output",
    "missing-input",
    "unmeasured-qubit",
    "phase-blind",
    "basis-blind",
    "unknown",
)


@dataclass(frozen=True)
class ProjectTest:
    """One that passes on the original. `name` is pytest's node id.

    One that `samples` draws random numbers without a seed, so its kills are confirmed.
    """

    name: str
    file: str
    seconds: float
    samples: bool = False
    passes_alone: bool = False


@dataclass(frozen=True)
class Verdict:
    """`test` killed the mutant, or was running when it hung or failed to be built."""

    status: str
    test: str | None = None
    message: str | None = None


@dataclass(frozen=True)
class ProjectExplanation:
    """`test` has the input and basis that would show it, in a circuit that `built_by` built."""

    reason: str
    sentence: str
    test: Test | None = None
    built_by: str | None = None
    stored_circuits: tuple[str, str] | None = field(default=None, repr=False)

    def circuits(self) -> tuple[Circuit, Circuit] | None:
        """That circuit, from the original and from the mutant."""
        if self.stored_circuits is None:
            return None
        original, mutant = (serialization.loads(text.encode()) for text in self.stored_circuits)
        return original, mutant


@dataclass(frozen=True)
class ProjectMutant:
    """`message` is the killer's failure, or why the mutant has no verdict."""

    row: int
    patch: Patch
    status: str
    reached_by: tuple[str, ...]
    killed_by: str | None
    message: str | None
    explanation: ProjectExplanation | None
    note: str | None

    @property
    def id(self) -> str:
        return self.patch.id

    @property
    def description(self) -> str:
        return self.patch.description


@dataclass(frozen=True)
class ProjectTally(Tally):
    """Mutants that no test reaches count against the `score`."""

    not_covered: int


def tally_of(statuses: Iterable[str]) -> ProjectTally:
    count = Counter(statuses)
    killed, survived, not_covered = (
        count["killed"] + count["timeout"],
        count["survived"],
        count["not-covered"],
    )
    score = percent(killed, killed + survived + not_covered)
    return ProjectTally(killed, survived, count["error"], count["pending"], score, not_covered)


@dataclass(frozen=True)
class ProjectSummary(ProjectTally):
    """`space` and `budget` have a count for each operator, and their `total`."""

    adjusted_score: float | None
    estimate: Estimate | None
    reasons: Mapping[str, int]
    unexplained: int
    dismissed: int
    operators: Mapping[str, ProjectTally]
    files: Mapping[str, ProjectTally]
    space: Mapping[str, int]
    budget: Mapping[str, int]
    tests: int
    left_out: tuple[str, ...]
    notices: tuple[str, ...]
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        """The object that `qcrmut project --json` prints."""
        fields = asdict(self)
        return fields | {"estimate": fields["estimate"] or dict.fromkeys(("value", "low", "high"))}
