"""The last resort, where nothing is exact: real shots, against a larger sample of the original."""

import math
import time
from collections.abc import Mapping
from functools import cache

import numpy as np

from qcrmut_engine.analysis.expectation import FEWEST_COUNTS, shots_for
from qcrmut_engine.analysis.specified import Specified
from qcrmut_engine.analysis.two_sample import OutcomeCounts, two_sample_p_value
from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.campaign.evaluators.evaluator import (
    SHOWN_OUTCOMES,
    EvaluatorSetup,
    MutantBatch,
    SuiteEvaluator,
    baseline_failure,
    by_bit_string,
    likeliest,
)
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.execution.shots import MOST_REAL_SHOTS, ShotExecutor
from qcrmut_engine.seeds import key_of

_REFERENCE_TIMES = 4  # the shots of a mutant
_SURE_P_VALUE = 1e-12  # seven deviations out, where a kill takes about four: it is no luck


class TwoSampleEvaluator(SuiteEvaluator):
    """The original must meet a specification, and mutants are then compared with the original."""

    def __init__(self, setup: EvaluatorSetup, executor: ShotExecutor) -> None:
        super().__init__(setup)
        self.executor = executor
        self.reference = cache(lambda number: self._of_original(number, self.settings.seed))

    def shots(self, number: int) -> int:
        if chosen := self.tests[number].shots or self.settings.shots:
            return chosen
        counts = self.reference(number).values()
        rarest = min((count for count in counts if count >= FEWEST_COUNTS), default=FEWEST_COUNTS)
        return shots_for(rarest / sum(counts))

    def batch(self, indices: Indices) -> "_TwoSampleBatch":
        return _TwoSampleBatch(self, indices)

    def baselines(self, tests: Indices, shown: int) -> list[Baseline]:
        return [self._baseline(number, shown) for number in tests.tolist()]

    def observe(self, indices: Indices, test: int) -> list[Observation]:
        mutant, expected = self.batch(indices), self.reference(test)
        p_value = mutant.p_value(0, test)
        drawn = not math.isnan(p_value)
        observed = mutant.counts(0, test) if drawn else expected
        outcomes = np.array(sorted({*expected, *observed}), object)
        sides = [_frequencies(side, outcomes) for side in (expected, observed)]
        shown, bits = (
            likeliest(np.maximum(*sides), SHOWN_OUTCOMES),
            self.tests[test].outcome_bits(self.circuit),
        )
        histograms = (by_bit_string(outcomes[shown], side[shown], bits) for side in sides)
        threshold = self.judge.threshold
        verdict = p_value < threshold, drawn, p_value if drawn else None, threshold
        return [Observation(*verdict, self.shots(test), *histograms)]

    def _baseline(self, number: int, shown: int) -> Baseline:
        test, started = self.tests[number], time.perf_counter()
        expected: Mapping[int, float] = self.reference(number)
        seconds = time.perf_counter() - started
        if test.expected is not None:
            self._check(number)
            expected = {int(outcome, 2): value for outcome, value in test.expected.items() if value}
        outcomes = np.array(sorted(expected), object)  # an outcome may have more than 64 bits
        values = _frequencies(expected, outcomes)
        places = likeliest(values, shown)
        named = by_bit_string(outcomes[places], values[places], test.outcome_bits(self.circuit))
        return Baseline(test.name, self.shots(number), len(outcomes), named, seconds)

    def _of_original(self, number: int, seed: float) -> OutcomeCounts:
        """Large, because its luck is shared by every mutant."""
        test = self.tests[number]
        shots = max(MOST_REAL_SHOTS, _REFERENCE_TIMES * (test.shots or self.settings.shots or 0))
        key = key_of(seed, "reference", test.key(self.circuit))
        return self.executor.counts(None, test, shots, key)

    def _check(self, number: int) -> None:
        """On a sample that is the same whatever the campaign's seed, and so is the answer."""
        test, counts = self.tests[number], self._of_original(number, 0)
        sampled = np.zeros(1 << test.outcome_bits(self.circuit))
        sampled[list(counts)] = list(counts.values())
        specified = Specified(test, sampled / sampled.sum(), self.settings.shots, MOST_REAL_SHOTS)
        if cause := specified.failure(self.judge):
            raise baseline_failure(number, test, cause, self.noise is not None)


class _TwoSampleBatch(MutantBatch):
    def __init__(self, evaluator: TwoSampleEvaluator, indices: Indices) -> None:
        super().__init__(evaluator, indices)
        self._evaluator = evaluator

    def counts(self, row: int, number: int) -> OutcomeCounts:
        evaluator, test = self._evaluator, self._evaluator.tests[number]
        (seed,) = evaluator.keys(self.keys[[row]], test).tolist()
        return evaluator.executor.counts(self.mutations[row], test, evaluator.shots(number), seed)

    def p_value(self, row: int, test: int) -> float:
        """NaN if it passes without shots."""
        if self.equivalent[row] and self._evaluator.judge.name != "chi2-raw":
            return math.nan
        return two_sample_p_value(self.counts(row, test), self._evaluator.reference(test))

    def judged(self, rows: Indices, test: int) -> tuple[Indices, Mask, Floats]:
        p_values = np.array([self.p_value(row, test) for row in rows.tolist()])
        return rows, p_values < self._evaluator.judge.threshold, p_values

    def surely_killed(self, rows: Indices, test: int) -> Indices:
        return rows[self.judged(rows, test)[2] < _SURE_P_VALUE]


def _frequencies(counts: Mapping[int, float], outcomes: np.ndarray) -> Floats:
    return np.array([counts.get(outcome, 0) for outcome in outcomes]) / sum(counts.values())
