"""The task that reads the original's output for a recording, alike from every kind of executor."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from qcrmut_engine.analysis.expectation import ZERO
from qcrmut_engine.analysis.recorded import Output
from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.campaign.evaluators.evaluator import Evaluator, likeliest
from qcrmut_engine.campaign.evaluators.exact import ExactEvaluator
from qcrmut_engine.campaign.evaluators.two_sample import TwoSampleEvaluator
from qcrmut_engine.campaign.evaluators.wide.checks import MOST_LISTED, bit_strings
from qcrmut_engine.campaign.evaluators.wide.evaluator import WideEvaluator
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.shots import MOST_REAL_SHOTS
from qcrmut_engine.execution.tensors.chain import TooEntangled
from qcrmut_engine.execution.tensors.outcomes import Outcomes
from qcrmut_engine.seeds import generator, key_of
from qcrmut_engine.suite.recording import Recording, adds_up
from qcrmut_engine.workers.batches import RowError

_MOST_RECORDED, _DRAWN = 16, 8  # outcomes


def find_outputs(
    evaluator: Evaluator, tests: Indices, asked: Sequence[Sequence[str]]
) -> list[Output]:
    """`asked` has, for each of the tests, the outcomes whose probabilities are wanted."""
    return [
        _distribution(evaluator, number).output(outcomes)
        for number, outcomes in zip(tests.tolist(), asked, strict=True)
    ]


def _distribution(evaluator: Evaluator, number: int) -> "_Distribution":
    bits = evaluator.tests[number].outcome_bits(evaluator.circuit)
    if isinstance(evaluator, ExactEvaluator):
        if not evaluator.original_ends(number):
            raise RowError("Under one of the tests, a while loop may never end.")
        return _Dense(bits, evaluator.executor.original(number))
    if isinstance(evaluator, WideEvaluator):
        tests, place = evaluator.round_of(number)
        original = evaluator.outputs(tests, None, trial=False)[place]
        if isinstance(original, TooEntangled):
            raise RowError(f"Under one of the tests, it is too entangled: {original}.")
        return _Wide(original.outcomes())
    assert isinstance(evaluator, TwoSampleEvaluator)
    return _Sampled(bits, evaluator, number)


class _Distribution(ABC):
    bits: int
    shots: int | None = None

    @abstractmethod
    def chosen(self) -> list[str]:
        """The outcomes to record."""

    @abstractmethod
    def probabilities(self, outcomes: Sequence[str]) -> list[float]: ...

    @abstractmethod
    def mean_phase(self, phases: Amplitudes) -> complex:
        """The mean, over all outcomes, of the product of the phases of their 1 bits."""

    def output(self, asked: Sequence[str]) -> Output:
        mean = self.mean_phase(_phases(self.bits))
        checksum = complex(round(mean.real, 10), round(mean.imag, 10))
        outcomes = self._on(self.chosen())
        recording = Recording(outcomes, None if adds_up(outcomes) else checksum, self.shots)
        return Output(recording, checksum, self._on([o for o in asked if len(o) == self.bits]))

    def _on(self, outcomes: Sequence[str]) -> dict[str, float]:
        values = self.probabilities(outcomes) if outcomes else []
        rounded = (min(float(f"{value:.10g}"), 1.0) for value in values)
        return dict(zip(outcomes, rounded, strict=True))

    def _names(self, outcomes: Sequence[int]) -> list[str]:
        return [format(outcome, f"0{self.bits}b") for outcome in outcomes]


class _Dense(_Distribution):
    def __init__(self, bits: int, values: Floats) -> None:
        self.bits, self._values = bits, values

    def chosen(self) -> list[str]:
        return self._names(likeliest(self._values, _MOST_RECORDED).tolist())

    def probabilities(self, outcomes: Sequence[str]) -> list[float]:
        values = self._values[[int(outcome, 2) for outcome in outcomes]]
        return np.where(values < ZERO, 0, values).tolist()

    def mean_phase(self, phases: Amplitudes) -> complex:
        values = self._values
        for phase in phases:
            values = values[::2] + phase * values[1::2]
        return complex(values[0])


class _Wide(_Distribution):
    def __init__(self, outcomes: Outcomes) -> None:
        self.bits, self._outcomes = outcomes.bits, outcomes

    def chosen(self) -> list[str]:
        """Drawn ones, if they are too many to list: a change to a wide parity shows in each."""
        if listed := self._outcomes.listed(ZERO, MOST_LISTED):
            names, values = list(listed), np.array(list(listed.values()))
            return self._names([names[at] for at in likeliest(values, _MOST_RECORDED)])
        shots, _ = self._outcomes.draw(generator("recording").random((self.bits, _DRAWN)))
        return sorted(set(bit_strings(shots[:, 0])))

    def probabilities(self, outcomes: Sequence[str]) -> list[float]:
        shots = np.array([[bit == "1" for bit in reversed(outcome)] for outcome in outcomes])
        chances = self._outcomes.chances(shots.T[:, None])[:, 0]
        return np.where(chances < ZERO, 0, chances).prod(axis=0).tolist()

    def mean_phase(self, phases: Amplitudes) -> complex:
        return complex(self._outcomes.mean_phase(phases)[0])


class _Sampled(_Distribution):
    """Outcomes are chosen on one sample and counted on another, or their luck would be recorded."""

    shots = MOST_REAL_SHOTS

    def __init__(self, bits: int, evaluator: TwoSampleEvaluator, number: int) -> None:
        self.bits, test = bits, evaluator.tests[number]
        self._first, self._counts = (
            evaluator.executor.counts(None, test, MOST_REAL_SHOTS, key_of("recording", sample))
            for sample in range(2)
        )

    def chosen(self) -> list[str]:
        commonest = sorted(self._first, key=lambda outcome: (-self._first[outcome], outcome))
        return self._names(sorted(commonest[:_MOST_RECORDED]))

    def probabilities(self, outcomes: Sequence[str]) -> list[float]:
        return [self._counts.get(int(outcome, 2), 0) / MOST_REAL_SHOTS for outcome in outcomes]

    def mean_phase(self, phases: Amplitudes) -> complex:
        ones = np.array([[o >> bit & 1 for bit in range(self.bits)] for o in self._counts], bool)
        products = np.where(ones, phases, 1).prod(axis=1)
        return complex(products @ list(self._counts.values())) / MOST_REAL_SHOTS


def _phases(bits: int) -> Amplitudes:
    """Part of the suite format. Angles shrink with the width, or the mean would vanish."""
    angles = np.array([1 + key_of("checksum", bit) / 2**64 for bit in range(bits)])
    return np.exp(1j * angles * min(1, 2 / bits**0.5))
