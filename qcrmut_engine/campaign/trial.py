"""The part of a campaign that runs in a worker: mutants against tests."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import cloudpickle
import numpy as np

from qcrmut_engine.analysis.equivalence import only_phases, out_of_sight
from qcrmut_engine.analysis.expectation import Expectation
from qcrmut_engine.analysis.judges import Judge, differs
from qcrmut_engine.analysis.verdicts import KILLED, SURVIVED, Verdicts
from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.campaign.cost import KEPT_OUTCOMES
from qcrmut_engine.campaign.settings import Settings, scope_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.aer import AerExecutor
from qcrmut_engine.execution.fast import fast_executor
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import Keys, key_of, mix
from qcrmut_engine.suite.test import Test

T = TypeVar("T")
_WORTH_PROVING = 9  # qubits: from here, a proof is quicker than a simulation


@dataclass(frozen=True)
class Terms:
    """All that a worker needs. `tests` stand in for the suite, when trying out new ones: they are
    then judged as in a suite of `judged_as` tests."""

    circuit: Circuit
    settings: Settings
    executor: str = "aer"
    tests: tuple[Test, ...] | None = None
    judged_as: int | None = None

    @cached_property
    def suite(self) -> tuple[Test, ...]:
        return self.tests or self.settings.tests(self.circuit)

    @cached_property
    def packed(self) -> bytes:
        """Sent with each call, and never stored."""
        return bytes(
            cloudpickle.dumps(tuple(getattr(self, name) for name in self.__dataclass_fields__))
        )


class Trial:
    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.circuit, self.settings = circuit, settings = terms.circuit, terms.settings
        if circuit.dynamic:
            raise InputError(
                "The circuit measures, resets or branches before its end, which is not "
                "supported. Move the measurements to the end."
            )
        self.tests = terms.suite
        self.space = Space(circuit, scope_of(settings))
        self.judge = Judge(settings.judge, settings.alpha, terms.judged_as or len(self.tests))
        self.executor = (fast_executor if terms.executor == "fast" else AerExecutor)(
            circuit, self.tests
        )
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

    def expectation(self, number: int) -> Expectation:
        test = self.tests[number]
        if test.expected is None:
            return self.original(number)
        given = np.zeros(1 << len(next(iter(test.expected))))
        given[[int(outcome, 2) for outcome in test.expected]] = list(test.expected.values())
        return Expectation(given / given.sum(), test.shots or self.settings.shots)

    def keys(self, mutants: Keys, test: Test) -> Keys:
        """The random streams of these mutants under the test."""
        return mix(mutants, np.uint64(key_of(self.settings.seed, test.key(self.circuit))))

    def judged(self, distributions: Floats, mutants: Keys, test: int) -> tuple[Mask, Floats]:
        keys = self.keys(mutants, self.tests[test])
        failed, p_values = self.judge(distributions, self.expectation(test), keys)
        if self.tests[test].expected is not None and self.judge.name != "chi2-raw":
            # A given expectation may be rounded. The original passed it, and so does its equal.
            same = ~differs(distributions, self.original(test))
            failed[same], p_values[same] = False, np.nan
        return failed, p_values


class Mutants:
    """A batch of mutants, by their numbers in the space."""

    def __init__(self, trial: Trial, indices: Indices) -> None:
        self.trial = trial
        self.records = trial.space.records(indices)
        self.keys = trial.space.keys(self.records)
        self.outputs = trial.executor.batch(trial.space, self.records)
        self._proofs: dict[tuple[object, ...], bool] = {}

    def suspects(self, rows: Indices, number: int) -> Indices:
        """These rows, less those known to give what the original does under the test."""
        circuit, test = self.trial.circuit, self.trial.tests[number]
        if circuit.num_qubits < _WORTH_PROVING:
            return self.outputs.suspects(rows, number)
        plain = test.basis is None and not test.input.strip("01")
        return rows[
            [
                not self.unseen(row, test.filling, test.measured_on(circuit), plain)
                for row in rows.tolist()
            ]
        ]

    def unseen(self, row: int, filling: str | None, measured: tuple[int, ...], plain: bool) -> bool:
        """Whether it is proved that no such test shows the mutant: any, or any `plain` one."""
        if (key := (row, filling, measured, plain)) not in self._proofs:
            (mutation,) = self.trial.space.mutations(self.records[row : row + 1])
            old = self.trial.circuit.body[mutation.position] if mutation.removes else None
            steps = self.trial.executor.steps(filling)
            self._proofs[key] = out_of_sight(steps, mutation, old, measured) or (
                plain and only_phases(steps, mutation, old)
            )
        return self._proofs[key]

    def judged(self, rows: Indices, test: int) -> tuple[Indices, Mask, Floats]:
        """Those of the rows that had to be looked at, whether each fails, and its p-value."""
        if len(rows) and self.trial.judge.name != "chi2-raw":
            rows = self.suspects(rows, test)
        if not len(rows):
            return rows, np.zeros(0, bool), np.zeros(0)
        return rows, *self.trial.judged(
            self.outputs.probabilities(rows, test), self.keys[rows], test
        )


def judge_mutants(trial: Trial, indices: Indices, verdicts: Verdicts) -> Verdicts:
    """Take each mutant on from the tests that it has passed, up to the first that it fails."""
    mutants, verdicts = Mutants(trial, indices), verdicts.copy()
    alive, passed = np.ones(len(indices), bool), verdicts["passed"].copy()
    closest = np.nan_to_num(verdicts["p_value"], nan=np.inf)
    for test in range(int(passed.min()), len(trial.tests)):
        rows, failed, p_values = mutants.judged(np.flatnonzero(alive & (passed <= test)), test)
        noted = failed | (p_values < closest[rows])
        verdicts["test"][rows[noted]] = test
        verdicts["p_value"][rows[noted]] = closest[rows[noted]] = p_values[noted]
        alive[rows[failed]] = False
        if not alive.any():
            break
    verdicts["status"] = np.where(alive, SURVIVED, KILLED)
    verdicts["passed"] = np.where(alive, len(trial.tests), verdicts["test"])
    return verdicts


def find_kills(trial: Trial, indices: Indices) -> Mask:
    """Whether each test kills each mutant, with no stop at the first."""
    mutants, everyone = Mutants(trial, indices), np.arange(len(indices))
    kills = np.zeros((len(indices), len(trial.tests)), bool)
    for test in range(len(trial.tests)):
        rows, failed, _ = mutants.judged(everyone, test)
        kills[rows, test] = failed
    return kills


def on_trial(packed: bytes, task: Callable[..., T], *arguments: Any) -> T:
    return task(_unpack(packed), *arguments)


@lru_cache(maxsize=2)
def _unpack(packed: bytes) -> Trial:
    return Trial(Terms(*pickle.loads(packed)))
