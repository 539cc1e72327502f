"""A test of outcomes that are too many to list: none is impossible, and groups of bits fit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import scipy

from qcrmut_engine.analysis.expectation import ZERO, Expectation, shots_for
from qcrmut_engine.analysis.judges import Judge, differs
from qcrmut_engine.analysis.power import (
    ROUND_SHOTS,
    SURE,
    chance_to_show,
    shots_to_kill,
    sure_to_kill,
)
from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.campaign.evaluators.evaluator import baseline_of, shown_outcomes
from qcrmut_engine.campaign.evaluators.wide.checks import MOST_LISTED, Check, Power, bit_strings
from qcrmut_engine.campaign.results import ANY_BIT, Baseline, Observation
from qcrmut_engine.execution.shots import MOST_REAL_SHOTS
from qcrmut_engine.execution.tensors.outcomes import Outcomes
from qcrmut_engine.execution.tensors.simulation import Output
from qcrmut_engine.seeds import Keys, generator
from qcrmut_engine.suite.test import Test

_GROUP_BITS = 3
_SAME_GAP = 1e-8
_FIRST_SHOTS, _SHOTS_AT_ONCE = 32, 2048  # most kills come from the first few
_POWER_SHOTS = 512


class GroupedCheck(Check):
    """Groups run through the measured qubits in their order, and overlap by one."""

    most_shots = 100_000

    def __init__(
        self, test: Test, original: Outcomes, shots: int | None, measured: Sequence[int]
    ) -> None:
        self._test, self._original = test, original
        columns = np.argsort(measured).tolist()
        starts = range(0, len(columns) - 1, _GROUP_BITS - 1)
        self.groups = [columns[start : start + _GROUP_BITS] for start in starts]
        marginals = [original.marginal(group) for group in self.groups]
        rarest = min(float(values[values >= ZERO].min()) for values in marginals)
        self.shots = test.shots or shots or shots_for(rarest, MOST_REAL_SHOTS)
        self.expectations = [Expectation(values, self.shots) for values in marginals]
        self.size = len(measured) << 2 * _GROUP_BITS

    def baseline(self, shown: int) -> Baseline:
        """It shows the group with the most outcomes."""
        group = int(np.argmax([len(expectation.outcomes) for expectation in self.expectations]))
        found = baseline_of(
            self._test, self.expectations[group], shown, lambda value: self._name(group, value)
        )
        return replace(found, outcomes=MOST_LISTED + 1, listed=False)

    def failure(self, judge: Judge) -> str | None:
        if not self._test.expected:
            return None
        return (
            f"it has more than {MOST_LISTED:,} outcomes, which are too many to compare with a list"
        )

    def verdict(self, output: Output, judge: Judge, key: Keys) -> tuple[bool, float]:
        if not self._is_drawn(output, judge):
            return output.gap > _SAME_GAP, np.nan
        counts = self._counts(output.outcomes(), key)
        p_value = 0 if isinstance(counts, str) else self._p_values(counts, judge).min()
        return bool(p_value < judge.threshold), float(p_value)

    def sure_to_kill(self, output: Output, judge: Judge) -> bool:
        if output.gap <= _SAME_GAP or judge.name == "exact":
            return output.gap > _SAME_GAP
        outcomes = output.outcomes()
        if chance_to_show(np.array([self._impossible_share(outcomes)]), self.shots)[0] >= SURE:
            return True
        group, values = self._furthest_group(outcomes)
        return bool(
            sure_to_kill(values[None], self.expectations[group], self._for_a_group(judge))[0]
        )

    def power(self, output: Output, judge: Judge) -> Power | None:
        if output.gap <= _SAME_GAP:
            return None
        outcomes, needs = output.outcomes(), []
        group, values = self._furthest_group(outcomes)
        if differs(values[None], self.expectations[group])[0]:
            needs += shots_to_kill(
                values[None], self.expectations[group], self._for_a_group(judge)
            ).tolist()
        if share := self._impossible_share(outcomes):
            enough = (self.shots < ROUND_SHOTS) & (-np.log(1 - SURE) <= ROUND_SHOTS * share)
            needs.append(int(ROUND_SHOTS[enough][0]))
        return Power(min(needs, default=None))

    def observe(self, output: Output, judge: Judge, key: Keys) -> Observation:
        """It shows the impossible outcome that came up, or else the group that fits worst."""
        outcomes, drawn = output.outcomes(), self._is_drawn(output, judge)
        failed, p_value = self.verdict(output, judge, key)
        verdict = failed, drawn, p_value if drawn else None, judge.threshold, self.shots
        if not drawn:
            group, observed = self._furthest_group(outcomes)
        elif isinstance(counts := self._counts(outcomes, key), str):
            return Observation(*verdict, {counts: 0.0}, {counts: 1 / self.shots})
        else:
            group = int(self._p_values(counts, judge).argmin())
            observed = counts[group] / self.shots
        expected = self.expectations[group].dense()
        sides = shown_outcomes(
            expected, observed, lambda value: self._name(group, value), drawn=drawn
        )
        return Observation(*verdict, *sides)

    def _is_drawn(self, output: Output, judge: Judge) -> bool:
        return judge.name == "chi2-raw" or (judge.name == "chi2" and output.gap > _SAME_GAP)

    def _counts(self, outcomes: Outcomes, key: Keys) -> list[Indices] | str:
        """Of each group's values; or the first impossible outcome, if one comes up."""
        random = np.random.default_rng(key)
        counts = [np.zeros(expectation.size, np.int64) for expectation in self.expectations]
        for count in self._portions():
            shots, _ = outcomes.draw(random.random((outcomes.bits, count)))
            if (impossible := self._impossible(shots)).any():
                return bit_strings(shots[:, 0, impossible][:, :1])[0]
            for group, total in zip(self.groups, counts, strict=True):
                total += np.bincount(
                    2 ** np.arange(len(group)) @ shots[group, 0], minlength=len(total)
                )
        return counts

    def _portions(self) -> Iterator[int]:
        yield min(self.shots, _FIRST_SHOTS)
        for done in range(_FIRST_SHOTS, self.shots, _SHOTS_AT_ONCE):
            yield min(_SHOTS_AT_ONCE, self.shots - done)

    def _impossible(self, shots: Mask) -> Mask:
        """An outcome is, if some bit of it is, given the bits before."""
        return self._original.chances(shots).min(axis=0)[0] < ZERO

    def _impossible_share(self, outcomes: Outcomes) -> float:
        """A lower bound on the probability of an impossible outcome."""
        shots, _ = outcomes.draw(generator("power").random((outcomes.bits, _POWER_SHOTS)))
        seen = int(self._impossible(shots).sum())
        return (
            float(scipy.special.betaincinv(seen, _POWER_SHOTS - seen + 1, 1 - SURE)) if seen else 0
        )

    def _p_values(self, counts: list[Indices], judge: Judge) -> Floats:
        """For each group. They share α, so each is multiplied by their number."""
        p_values = np.zeros(len(counts))
        for group, (seen, expectation) in enumerate(zip(counts, self.expectations, strict=True)):
            if (possible := seen[expectation.outcomes]).sum() == self.shots:
                p_values[group] = judge.p_values(possible[None], expectation)[0]
        return np.minimum(p_values * len(counts), 1)

    def _for_a_group(self, judge: Judge) -> Judge:
        return replace(judge, alpha=judge.alpha / len(self.groups))

    def _furthest_group(self, outcomes: Outcomes) -> tuple[int, Floats]:
        """The one that shots tell from the original's soonest, and its distribution."""
        marginals = [outcomes.marginal(group) for group in self.groups]
        distances = [
            np.square(
                np.sqrt(np.where(values < ZERO, 0, values)) - np.sqrt(expectation.dense())
            ).sum()
            for values, expectation in zip(marginals, self.expectations, strict=True)
        ]
        group = int(np.argmax(distances))
        return group, marginals[group]

    def _name(self, group: int, value: int) -> str:
        bits = {column: str(value >> place & 1) for place, column in enumerate(self.groups[group])}
        return "".join(bits.get(column, ANY_BIT) for column in reversed(range(self._original.bits)))
