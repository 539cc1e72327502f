"""Evaluating mutants by real shots, against a larger sample of the original."""

import contextlib
import math
import time
from collections.abc import Mapping
from functools import cache, lru_cache

import numpy as np

from qcrmut_engine.analysis.equivalence import equivalent
from qcrmut_engine.analysis.expectation import FEWEST_COUNTS, shots_for
from qcrmut_engine.analysis.judges import SAME_DISTRIBUTION, p_value
from qcrmut_engine.analysis.two_sample import OutcomeCounts, two_sample_p_value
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
from qcrmut_engine.campaign.forecast import NO_EXACT_JUDGE
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.branching import TooManyBranches, branch_distributions
from qcrmut_engine.execution.shots import REFERENCE_SHOTS, ShotExecutor
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.seeds import key_of

_INPUTS_AT_ONCE = 1 << 14  # amplitudes
_BASELINE_DRAWS = 3


class ShotEvaluator(SuiteEvaluator):
    def __init__(self, setup: EvaluatorSetup, executor: ShotExecutor) -> None:
        super().__init__(setup)
        self.noisy = setup.forecast.workload.noise is not None
        self.executor = executor
        self.reference = cache(self._reference)
        self._exact = lru_cache(maxsize=256)(self._follow)
        self._changed = lru_cache(maxsize=256)(self._compare)

    def shots(self, number: int) -> int:
        test = self.tests[number]
        if test.expected is not None:
            return specified_expectation(test, self.settings.shots).shots
        if chosen := test.shots or self.settings.shots:
            return chosen
        counts = self.reference(number).values()
        return shots_for(
            min((n for n in counts if n >= FEWEST_COUNTS), default=FEWEST_COUNTS) / sum(counts)
        )

    def counts(self, mutation: Mutation | None, key: int, number: int) -> OutcomeCounts:
        (seed,) = self.keys(np.array([key], np.uint64), self.tests[number]).tolist()
        return self.executor.counts(mutation, self.tests[number], self.shots(number), seed)

    def p_value(self, sample: OutcomeCounts, number: int) -> float:
        if self.tests[number].expected is None:
            return two_sample_p_value(sample, self.reference(number))
        expectation = specified_expectation(self.tests[number], self.settings.shots)
        counts = np.array([sample.get(outcome, 0) for outcome in expectation.outcomes.tolist()])
        return (
            0.0
            if counts.sum() < expectation.shots
            else float(p_value(counts[None], expectation)[0])
        )

    def changes(self, mutation: Mutation | None, number: int) -> bool | None:
        """Whether the mutant's exact distribution differs from the original's, if that is known."""
        if self.noisy:
            return None
        # The first test goes alone, as most mutants get no further.
        size, test = max(1, _INPUTS_AT_ONCE >> self.circuit.num_qubits), self.tests[number]
        start = (number - 1) // size * size + 1 if number else 0
        alike = tuple(
            other
            for other in range(start, min(start + size, len(self.tests)) if number else 1)
            if (self.tests[other].filling, self.tests[other].basis, self.tests[other].measured)
            == (test.filling, test.basis, test.measured)
        )
        changed = self._changed(mutation, alike)
        return None if changed is None else bool(changed[alike.index(number)])

    def outcome(self, mutation: Mutation, key: int, number: int, same: bool) -> tuple[bool, float]:
        """Whether the mutant fails, and its p-value. `same` says that it is equivalent."""
        if self.judge.name != "chi2-raw":
            changed = False if same else self.changes(mutation, number)
            if self.judge.name == "exact" and changed is None:
                raise RuntimeError(NO_EXACT_JUDGE)
            if self.judge.name == "exact" or changed is False:
                return bool(changed), math.nan
        p = self.p_value(self.counts(mutation, key, number), number)
        return p < self.judge.threshold, p

    def batch(self, indices: Indices) -> "_ShotBatch":
        return _ShotBatch(self, indices)

    def baselines(self, tests: Indices, shown: int) -> list[Baseline]:
        results = []
        for number in tests.tolist():
            test, started = self.tests[number], time.perf_counter()
            if self.judge.name == "exact" and self.changes(None, number) is None:
                raise InputError(NO_EXACT_JUDGE)
            if test.expected is not None:
                self._check(number)
            outcomes, values = _frequencies(self._expected(number))
            places, bits = likeliest(values, shown), test.outcome_bits(self.circuit)
            expected = by_bit_string(outcomes[places], values[places], bits)
            results.append(
                Baseline(
                    test.name,
                    self.shots(number),
                    len(outcomes),
                    expected,
                    time.perf_counter() - started,
                )
            )
        return results

    def observe(self, indices: Indices, test: int) -> list[Observation]:
        mutants = self.batch(indices)
        (mutation,), (key,) = mutants.mutations, mutants.keys
        failed, p = self.outcome(mutation, key, test, mutants.same[0])
        expected, drawn = self._expected(test), not math.isnan(p)
        observed = self.counts(mutation, key, test) if drawn or failed else expected
        outcomes = np.array(sorted({*expected, *observed}), object)
        sides = [
            np.array([side.get(o, 0) for o in outcomes]) / sum(side.values())
            for side in (expected, observed)
        ]
        shown, bits = (
            likeliest(np.maximum(*sides), SHOWN_OUTCOMES),
            self.tests[test].outcome_bits(self.circuit),
        )
        histograms = (by_bit_string(outcomes[shown], side[shown], bits) for side in sides)
        return [
            Observation(
                failed,
                drawn,
                p if drawn else None,
                self.judge.threshold,
                self.shots(test),
                *histograms,
            )
        ]

    def _expected(self, number: int) -> dict[int, float]:
        if given := self.tests[number].expected:
            return {int(outcome, 2): value for outcome, value in given.items() if value}
        return dict(self.reference(number))

    def _reference(self, number: int) -> OutcomeCounts:
        """Large, because its luck is shared by every mutant."""
        test = self.tests[number]
        shots = max(REFERENCE_SHOTS, 4 * (test.shots or self.settings.shots or 0))
        return self.executor.counts(
            None, test, shots, key_of(self.settings.seed, "reference", test.key(self.circuit))
        )

    def _check(self, number: int) -> None:
        """The original fails only if it does in every one of a few runs."""
        for key in range(_BASELINE_DRAWS):
            if self.p_value(
                sample := self.counts(None, key, number), number
            ) >= self.settings.alpha / len(self.tests):
                return
        expectation = specified_expectation(self.tests[number], self.settings.shots)
        actual, (outcomes, values) = np.zeros(expectation.size), _frequencies(sample)
        actual[outcomes.astype(np.int64)] = values
        raise baseline_failure(number, self.tests[number], actual, expectation)

    def _follow(
        self, mutation: Mutation | None, numbers: tuple[int, ...]
    ) -> tuple[Indices, Floats] | None:
        test, executor = self.tests[numbers[0]], self.executor
        with contextlib.suppress(TooManyBranches):
            inputs = [self.tests[number].input for number in numbers]
            program = executor.program(mutation, test.filling)
            return branch_distributions(
                program, executor.registers, inputs, test.basis, executor.readout(mutation, test)
            )
        return None

    def _compare(self, mutation: Mutation | None, numbers: tuple[int, ...]) -> Mask | None:
        if (original := self._exact(None, numbers)) is None or (
            mutant := self._follow(mutation, numbers)
        ) is None:
            return None
        outcomes, places = np.unique(np.r_[original[0], mutant[0]], return_inverse=True)
        gaps = np.abs(np.bincount(places, np.r_[original[1], -mutant[1]]))
        bits = self.tests[numbers[0]].outcome_bits(self.circuit)
        return np.bincount(outcomes >> bits, gaps, len(numbers)) / 2 > SAME_DISTRIBUTION


class _ShotBatch(MutantBatch):
    def __init__(self, evaluator: ShotEvaluator, indices: Indices) -> None:
        records = evaluator.space.records(indices)
        self._evaluator = evaluator
        self.mutations = list(evaluator.space.mutations(records))
        self.keys: list[int] = evaluator.space.keys(records).tolist()
        self.same: list[bool] = equivalent(evaluator.space, records).tolist()

    def judged(self, rows: Indices, test: int) -> tuple[Indices, Mask, Floats]:
        results = [
            self._evaluator.outcome(self.mutations[row], self.keys[row], test, self.same[row])
            for row in rows.tolist()
        ]
        return (
            rows,
            np.array([failed for failed, _ in results], bool),
            np.array([p for _, p in results]),
        )


def _frequencies(counts: Mapping[int, float]) -> tuple[np.ndarray, Floats]:
    outcomes = sorted(counts)  # Python's own integers: an outcome may have more than 64 bits
    return np.array(outcomes, object), np.array([counts[o] for o in outcomes]) / sum(
        counts.values()
    )
