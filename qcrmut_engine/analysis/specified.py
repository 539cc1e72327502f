"""A test with a given distribution: what its rounding allows, and whether the original meets it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcrmut_engine.analysis.expectation import MOST_SHOTS, ZERO, Expectation, rounded_for_drawing
from qcrmut_engine.analysis.judges import SAME_DISTRIBUTION, Judge, differs
from qcrmut_engine.analysis.power import chance_to_show, kill_chance
from qcrmut_engine.arrays import Floats, Mask
from qcrmut_engine.suite.test import Test, inferred_rounding

_LOG_SCALES = 40.0  # e^40 lifts the least possible outcome past 1
_HALVINGS = 60


class Specified:
    """`given` is the specification as written, and mutants are judged against `expectation`."""

    def __init__(
        self,
        test: Test,
        original: Floats,
        shots: int | None,
        most_shots: int = MOST_SHOTS,
        names: Sequence[int] | None = None,
    ) -> None:
        assert test.expected is not None
        self._names, self._bits = names or range(len(original)), len(next(iter(test.expected)))
        self._listed = np.array([self._names.index(int(outcome, 2)) for outcome in test.expected])
        self._values, self.rounding = listed_values(test)
        written = np.zeros(len(original))
        written[self._listed] = self._values
        self.given = Expectation(written, test.shots or shots, most_shots, names)
        if not differs(original[None], self.given)[0]:
            self.rounding = 0.0
        if not self.rounding:  # an exact zero is as impossible as an unlisted outcome
            self._listed, self._values = self.given.outcomes, self.given.probabilities
        self._original = Expectation(original, self.given.shots, names=names)
        self._original_is_within = bool(self._within(original[None])[0])
        self.expectation = self._original
        if not self._original_is_within:
            closest = original.copy()
            closest[self._listed] = closest_within(
                self._values, self.rounding, original[self._listed]
            )
            self.expectation = Expectation(closest, self.given.shots, names=names)

    def meets(self, distributions: Floats) -> Mask:
        """The rows that pass without a draw: the original's equals, and those within rounding."""
        return ~differs(distributions, self._original) | self._within(distributions)

    def failure(self, judge: Judge) -> str | None:
        """Why the original fails the test, or None if it passes."""
        if self._original_is_within:
            return None
        original = self._original.dense()
        if judge.name == "exact":
            return self._blame(original, self._furthest_outside(original))
        unlisted = rounded_for_drawing(original)
        unlisted[self._listed] = 0
        if chance_to_show(unlisted.sum(keepdims=True), self.given.shots)[0] > judge.alpha:
            return self._blame(original, int(unlisted.argmax()))
        # Under `chi2-raw` too the tests share α here, or a long specification would seldom pass.
        if kill_chance(original[None], self.expectation, replace(judge, name="chi2"))[0] > 0.5:
            return self._blame(original, self._furthest_outside(original))
        return None

    def _within(self, distributions: Floats) -> Mask:
        listed = distributions[:, self._listed]
        unlisted = np.maximum(distributions.sum(axis=1) - listed.sum(axis=1), 0)
        excess = np.maximum(np.abs(listed - self._values) - self.rounding, 0).sum(axis=1)
        return (excess + unlisted) / 2 <= SAME_DISTRIBUTION

    def _furthest_outside(self, original: Floats) -> int:
        """The outcome that shots show soonest: by √p, whose sampling error is the same for all."""
        allowed = np.zeros(len(original))
        allowed[self._listed] = np.clip(
            original[self._listed], self._values - self.rounding, self._values + self.rounding
        )
        return int(rounded_for_drawing(np.abs(np.sqrt(original) - np.sqrt(allowed))).argmax())

    def _blame(self, original: Floats, outcome: int) -> str:
        actual, expected = original[outcome], self.given.dense()[outcome]
        digits = next((n for n in range(3, 12) if f"{actual:.{n}g}" != f"{expected:.{n}g}"), 12)
        return (
            f"outcome {self._names[outcome]:0{self._bits}b} has probability {actual:.{digits}g}, "
            f"and the test expects {expected:.{digits}g}"
        )


def listed_values(test: Test) -> tuple[Floats, float]:
    """The test's probabilities scaled to add up to 1, and how far each may be from the truth."""
    assert test.expected is not None
    written = np.array(list(test.expected.values()), np.float64)
    values = written / written.sum()
    rounding = inferred_rounding(written.tolist()) if test.rounding is None else test.rounding
    moved = float(np.abs(values - written).max())
    return values, rounding + moved if rounding else 0.0


def closest_within(values: Floats, rounding: float, target: Floats) -> Floats:
    """The probabilities within `rounding` of `values` that are closest to `target`, with its sum.

    By Lagrange, the least relative entropy is at a multiple of the target, clipped to the bounds.
    So an outcome that the target rules out stays impossible wherever the rounding allows it.
    """
    total = float(target.sum())
    target = np.where(target < ZERO, 0, target)
    least, most = np.maximum(values - rounding, 0), values + rounding
    low, high = -_LOG_SCALES, _LOG_SCALES
    for _ in range(_HALVINGS if rounding else 0):
        middle = (low + high) / 2
        if np.clip(target * np.exp(middle), least, most).sum() < total:
            low = middle
        else:
            high = middle
    closest = np.clip(target * np.exp(high), least, most)
    # If the target's own outcomes cannot hold it all, the rest goes to those that it rules out.
    room = np.maximum(values - closest, 0)
    if (missing := total - closest.sum()) > ZERO and room.any():
        closest += room * (missing / room.sum())
    if closest.sum() < ZERO:
        closest = values
    return closest * (total / closest.sum())
