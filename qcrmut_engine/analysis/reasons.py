"""Why a mutant survived, and what would kill it."""

from dataclasses import dataclass

from qcrmut_engine.suite.test import Test

REASONS = (
    "equivalent",
    "too-few-shots",
    "missing-input",
    "unmeasured-qubit",
    "phase-blind",
    "basis-blind",
    "unknown",
)

_SENTENCES = {
    "equivalent": "It has the original's unitary up to a global phase, so no test can kill it.",
    "missing-input": "It shows on a basis input that the suite does not try.",
    "unmeasured-qubit": "It shows only once more qubits are measured.",
    "phase-blind": "It changes only phases, which take a superposed input or an X or Y "
    "measurement to see.",
    "basis-blind": "It changes the state, yet not what any basis input gives in Z. "
    "It takes a superposed input or an X or Y measurement to see.",
}


@dataclass(frozen=True)
class Explanation:
    """`test` kills the mutant under the campaign's judge, and expects what the original gives.

    `shots` is what a test of the suite would need, for `too-few-shots`. `tried` says what was
    tried, for `unknown`.
    """

    reason: str
    test: Test | None = None
    shots: int | None = None
    tried: str = ""

    @property
    def sentence(self) -> str:
        if self.reason == "too-few-shots":
            return (
                f"It changes a test's distribution so little that it takes about {self.shots:,} "
                "shots to see."
            )
        return _SENTENCES.get(self.reason, f"The reason is not known: {self.tried}.")
