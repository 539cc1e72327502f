"""What a campaign found: for one mutant, and in all."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from qcrmut_engine.analysis.reasons import Explanation
from qcrmut_engine.analysis.scores import Estimate
from qcrmut_engine.campaign.plan import Plan
from qcrmut_engine.mutation.mutation import Mutation

ANY_BIT = "·"


@dataclass(frozen=True)
class Mutant:
    """One row of a campaign.

    `test` numbers the test that killed it, or that came closest to; `p_value` and `shots` are
    that test's. `error` says why a mutant with that status has no verdict. A survivor has an
    `explanation` once it is explained, and a dismissed mutant has a `note`.
    """

    row: int
    mutation: Mutation
    description: str
    source_line: int | None
    status: str
    test: int | None
    killed_by: str | None
    p_value: float | None
    shots: int | None
    error: str | None
    explanation: Explanation | None
    note: str | None

    @property
    def id(self) -> str:
        return self.mutation.id


@dataclass(frozen=True)
class Baseline:
    """What a test expects: the likeliest of its `outcomes` possible ones.

    `seconds` is what the original took, where time limits follow from it. Where the outcomes are
    too many to be `listed`, there are at least `outcomes`, and `expected` has one group of bits,
    with `·` for each of the others.
    """

    name: str
    shots: int
    outcomes: int
    expected: Mapping[str, float]
    seconds: float = 0
    listed: bool = True


@dataclass(frozen=True)
class Observation:
    """One mutant under one test, on the likeliest outcomes.

    `observed` holds the frequencies of the counts if they were `drawn`, and otherwise the exact
    probabilities. Drawn counts fail with a `p_value` under `threshold`.
    """

    failed: bool
    drawn: bool
    p_value: float | None
    threshold: float
    shots: int
    expected: Mapping[str, float]
    observed: Mapping[str, float]


@dataclass(frozen=True)
class Tally:
    """Counts of some mutants. `killed` includes those that timed out."""

    killed: int
    survived: int
    errors: int
    pending: int
    score: float | None


@dataclass(frozen=True)
class Summary(Tally):
    """Scores are in percent, and None while nothing is scored.

    `false_kill_rate` is how often `chi2-raw` would kill the original; None for other judges.
    """

    plan: Plan
    adjusted_score: float | None
    estimate: Estimate | None
    reasons: Mapping[str, int]
    unexplained: int
    dismissed: int
    operators: Mapping[str, Tally]
    false_kill_rate: float | None
    executor: str
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        """The object that `qcrmut run --json` prints."""
        fields = asdict(self)
        del fields["plan"]
        fields["estimate"] = fields["estimate"] or dict.fromkeys(("value", "low", "high"))
        return self.plan.to_dict() | fields
