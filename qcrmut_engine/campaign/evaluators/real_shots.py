"""The cross-check: counts from Aer's real shots, judged against the exact distribution."""

import numpy as np

from qcrmut_engine.analysis.judges import differs
from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.campaign.evaluators.evaluator import EvaluatorSetup
from qcrmut_engine.campaign.evaluators.exact import ExactBatch, ExactEvaluator
from qcrmut_engine.execution.exact import ExactExecutor
from qcrmut_engine.execution.shots import MOST_REAL_SHOTS, ShotExecutor


class RealShotEvaluator(ExactEvaluator):
    """A mutant that has the original's distribution, or that would hang, is given no shots."""

    most_shots = MOST_REAL_SHOTS

    def __init__(self, setup: EvaluatorSetup, exact: ExactExecutor, shots: ShotExecutor) -> None:
        super().__init__(setup, exact)
        self.shots = shots

    def batch(self, indices: Indices) -> ExactBatch:
        return _RealShotBatch(self, indices)


class _RealShotBatch(ExactBatch):
    evaluator: RealShotEvaluator

    def counts(self, row: int, distribution: Floats, test: int) -> Indices:
        evaluator, expectation = self.evaluator, self.evaluator.expectation(test)
        (seed,) = evaluator.keys(self.keys[[row]], evaluator.tests[test]).tolist()
        seen = evaluator.shots.counts(
            self.mutations[row], evaluator.tests[test], expectation.shots, seed
        )
        counts = np.zeros(expectation.size, np.int64)
        counts[list(seen)] = list(seen.values())
        return counts

    def _draw(self, rows: Indices, distributions: Floats, test: int) -> tuple[Mask, Floats]:
        judge, expectation = self.evaluator.judge, self.evaluator.expectation(test)
        if judge.name == "exact":
            return super()._draw(rows, distributions, test)
        p_values = np.full(len(rows), np.nan)
        for at in np.flatnonzero(differs(distributions, expectation) | (judge.name == "chi2-raw")):
            possible = self.counts(rows[at], distributions[at], test)[expectation.outcomes]
            all_possible = possible.sum() == expectation.shots
            p_values[at] = judge.p_values(possible[None], expectation)[0] if all_possible else 0
        return p_values < judge.threshold, p_values
