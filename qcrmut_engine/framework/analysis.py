"""The default analysis: a chi-square test against the original."""

from collections.abc import Mapping

import numpy as np

from qcrmut_engine.analysis.expectation import ZERO, Expectation
from qcrmut_engine.analysis.judges import SAME_DISTRIBUTION, p_value
from qcrmut_engine.analysis.two_sample import two_sample_p_value
from qcrmut_engine.framework.executor import CountsWithProbabilities
from qcrmut_engine.framework.records import Run
from qcrmut_engine.suite.test import ROUNDING, Test


def chi_square(run: Run, original: Run, *, alpha: float = 0.05) -> bool:
    """Whether each circuit's counts fit the original's. The circuits share `alpha`.

    The original itself is held to its input's `expected`, if there is one.
    """
    if run is original:
        expected = run.input.expected if isinstance(run.input, Test) else None
        return expected is None or _p_value_of_fit(run.counts[0], expected, ROUNDING / 2) >= alpha
    return all(
        _p_value_against(counts, reference) >= alpha / len(run.counts)
        for counts, reference in zip(run.counts, original.counts, strict=True)
    )


def _p_value_against(counts: Mapping[str, int], reference: Mapping[str, int]) -> float:
    if isinstance(reference, CountsWithProbabilities):
        return _p_value_of_fit(counts, reference.probabilities, SAME_DISTRIBUTION)
    outcomes = dict.fromkeys([*reference, *counts])
    numbers = {outcome: number for number, outcome in enumerate(outcomes)}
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
    expectation = Expectation(np.array(list(possible.values())), int(observed.sum()))
    return float(p_value(observed, expectation)[0])
