"""The part of a campaign that runs in a worker: the baseline, and mutants against the suite."""

import pickle
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import cloudpickle
import numpy as np

from qcrmut_engine.analysis.expectation import ZERO, Expectation, steady
from qcrmut_engine.analysis.judges import Judge, drawn_counts
from qcrmut_engine.analysis.verdicts import KILLED, SURVIVED, Verdicts, verdicts_of
from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.campaign.settings import Settings, scope_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.aer import AerExecutor
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import Keys, key_of, mix

T = TypeVar("T")
SHOWN_OUTCOMES = 32
_KEPT_OUTCOMES = 1 << 25  # of all expectations together: about half a GiB


class Trial:
    def __init__(self, circuit: Circuit, settings: Settings) -> None:
        if circuit.dynamic:
            raise InputError(
                "The circuit measures, resets or branches before its end, which is not "
                "supported. Move the measurements to the end."
            )
        self.circuit = circuit
        self.settings = settings
        self.tests = settings.tests(circuit)
        self.space = Space(circuit, scope_of(settings))
        self.judge = Judge(settings.judge, settings.alpha, len(self.tests))
        self.executor = AerExecutor(circuit, self.tests)
        self._test_keys = [key_of(settings.seed, test.key(circuit)) for test in self.tests]
        self._expectations: dict[int, Expectation] = {}
        self._room = _KEPT_OUTCOMES

    def expectation(self, test: int) -> Expectation:
        if test in self._expectations:
            return self._expectations[test]
        shots = self.tests[test].shots or self.settings.shots
        expectation = Expectation(self.executor.original(test), shots)
        if len(expectation.outcomes) <= self._room:
            self._room -= len(expectation.outcomes)
            self._expectations[test] = expectation
        return expectation

    def baselines(self, tests: Sequence[int]) -> list[Baseline]:
        results = []
        for test in tests:
            expectation = self.expectation(test)
            shown = _likeliest(expectation.probabilities)
            expected = _named(
                expectation.outcomes[shown], expectation.probabilities[shown], expectation.size
            )
            results.append(Baseline(expectation.shots, len(expectation.outcomes), expected))
        return results

    def observe(self, index: int, test: int) -> Observation:
        """One mutant under one test, with the very counts that `verdicts` draws."""
        records = self.space.records(np.array([index]))
        keys = self._keys(self.space.keys(records), test)
        batch = self.executor.batch(list(self.space.mutations(records)))
        (observed,) = batch.probabilities(np.zeros(1, np.int64), test)
        expectation = self.expectation(test)
        (failed,), (p_value,) = self.judge(observed[None], expectation, keys)
        if drawn := not np.isnan(p_value):
            observed = drawn_counts(observed, expectation, keys) / expectation.shots
        expected = np.zeros(expectation.size)
        expected[expectation.outcomes] = expectation.probabilities
        # One sight of an impossible outcome kills, so those are shown however rare they are.
        shown = _likeliest(
            np.maximum(expected, observed)
            + (expected == 0) * (observed >= ZERO) * drawn / SHOWN_OUTCOMES
        )
        return Observation(
            bool(failed),
            drawn,
            float(p_value) if drawn else None,
            self.judge.threshold,
            expectation.shots,
            _named(shown, expected[shown], expectation.size),
            _named(shown, observed[shown], expectation.size),
        )

    def verdicts(self, indices: Indices) -> Verdicts:
        """Run these mutants of the space, each up to the first test that it fails."""
        records = self.space.records(indices)
        keys = self.space.keys(records)
        batch = self.executor.batch(list(self.space.mutations(records)))
        verdicts = verdicts_of(len(indices), SURVIVED)
        alive = np.arange(len(indices))
        for test in range(len(self.tests)):
            failed, p_values = self.judge(
                batch.probabilities(alive, test),
                self.expectation(test),
                self._keys(keys[alive], test),
            )
            closest = np.nan_to_num(verdicts["p_value"][alive], nan=np.inf)
            noted = failed | (p_values < closest)
            verdicts["test"][alive[noted]] = test
            verdicts["p_value"][alive[noted]] = p_values[noted]
            verdicts["status"][alive[failed]] = KILLED
            if not len(alive := alive[~failed]):
                break
        return verdicts

    def _keys(self, mutants: Keys, test: int) -> Keys:
        return mix(mutants, np.uint64(self._test_keys[test]))


def _likeliest(values: Floats) -> Indices:
    """The places of the largest values that are not zero, in their natural order."""
    places = np.flatnonzero(values >= ZERO)
    return np.sort(places[np.argsort(-steady(values[places]), kind="stable")[:SHOWN_OUTCOMES]])


def _named(outcomes: Indices, values: Floats, size: int) -> dict[str, float]:
    names = (format(outcome, f"0{size.bit_length() - 1}b") for outcome in outcomes.tolist())
    return dict(zip(names, values.tolist(), strict=True))


def pack(circuit: Circuit, settings: Settings) -> bytes:
    """All that a worker needs to make the trial. It goes with each call, and is never stored."""
    return bytes(cloudpickle.dumps((circuit, settings)))


def on_trial(packed: bytes, method: Callable[..., T], *arguments: Any) -> T:
    return method(_unpack(packed), *arguments)


@lru_cache(maxsize=2)
def _unpack(packed: bytes) -> Trial:
    return Trial(*pickle.loads(packed))
