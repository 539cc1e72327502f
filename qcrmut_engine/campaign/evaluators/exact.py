"""Evaluating mutants by counts that are drawn from their exact distributions."""

from functools import cached_property, lru_cache

import numpy as np

from qcrmut_engine.analysis.expectation import MOST_SHOTS, ZERO, Expectation, rounded_for_drawing
from qcrmut_engine.analysis.judges import SAME_DISTRIBUTION, drawn_counts
from qcrmut_engine.analysis.power import sure_to_kill
from qcrmut_engine.analysis.specified import Specified
from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.campaign.evaluators.evaluator import (
    EvaluatorSetup,
    MutantBatch,
    SuiteEvaluator,
    baseline_failure,
    baseline_of,
    shown_outcomes,
)
from qcrmut_engine.campaign.evaluators.unseen import Unseen
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.circuits.readout import may_loop
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.exact import ExactExecutor
from qcrmut_engine.execution.executor import KEPT_OUTCOMES
from qcrmut_engine.execution.unitary import UnitaryExecutor
from qcrmut_engine.seeds import mix, uniforms
from qcrmut_engine.suite.wording import describe_test

_WORTH_PROVING = 9  # qubits: from here, a proof is quicker than a simulation
_HANG_STREAM = 5  # apart from the streams of the judge's own draws


class ExactEvaluator(SuiteEvaluator):
    most_shots = MOST_SHOTS

    def __init__(self, setup: EvaluatorSetup, executor: ExactExecutor) -> None:
        super().__init__(setup)
        self.executor = executor
        self.may_loop = may_loop(self.circuit)
        self.specified = lru_cache(maxsize=64)(self._specified)
        self._originals: dict[int, Expectation] = {}
        self._room = KEPT_OUTCOMES

    def original(self, test: int) -> Expectation:
        """What the original circuit gives."""
        if test in self._originals:
            return self._originals[test]
        shots = self.tests[test].shots or self.settings.shots
        found = Expectation(self.executor.original(test), shots, most_shots=self.most_shots)
        if len(found.outcomes) <= self._room:
            self._room -= len(found.outcomes)
            self._originals[test] = found
        return found

    def original_ends(self, test: int) -> bool:
        return not self.may_loop or 1 - self.executor.original(test).sum() <= SAME_DISTRIBUTION

    def expectation(self, test: int) -> Expectation:
        specified = self.specified(test)
        return specified.expectation if specified else self.original(test)

    def batch(self, indices: Indices) -> "ExactBatch":
        return ExactBatch(self, indices)

    def baselines(self, tests: Indices, shown: int) -> list[Baseline]:
        return [self._baseline(test, shown) for test in tests.tolist()]

    def observe(self, indices: Indices, test: int) -> list[Observation]:
        mutant, expectation = self.batch(indices), self.expectation(test)
        only = np.zeros(1, np.int64)
        _, failed, p_values = mutant.judged(only, test)
        (observed,) = mutant.outputs.probabilities(only, test)
        p_value = None if np.isnan(p_values).all() else float(p_values[0])
        drawn = p_value is not None
        if drawn:
            observed = mutant.counts(0, observed / observed.sum(), test) / expectation.shots
        sides = shown_outcomes(expectation.dense(), observed, expectation.bit_string, drawn=drawn)
        verdict = bool(failed.any()), drawn, p_value, self.judge.threshold
        return [Observation(*verdict, expectation.shots, *sides)]

    def _specified(self, number: int) -> Specified | None:
        test = self.tests[number]
        if test.expected is None:
            return None
        original = self.original(number).dense()
        return Specified(test, original, self.settings.shots, most_shots=self.most_shots)

    def _baseline(self, number: int, shown: int) -> Baseline:
        test = self.tests[number]
        if not self.original_ends(number):
            if self.setup.tests:  # a test that is only being tried, and that will kill nothing
                return Baseline(test.name, 0, 0, {})
            raise InputError(
                f"Under test {number + 1} ({describe_test(test.name)}), a while loop of the "
                "original circuit may never end, or takes thousands of turns. "
                "Mend the loop, or choose other inputs."
            )
        specified = self.specified(number)
        if specified and (cause := specified.failure(self.judge)):
            raise baseline_failure(number, test, cause, self.noise is not None)
        expectation = specified.given if specified else self.original(number)
        return baseline_of(test, expectation, shown, expectation.bit_string)


