"""What a test asks of a mutant's output, where its possible outcomes can be listed."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass

import numpy as np

from qcrmut_engine.analysis.expectation import MOST_SHOTS, ZERO, Expectation
from qcrmut_engine.analysis.judges import Judge, differs, drawn_counts
from qcrmut_engine.analysis.power import shots_to_kill, sure_to_kill
from qcrmut_engine.analysis.specified import Specified
from qcrmut_engine.arrays import Floats, Mask
from qcrmut_engine.campaign.evaluators.evaluator import SHOWN_OUTCOMES, baseline_of, shown_outcomes
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.execution.tensors.outcomes import Outcomes
from qcrmut_engine.execution.tensors.simulation import Output
from qcrmut_engine.seeds import Keys
from qcrmut_engine.suite.test import Test

MOST_LISTED = 4096
_NAMING_SHOTS = 1024


@dataclass(frozen=True)
class Power:
    """For a mutant that differs: the shots that are sure to kill it, or None if no number is."""

    shots: int | None


class Check(ABC):
    """`size` is about how many numbers it holds."""

    shots: int
    size: int
    most_shots: int

    @abstractmethod
    def baseline(self, shown: int) -> Baseline: ...

    def failure(self, judge: Judge) -> str | None:
        """Why the original fails it, if it does."""
        return None

    @abstractmethod
    def verdict(self, output: Output, judge: Judge, key: Keys) -> tuple[bool, float]:
        """Whether it fails, and the p-value of its counts, or NaN if none were drawn."""

    @abstractmethod
    def sure_to_kill(self, output: Output, judge: Judge) -> bool: ...

    @abstractmethod
    def power(self, output: Output, judge: Judge) -> Power | None:
        """With more shots than now. None if the output is the original's."""

    @abstractmethod
    def observe(self, output: Output, judge: Judge, key: Keys) -> Observation: ...


class ListedCheck(Check):
    """Judges as for any circuit, on all outcomes or, given `listed`, on those and "any other"."""

    most_shots = MOST_SHOTS

    def __init__(
        self, test: Test, original: Outcomes, shots: int | None, listed: dict[int, float] | None
    ) -> None:
        self._test, self._bits, self._names = test, original.bits, None
        if listed is None:
            distribution = self._distribution(original)[0]
        else:
            self._names = sorted({*listed, *(int(outcome, 2) for outcome in test.expected or ())})
            self._shots = np.array(
                [list(map(int, self._name(at)[::-1])) for at in range(len(self._names))], bool
            )
            distribution = np.array([*(listed.get(name, 0) for name in self._names), 0])
        self._specified = (
            Specified(test, distribution, shots, names=self._names) if test.expected else None
        )
        self._original = Expectation(distribution, test.shots or shots, names=self._names)
        self._expectation = self._specified.expectation if self._specified else self._original
        self.shots, self.size = self._expectation.shots, len(self._original.outcomes)

    def baseline(self, shown: int) -> Baseline:
        expectation = self._specified.given if self._specified else self._original
        return baseline_of(self._test, expectation, shown, self._name)

    def failure(self, judge: Judge) -> str | None:
        return self._specified.failure(judge) if self._specified else None

    def verdict(self, output: Output, judge: Judge, key: Keys) -> tuple[bool, float]:
        distribution = self._distribution(output.outcomes())
        if self._specified and judge.name != "chi2-raw" and self._specified.meets(distribution)[0]:
            return False, np.nan
        failed, p_values = judge(distribution, self._expectation, key)
        return bool(failed[0]), float(p_values[0])

    def sure_to_kill(self, output: Output, judge: Judge) -> bool:
        return bool(sure_to_kill(self._distribution(output.outcomes()), self._original, judge)[0])

    def power(self, output: Output, judge: Judge) -> Power | None:
        distribution = self._distribution(output.outcomes())
        if not differs(distribution, self._original)[0]:
            return None
        return Power(int(shots_to_kill(distribution, self._original, judge)[0]))

    def observe(self, output: Output, judge: Judge, key: Keys) -> Observation:
        failed, p_value = self.verdict(output, judge, key)
        (observed,), drawn = self._distribution(output.outcomes()), not np.isnan(p_value)
        if drawn:
            observed = drawn_counts(observed / observed.sum(), self._expectation, key) / self.shots
        expected, seen = shown_outcomes(
            self._expectation.dense(), observed, self._name, drawn=drawn
        )
        if self._names is not None and (other := seen.pop(self._name(len(self._names)), 0)):
            del expected[self._name(len(self._names))]
            named = self._unlisted(output.outcomes(), other, key)
            expected, seen = expected | dict.fromkeys(named, 0.0), seen | named
        return Observation(
            failed, drawn, p_value if drawn else None, judge.threshold, self.shots, expected, seen
        )

    def _distribution(self, outcomes: Outcomes) -> Floats:
        if self._names is None:
            return outcomes.marginal(range(self._bits))[None]
        listed = outcomes.chances(self._shots.T[:, None]).prod(axis=0)[0]
        other = 1 - listed.sum()
        return np.r_[listed, other if other >= ZERO else 0][None]

    def _name(self, place: int) -> str:
        if self._names is not None and place == len(self._names):
            return "other"
        return format(place if self._names is None else self._names[place], f"0{self._bits}b")

    def _unlisted(self, outcomes: Outcomes, share: float, key: Keys) -> dict[str, float]:
        """The judge counts impossible outcomes together. More shots say which they tend to be."""
        shots, _ = outcomes.draw(np.random.default_rng(key).random((self._bits, _NAMING_SHOTS)))
        listed = set(self._names or ())
        seen = Counter(name for name in bit_strings(shots[:, 0]) if int(name, 2) not in listed)
        commonest = seen.most_common(SHOWN_OUTCOMES // 4)
        named = {name: share * times / seen.total() for name, times in commonest}
        rest = share - sum(named.values())
        return named | ({"other": rest} if rest >= ZERO else {})


def bit_strings(shots: Mask) -> list[str]:
    """Of [column, shot]."""
    return [(shot + ord("0")).tobytes().decode() for shot in shots[::-1].T.astype(np.uint8)]
