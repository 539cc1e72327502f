"""What every kind of evaluator offers, and the setup that a worker makes one from."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import cloudpickle
import numpy as np

from qcrmut_engine.analysis.equivalence import equivalent, undone_by_resets
from qcrmut_engine.analysis.expectation import ZERO, Expectation, rounded_for_drawing
from qcrmut_engine.analysis.judges import Judge
from qcrmut_engine.analysis.verdicts import KILLED, SURVIVED, TIMEOUT, Verdicts
from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.campaign.forecast import Forecast
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.campaign.settings import Settings, scope_of, workload_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import BaselineError
from qcrmut_engine.execution.table import AUTO, choose_executor
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import Keys, key_of, mix
from qcrmut_engine.suite.test import Test, unrecorded
from qcrmut_engine.suite.wording import describe_test

SHOWN_OUTCOMES = 32


@dataclass(frozen=True)
class EvaluatorSetup:
    """All that a worker needs. `tests` stand in for the suite, when trying out new ones: they are
    then judged as in a suite of `judged_as` tests. `stamp` tells apart versions of a test file."""

    circuit: Circuit
    settings: Settings
    executor: str = AUTO
    tests: tuple[Test, ...] | None = None
    judged_as: int | None = None
    stamp: int = 0

    @cached_property
    def suite(self) -> tuple[Test, ...]:
        """Without recordings, so that no verdict and no suggested test can depend on one."""
        return tuple(map(unrecorded, self.tests or self.settings.tests(self.circuit)))

    @cached_property
    def forecast(self) -> Forecast:
        workload = workload_of(self.circuit, self.settings, self.suite)
        return Forecast(self.settings, workload, choose_executor(self.executor, workload))

    @cached_property
    def packed(self) -> bytes:
        """Sent with each call, and never stored."""
        return bytes(cloudpickle.dumps([getattr(self, field.name) for field in fields(self)]))


class Evaluator(ABC):
    """Mutants are given by their numbers in the space."""

    def __init__(self, setup: EvaluatorSetup) -> None:
        self.setup = setup
        self.circuit, self.settings, self.tests = setup.circuit, setup.settings, setup.suite
        self.noise = setup.forecast.workload.noise
        self.space = Space(self.circuit, scope_of(self.settings))
        self.judge = Judge(
            self.settings.judge, self.settings.alpha, setup.judged_as or len(self.tests)
        )

    @abstractmethod
    def baselines(self, tests: Indices, shown: int) -> list[Baseline]:
        """Run the original. Raises `BaselineError` if it fails."""

    @abstractmethod
    def verdicts(self, indices: Indices, verdicts: Verdicts) -> Verdicts:
        """Take each mutant on from the tests that it has passed, up to the first that it fails."""

    @abstractmethod
    def kills(self, indices: Indices) -> Mask:
        """Whether each test kills each mutant, with no stop at the first."""

    @abstractmethod
    def observe(self, indices: Indices, test: int) -> list[Observation]:
        """One mutant under one test, with the very counts that its verdict rests on."""

    def keys(self, mutants: Keys, test: Test) -> Keys:
        """The random streams of these mutants under the test."""
        return mix(mutants, np.uint64(key_of(self.settings.seed, test.key(self.circuit))))


class MutantBatch(ABC):
    """A batch of mutants, numbered from 0. `hung` marks those that failed by not ending."""

    def __init__(self, evaluator: Evaluator, indices: Indices) -> None:
        self.records = evaluator.space.records(indices)
        self.keys = evaluator.space.keys(self.records)
        self.hung = np.zeros(len(indices), bool)
        self._space = evaluator.space

    @cached_property
    def mutations(self) -> list[Mutation]:
        return list(self._space.mutations(self.records))

    @cached_property
    def equivalent(self) -> Mask:
        """Those that a proof spares a run."""
        return equivalent(self._space, self.records) | undone_by_resets(self._space, self.records)

    @abstractmethod
    def judged(self, rows: Indices, test: int) -> tuple[Indices, Mask, Floats]:
        """Those of the rows that had to be looked at, whether each fails, and its p-value."""

    @abstractmethod
    def surely_killed(self, rows: Indices, test: int) -> Indices:
        """Those of the rows that fail the test on at least 99 seeds in 100."""


class SuiteEvaluator(Evaluator):
    """An evaluator of `Test`s, which a whole batch takes together, one test after another."""

    @abstractmethod
    def batch(self, indices: Indices) -> MutantBatch: ...

    def verdicts(self, indices: Indices, verdicts: Verdicts) -> Verdicts:
        mutants, verdicts = self.batch(indices), verdicts.copy()
        alive, passed = np.ones(len(indices), bool), verdicts["passed"].copy()
        closest = np.nan_to_num(verdicts["p_value"], nan=np.inf)
        for test in range(int(passed.min()), len(self.tests)):
            rows, failed, p_values = mutants.judged(np.flatnonzero(alive & (passed <= test)), test)
            noted = failed | (p_values < closest[rows])
            verdicts["test"][rows[noted]] = test
            verdicts["p_value"][rows[noted]] = closest[rows[noted]] = p_values[noted]
            alive[rows[failed]] = False
            if not alive.any():
                break
        verdicts["status"] = np.select([alive, mutants.hung], [SURVIVED, TIMEOUT], KILLED)
        verdicts["passed"] = np.where(alive, len(self.tests), verdicts["test"])
        return verdicts

    def kills(self, indices: Indices) -> Mask:
        mutants, everyone = self.batch(indices), np.arange(len(indices))
        kills = np.zeros((len(indices), len(self.tests)), bool)
        for test in range(len(self.tests)):
            rows, failed, _ = mutants.judged(everyone, test)
            kills[rows, test] = failed
        return kills

    def sure_kills(self, indices: Indices) -> Mask:
        mutants, everyone = self.batch(indices), np.arange(len(indices))
        kills = np.zeros((len(indices), len(self.tests)), bool)
        for test in range(len(self.tests)):
            kills[mutants.surely_killed(everyone, test), test] = True
        return kills


def likeliest(values: Floats, count: int) -> Indices:
    """The places of the largest values that are not zero, in their natural order."""
    places = np.flatnonzero(values >= ZERO)
    return np.sort(places[np.argsort(-rounded_for_drawing(values[places]), kind="stable")[:count]])


def by_bit_string(outcomes: Indices, values: Floats, bits: int) -> dict[str, float]:
    names = (format(outcome, f"0{bits}b") for outcome in outcomes.tolist())
    return dict(zip(names, values.tolist(), strict=True))


def baseline_of(
    test: Test, expectation: Expectation, shown: int, name: Callable[[int], str]
) -> Baseline:
    places = likeliest(expectation.probabilities, shown)
    outcomes, values = expectation.outcomes[places], expectation.probabilities[places]
    expected = dict(zip(map(name, outcomes.tolist()), values.tolist(), strict=True))
    return Baseline(test.name, expectation.shots, len(expectation.outcomes), expected)


def shown_outcomes(
    expected: Floats, observed: Floats, name: Callable[[int], str], *, drawn: bool
) -> tuple[dict[str, float], dict[str, float]]:
    """Both, on the outcomes that are likeliest in either."""
    # One sight of an impossible outcome kills, so those are shown however rare they are.
    impossible = (expected == 0) & (observed >= ZERO) & drawn
    weights = np.maximum(expected, observed) + impossible / SHOWN_OUTCOMES
    shown = likeliest(weights, SHOWN_OUTCOMES).tolist()
    return {name(at): float(expected[at]) for at in shown}, {
        name(at): float(observed[at]) for at in shown
    }


def baseline_failure(number: int, test: Test, cause: str, noisy: bool) -> BaselineError:
    name, under = describe_test(test.name), ", under its noise" if noisy else ""
    return BaselineError(
        f"The original circuit fails test {number + 1} ({name}){under}: {cause}. "
        "Check the expected distribution, the input qubits and the measured qubits."
    )
