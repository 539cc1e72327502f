"""The evaluator for the `mps` executor. A mutant meets its tests in ever larger rounds."""

from collections.abc import Sequence

import numpy as np

from qcrmut_engine.analysis.expectation import ZERO
from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.campaign.evaluators.evaluator import (
    EvaluatorSetup,
    MutantBatch,
    SuiteEvaluator,
    baseline_failure,
)
from qcrmut_engine.campaign.evaluators.unseen import Unseen
from qcrmut_engine.campaign.evaluators.wide.checks import MOST_LISTED, Check, ListedCheck
from qcrmut_engine.campaign.evaluators.wide.grouped import GroupedCheck
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.cache import Cache
from qcrmut_engine.execution.executor import KEPT_OUTCOMES
from qcrmut_engine.execution.tensors.chain import TooEntangled
from qcrmut_engine.execution.tensors.executor import MOST_DENSE_BITS, MpsExecutor
from qcrmut_engine.execution.tensors.simulation import MOST_BOND, Output
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.suite.test import Test, is_basis_input
from qcrmut_engine.suite.wording import describe_test
from qcrmut_engine.workers.batches import RowError

TRIAL_BOND = 16
"""The most that a test may need of the original, if it is only being tried."""

_ROUND_GROWTH, _LARGEST_ROUND = 3, 64
Round = tuple[Test, ...]


class WideEvaluator(SuiteEvaluator):
    def __init__(self, setup: EvaluatorSetup, executor: MpsExecutor) -> None:
        super().__init__(setup)
        self.executor = executor
        self.rounds = rounds_of(self.tests)
        self._round_of = [(tests, place) for tests in self.rounds for place in range(len(tests))]
        self._checks: Cache[Check] = Cache(KEPT_OUTCOMES // 4)  # few tests have a mutant to judge

    def outputs(
        self, tests: Round, mutation: Mutation | None, *, trial: bool
    ) -> list[Output | TooEntangled]:
        """What the mutant, or with None the original, gives under each test."""
        most_bond = TRIAL_BOND if trial and not is_basis_input(tests[0]) else MOST_BOND
        try:
            simulation = self.executor.simulation(tests, most_bond)
            return [*(simulation.mutant(mutation) if mutation else simulation.originals)]
        except TooEntangled as error:
            if len(tests) == 1:
                return [error]
        return [self.outputs((test,), mutation, trial=trial)[0] for test in tests]

    def check(self, tests: Round, place: int, *, trial: bool) -> Check:
        test = tests[place]
        if test not in self._checks:
            original = self.outputs(tests, None, trial=trial)[place]
            if isinstance(original, TooEntangled):
                raise original
            check = self._check_of(test, original)
            self._checks.keep(test, check, check.size)
        return self._checks[test]

    def own_check(self, number: int) -> Check:
        return self.check(*self.round_of(number), trial=bool(self.setup.tests))

    def round_of(self, number: int) -> tuple[Round, int]:
        return self._round_of[number]

    def batch(self, indices: Indices) -> "WideBatch":
        return WideBatch(self, indices)

    def baselines(self, tests: Indices, shown: int) -> list[Baseline]:
        return [self._baseline(number, shown) for number in tests.tolist()]

    def observe(self, indices: Indices, test: int) -> list[Observation]:
        mutant = self.batch(indices)
        key = self.keys(mutant.keys, self.tests[test])
        return [self.own_check(test).observe(mutant.output(0, test), self.judge, key)]

    def _check_of(self, test: Test, original: Output) -> Check:
        outcomes, shots = original.outcomes(), self.settings.shots
        if outcomes.bits <= MOST_DENSE_BITS:
            return ListedCheck(test, outcomes, shots, None)
        if listed := outcomes.listed(ZERO, MOST_LISTED):
            return ListedCheck(test, outcomes, shots, listed)
        return GroupedCheck(test, outcomes, shots, test.measured_on(self.circuit))

    def _baseline(self, number: int, shown: int) -> Baseline:
        test = self.tests[number]
        try:
            check = self.own_check(number)
        except TooEntangled as cause:
            if self.setup.tests:  # a test that is only being tried, and that will kill nothing
                return Baseline(test.name, 0, 0, {})
            raise InputError(
                f"Under test {number + 1} ({describe_test(test.name)}), the original is too "
                f"entangled for matrix product states: {cause}. Superpose fewer qubits, or "
                "choose the fast executor if the circuit is narrow."
            ) from None
        if failure := check.failure(self.judge):
            raise baseline_failure(number, test, failure, noisy=False)
        return check.baseline(shown)


class WideBatch(MutantBatch):
    def __init__(self, evaluator: WideEvaluator, indices: Indices) -> None:
        super().__init__(evaluator, indices)
        self._evaluator = evaluator
        self._unseen = Unseen(self, evaluator.circuit, evaluator.executor.steps)
        self._round: Round = ()
        self._outputs: dict[int, list[Output | TooEntangled]] = {}

    def output(self, row: int, test: int) -> Output:
        tests, place = self._evaluator.round_of(test)
        if tests is not self._round:
            self._round, self._outputs = tests, {}
        if row not in self._outputs:
            same = self.equivalent[row] or self._unseen.under(row, tests[0])
            mutation, trial = (
                None if same else self.mutations[row],
                bool(self._evaluator.setup.tests),
            )
            self._outputs[row] = self._evaluator.outputs(tests, mutation, trial=trial)
        if isinstance(output := self._outputs[row][place], TooEntangled):
            raise RowError(
                f"It outgrew its memory under test {test + 1}: {output}. Nothing is truncated."
            )
        return output

    def judged(self, rows: Indices, test: int) -> tuple[Indices, Mask, Floats]:
        evaluator, judge = self._evaluator, self._evaluator.judge
        if judge.name != "chi2-raw":
            rows = rows[[self.output(row, test).gap > 0 for row in rows.tolist()]]
        failed, p_values = np.zeros(len(rows), bool), np.full(len(rows), np.nan)
        keys = evaluator.keys(self.keys[rows], evaluator.tests[test])
        for at, row in enumerate(rows.tolist()):
            failed[at], p_values[at] = evaluator.own_check(test).verdict(
                self.output(row, test), judge, keys[[at]]
            )
        return rows, failed, p_values

    def surely_killed(self, rows: Indices, test: int) -> Indices:
        def is_sure(row: int) -> bool:
            try:
                output = self.output(row, test)
            except RowError:
                return False
            return output.gap > 0 and self._evaluator.own_check(test).sure_to_kill(
                output, self._evaluator.judge
            )

        return rows[list(map(is_sure, rows.tolist()))]


def rounds_of(tests: Sequence[Test]) -> list[Round]:
    """Neighbours that differ only in a basis input. A round is up to thrice all before it."""
    rounds: list[list[Test]] = []
    for done, test in enumerate(tests):
        last = rounds[-1] if rounds else []
        room = min(_ROUND_GROWTH * (done - len(last)), _LARGEST_ROUND)
        if 0 < len(last) < room and _go_together(last[0], test):
            last.append(test)
        else:
            rounds.append([test])
    return list(map(tuple, rounds))


def _go_together(one: Test, other: Test) -> bool:
    alike = (one.filling, one.basis, one.measured) == (other.filling, other.basis, other.measured)
    return alike and is_basis_input(one) and is_basis_input(other)
