"""Evaluating mutants by counts that are drawn from their exact distributions."""

from dataclasses import replace

import numpy as np

from qcrmut_engine.analysis.equivalence import only_phases, out_of_sight
from qcrmut_engine.analysis.expectation import ZERO, Expectation
from qcrmut_engine.analysis.judges import differs, drawn_counts
from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.campaign.evaluators.evaluator import (
    SHOWN_OUTCOMES,
    EvaluatorSetup,
    MutantBatch,
    SuiteEvaluator,
    by_bit_string,
    likeliest,
)
from qcrmut_engine.campaign.evaluators.specified import baseline_failure, specified_expectation
from qcrmut_engine.campaign.forecast import KEPT_OUTCOMES
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.execution.exact import ExactExecutor
from qcrmut_engine.execution.measurements import outputs_of
from qcrmut_engine.seeds import Keys

_WORTH_PROVING = 9  # qubits: from here, a proof is quicker than a simulation
_BASELINE_DRAWS = 9


class ExactEvaluator(SuiteEvaluator):
    def __init__(self, setup: EvaluatorSetup, executor: ExactExecutor) -> None:
        super().__init__(setup)
        self.executor = executor
        self._originals: dict[int, Expectation] = {}
        self._room = KEPT_OUTCOMES

    def original(self, test: int) -> Expectation:
        """What the original circuit gives."""
        if test in self._originals:
            return self._originals[test]
        found = Expectation(
            self.executor.original(test), self.tests[test].shots or self.settings.shots
        )
        if len(found.outcomes) <= self._room:
            self._room -= len(found.outcomes)
            self._originals[test] = found
        return found

    def expectation(self, test: int) -> Expectation:
        if self.tests[test].expected is None:
            return self.original(test)
        return specified_expectation(self.tests[test], self.settings.shots)

    def judged(self, distributions: Floats, mutants: Keys, test: int) -> tuple[Mask, Floats]:
        keys = self.keys(mutants, self.tests[test])
        failed, p_values = self.judge(distributions, self.expectation(test), keys)
        if self.tests[test].expected is not None and self.judge.name != "chi2-raw":
            # A given expectation may be rounded. The original passed it, and so does its equal.
            same = ~differs(distributions, self.original(test))
            failed[same], p_values[same] = False, np.nan
        return failed, p_values

    def batch(self, indices: Indices) -> "ExactBatch":
        return ExactBatch(self, indices)

    def baselines(self, tests: Indices, shown: int) -> list[Baseline]:
        results = []
        for test in tests.tolist():
            expectation = self.expectation(test)
            if self.tests[test].expected is not None:
                self._check(test, expectation)
            places = likeliest(expectation.probabilities, shown)
            expected = by_bit_string(
                expectation.outcomes[places], expectation.probabilities[places], expectation.bits
            )
            results.append(
                Baseline(
                    self.tests[test].name, expectation.shots, len(expectation.outcomes), expected
                )
            )
        return results

    def observe(self, indices: Indices, test: int) -> list[Observation]:
        mutants, expectation = self.batch(indices), self.expectation(test)
        (observed,) = mutants.outputs.probabilities(np.zeros(1, np.int64), test)
        (failed,), (p_value,) = self.judged(observed[None], mutants.keys, test)
        if drawn := not np.isnan(p_value):
            keys = self.keys(mutants.keys, self.tests[test])
            observed = drawn_counts(observed, expectation, keys) / expectation.shots
        expected = expectation.dense()
        # One sight of an impossible outcome kills, so those are shown however rare they are.
        impossible = (expected == 0) & (observed >= ZERO) & drawn
        shown = likeliest(
            np.maximum(expected, observed) + impossible / SHOWN_OUTCOMES, SHOWN_OUTCOMES
        )
        sides = (
            by_bit_string(shown, side[shown], expectation.bits) for side in (expected, observed)
        )
        p = float(p_value) if drawn else None
        return [
            Observation(bool(failed), drawn, p, self.judge.threshold, expectation.shots, *sides)
        ]

    def _check(self, test: int, expectation: Expectation) -> None:
        """The original fails if it does in most of several draws, not in one unlucky one."""
        actual = self.original(test).dense()
        judge = replace(self.judge, name="chi2") if self.judge.name == "chi2-raw" else self.judge
        keys = self.keys(np.arange(_BASELINE_DRAWS, dtype=np.uint64), self.tests[test])
        failed, _ = judge(np.tile(actual, (_BASELINE_DRAWS, 1)), expectation, keys)
        if failed.mean() > 0.5:
            raise baseline_failure(test, self.tests[test], actual, expectation)


class ExactBatch(MutantBatch):
    def __init__(self, evaluator: ExactEvaluator, indices: Indices) -> None:
        self.evaluator = evaluator
        self.records = evaluator.space.records(indices)
        self.keys = evaluator.space.keys(self.records)
        self.outputs = outputs_of(evaluator.executor, evaluator.space, self.records)
        self._proofs: dict[tuple[object, ...], bool] = {}

    def may_differ(self, rows: Indices, number: int) -> Indices:
        """These rows, less those known to give what the original does under the test."""
        circuit, test = self.evaluator.circuit, self.evaluator.tests[number]
        if circuit.num_qubits < _WORTH_PROVING:
            return self.outputs.may_differ(rows, number)
        plain, measured = (
            test.basis is None and not test.input.strip("01"),
            test.measured_on(circuit),
        )
        return rows[[not self.unseen(row, test.filling, measured, plain) for row in rows.tolist()]]

    def unseen(self, row: int, filling: str | None, measured: tuple[int, ...], plain: bool) -> bool:
        """Whether it is proved that no such test shows the mutant: any, or any `plain` one."""
        if (key := (row, filling, measured, plain)) not in self._proofs:
            (mutation,) = self.evaluator.space.mutations(self.records[row : row + 1])
            if mutation.operator == "delete-measurement":
                return False
            if mutation.operator == "insert-measurement":  # which is a Z half of the time
                mutation = replace(mutation, operator="insert", gate="z")
            old = self.evaluator.circuit.body[mutation.position] if mutation.removes else None
            steps = self.evaluator.executor.steps(filling)
            self._proofs[key] = out_of_sight(steps, mutation, old, measured) or (
                plain and only_phases(steps, mutation, self.evaluator.circuit)
            )
        return self._proofs[key]

    def judged(self, rows: Indices, test: int) -> tuple[Indices, Mask, Floats]:
        if len(rows) and self.evaluator.judge.name != "chi2-raw":
            rows = self.may_differ(rows, test)
        if not len(rows):
            return rows, np.zeros(0, bool), np.zeros(0)
        return rows, *self.evaluator.judged(
            self.outputs.probabilities(rows, test), self.keys[rows], test
        )
