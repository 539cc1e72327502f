"""The default analysis: a chi-square test against the original."""

from collections.abc import Iterable, Mapping

import numpy as np

from qcrmut_engine.analysis.expectation import ZERO, Expectation
from qcrmut_engine.analysis.judges import SAME_DISTRIBUTION, Judge
from qcrmut_engine.analysis.specified import closest_within, listed_values
from qcrmut_engine.analysis.two_sample import two_sample_p_value
from qcrmut_engine.framework.executor import CountsWithProbabilities
from qcrmut_engine.framework.records import Run
from qcrmut_engine.suite.test import ROUNDING, Test

_JUDGE = Judge("chi2", alpha=0.05, tests=1)  # only for its p-values, which do not depend on α


def chi_square(run: Run, original: Run, *, alpha: float = 0.05) -> bool:
    """Whether each circuit's counts fit the original's. The circuits share `alpha`.

    The original itself is held to its input's `expected`, if there is one.
    """
    if run is original:
        if not isinstance(run.input, Test) or run.input.expected is None:
            return True
        expected = _unrounded(run.input, run.counts[0])
        return _p_value_of_fit(run.counts[0], expected, ROUNDING / 2) >= alpha
    return all(
        _p_value_against(counts, reference) >= alpha / len(run.counts)
        for counts, reference in zip(run.counts, original.counts, strict=True)
    )


def _unrounded(test: Test, counts: Mapping[str, int]) -> dict[str, float]:
    """The distribution within the test's rounding that is closest to the counts."""
    outcomes = list(test.expected or ())
    values, rounding = listed_values(test)
    known = counts.probabilities if isinstance(counts, CountsWithProbabilities) else counts
    seen = np.array([known.get(outcome, 0) for outcome in outcomes], np.float64)
    if seen.any():
        values = closest_within(values, rounding, seen / seen.sum())
    return dict(zip(outcomes, values.tolist(), strict=True))


def _numbered(outcomes: Iterable[str]) -> dict[str, int]:
    """A number for each outcome: the one with its bits, if all are distinct bit strings."""
    digits = {outcome: str(outcome).replace(" ", "") for outcome in outcomes}
    if all(text and not text.strip("01") for text in digits.values()):
        numbers = {outcome: int(text, 2) for outcome, text in digits.items()}
        if len(set(numbers.values())) == len(numbers):
            return numbers
    # Sorted, because the order in which outcomes appear tells which sample has them.
    return {outcome: number for number, outcome in enumerate(sorted(digits, key=str))}


def _p_value_against(counts: Mapping[str, int], reference: Mapping[str, int]) -> float:
    if isinstance(reference, CountsWithProbabilities):
        return _p_value_of_fit(counts, reference.probabilities, SAME_DISTRIBUTION)
    numbers = _numbered([*reference, *counts])
    return two_sample_p_value(
        {numbers[outcome]: times for outcome, times in counts.items()},
        {numbers[outcome]: times for outcome, times in reference.items()},
    )


def _p_value_of_fit(counts: Mapping[str, int], expected: Mapping[str, float], same: float) -> float:
    """The p-value, or 1 if the counts are known to come from a distribution within `same`."""
    possible = {outcome: share for outcome, share in expected.items() if share >= ZERO}
    if isinstance(counts, CountsWithProbabilities):
        exact = counts.probabilities
        distance = sum(abs(exact.get(o, 0) - possible.get(o, 0)) for o in {*exact, *possible}) / 2
        if distance <= same:
            return 1
    if any(times and outcome not in possible for outcome, times in counts.items()):
        return 0
    observed = np.array([[counts.get(outcome, 0) for outcome in possible]])
    numbers = _numbered(possible)
    shares = {numbers[outcome]: share for outcome, share in possible.items()}
    return float(_JUDGE.p_values(observed, Expectation.listed(shares, int(observed.sum())))[0])
