"""Why a mutant survived, and what would kill it."""

from dataclasses import dataclass

from qcrmut_engine.analysis.expectation import MOST_SHOTS
from qcrmut_engine.suite.test import Test

REASONS = (
    "equivalent",
    "too-few-shots",
    "missing-input",
    "unmeasured-qubit",
    "phase-blind",
    "basis-blind",
    "correlation-blind",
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
    "correlation-blind": "It changes only how many bits go together. "
    "The outcomes are too many to list, and no small group of bits shows it.",
}


@dataclass(frozen=True)
class Explanation:
    """`test` expects what the original gives, and kills the mutant with a chance of 99% or more.

    `shots` is what a test of the suite would need, for `too-few-shots`; for another reason with no
    `test`, what the best one tried would. `tried` says what was tried, for `unknown`.
    """

    reason: str
    test: Test | None = None
    shots: int | None = None
    tried: str = ""

    @property
    def sentence(self) -> str:
        if self.reason == "too-few-shots":
            return (
                "It changes a test's distribution so little that "
                f"it takes about {self.shots:,} shots to see."
            )
        if self == HIDDEN:
            return "No input and no measurement can show the change, so no test can kill it."
        sentence = _SENTENCES.get(self.reason, f"The reason is not known: {self.tried}.")
        if self.shots and not self.test:
            sentence += (
                f" No test of up to {MOST_SHOTS:,} shots is sure to kill it: "
                f"it takes about {self.shots:,}."
            )
        return sentence


SAME_UNITARY = Explanation("equivalent")
HIDDEN = Explanation("equivalent", tried="hidden")
"""Equivalent because of what the circuit measures and resets."""