class ExactBatch(MutantBatch):
    def __init__(self, evaluator: ExactEvaluator, indices: Indices) -> None:
        super().__init__(evaluator, indices)
        self.evaluator = evaluator
        self.outputs = evaluator.executor.outputs(evaluator.space, self.records)

    @cached_property
    def unseen(self) -> Unseen:
        """For a static circuit."""
        assert isinstance(self.evaluator.executor, UnitaryExecutor)
        return Unseen(self, self.evaluator.circuit, self.evaluator.executor.steps)

    def may_differ(self, rows: Indices, number: int) -> Indices:
        """These rows, less those known to give what the original does under the test."""
        circuit, test = self.evaluator.circuit, self.evaluator.tests[number]
        if not isinstance(self.evaluator.executor, UnitaryExecutor):
            return self.outputs.may_differ(rows[~self.equivalent[rows]], number)
        if circuit.num_qubits >= _WORTH_PROVING:
            rows = rows[[not self.unseen.under(row, test) for row in rows.tolist()]]
        return self.outputs.may_differ(rows, number)

    def judged(self, rows: Indices, test: int) -> tuple[Indices, Mask, Floats]:
        evaluator = self.evaluator
        always_drawn = evaluator.judge.name == "chi2-raw"
        if len(rows) and not always_drawn:
            rows = self.may_differ(rows, test)
        failed, p_values = np.zeros(len(rows), bool), np.full(len(rows), np.nan)
        if not len(rows):
            return rows, failed, p_values
        distributions, specified = self.outputs.probabilities(rows, test), evaluator.specified(test)
        if not evaluator.may_loop and not specified:
            return rows, *self._draw(rows, distributions, test)
        if evaluator.may_loop:
            failed = self._hang(rows, distributions, test)
            self.hung[rows[failed]] = True
            distributions = distributions / np.maximum(
                distributions.sum(axis=1, keepdims=True), ZERO
            )
        drawn = ~failed
        if specified and not always_drawn:
            drawn &= ~specified.meets(distributions)
        if drawn.any():
            failed[drawn], p_values[drawn] = self._draw(rows[drawn], distributions[drawn], test)
        return rows, failed, p_values

    def surely_killed(self, rows: Indices, test: int) -> Indices:
        evaluator = self.evaluator
        rows = self.may_differ(rows, test) if evaluator.original_ends(test) else rows[:0]
        if not len(rows):
            return rows
        distributions, expectation = self.with_hangs_impossible(rows, test)
        return rows[sure_to_kill(distributions, expectation, evaluator.judge)]

    def with_hangs_impossible(self, rows: Indices, test: int) -> tuple[Floats, Expectation]:
        """The distributions and the original's, where a shot that hangs is one more outcome."""
        distributions, original = (
            self.outputs.probabilities(rows, test),
            self.evaluator.original(test),
        )
        if not self.evaluator.may_loop:
            return distributions, original
        hangs = np.zeros_like(distributions)
        hangs[:, 0] = np.maximum(1 - distributions.sum(axis=1), 0)
        padded = np.r_[original.dense(), np.zeros(original.size)]
        return np.hstack([distributions, hangs]), Expectation(padded, original.shots)

    def counts(self, row: int, distribution: Floats, test: int) -> Indices:
        """Of every outcome, in the very draw that the mutant's verdict rests on."""
        key = self.evaluator.keys(self.keys[[row]], self.evaluator.tests[test])
        return drawn_counts(distribution, self.evaluator.expectation(test), key)

    def _draw(self, rows: Indices, distributions: Floats, test: int) -> tuple[Mask, Floats]:
        keys = self.evaluator.keys(self.keys[rows], self.evaluator.tests[test])
        return self.evaluator.judge(distributions, self.evaluator.expectation(test), keys)

    def _hang(self, rows: Indices, distributions: Floats, test: int) -> Mask:
        """Whether any of each mutant's shots never leaves a loop."""
        evaluator = self.evaluator
        ending = np.minimum(distributions.sum(axis=1), 1)
        may_hang = 1 - ending > SAME_DISTRIBUTION
        if evaluator.judge.name == "exact":
            return may_hang
        keys = mix(evaluator.keys(self.keys[rows], evaluator.tests[test]), _HANG_STREAM)
        all_end = (1 - rounded_for_drawing(1 - ending)) ** evaluator.expectation(test).shots
        return may_hang & (uniforms(keys) > all_end)
