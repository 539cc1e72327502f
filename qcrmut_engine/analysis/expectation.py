"""What one test expects: its distribution, its shots, and the bins of its chi-square."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.analysis.features import Features, bits_of
from qcrmut_engine.arrays import Floats, Indices, starts_of

ZERO = 1e-12
FEWEST_COUNTS = 13
FEWEST_SHOTS, MOST_SHOTS = 1_024, 1_300_000
MOST_PLAIN_BINS = 8  # up to here, degrees of freedom cost less power than sharing α would
_SLACK = 1 - 1e-9  # so that rounding noise does not turn 13 / (1/128) into 1,665 shots


def shots_for(smallest_probability: float, most_shots: int = MOST_SHOTS) -> int:
    shots = math.ceil(FEWEST_COUNTS / smallest_probability * _SLACK)
    return min(max(shots, FEWEST_SHOTS), most_shots)


def rounded_for_drawing(probabilities: Floats) -> Floats:
    """Probabilities without their last digits, which differ between executors.

    A random draw can turn on whether two outcomes are exactly as likely, or exactly impossible.
    """
    rounded = probabilities.astype(np.float32).astype(np.float64)
    rounded[rounded < ZERO] = 0
    return rounded


class Expectation:
    """`outcomes` are the possible ones, and `probabilities` theirs.

    With `names`, an outcome is a place among those, which may be too wide for a dense array.
    """

    def __init__(
        self,
        distribution: Floats,
        shots: int | None,
        most_shots: int = MOST_SHOTS,
        names: Sequence[int] | None = None,
    ) -> None:
        self.size = len(distribution)
        self.bits = self.size.bit_length() - 1
        self.outcomes = np.flatnonzero(distribution >= ZERO)
        self.probabilities = distribution[self.outcomes]
        self.shots = shots or shots_for(float(self.probabilities.min()), most_shots)
        self.names = names

    @classmethod
    def listed(cls, probabilities: Mapping[int, float], shots: int | None) -> "Expectation":
        return cls(
            np.array(list(probabilities.values()), np.float64), shots, names=[*probabilities]
        )

    def with_shots(self, shots: int) -> "Expectation":
        return Expectation(self.dense(), shots, names=self.names)

    def bit_string(self, outcome: int) -> str:
        return format(outcome, f"0{self.bits}b")

    def dense(self) -> Floats:
        distribution = np.zeros(self.size)
        distribution[self.outcomes] = self.probabilities
        return distribution

    def split(self, distributions: Floats) -> tuple[Floats, Floats]:
        """Each row on the possible outcomes, and its total on the impossible ones."""
        if len(self.outcomes) == self.size:
            return distributions, np.zeros(len(distributions))
        possible = distributions[:, self.outcomes]
        return possible, np.maximum(distributions.sum(axis=1) - possible.sum(axis=1), 0)

    def distance(self, possible: Floats, impossible: Floats) -> Floats:
        """The total variation distance of each split row from what is expected."""
        return (np.abs(possible - self.probabilities).sum(axis=1) + impossible) / 2

    @cached_property
    def counts(self) -> Floats:
        rounded = np.maximum(rounded_for_drawing(self.probabilities), ZERO)
        return rounded / rounded.sum() * self.shots

    @cached_property
    def rare(self) -> Indices:
        """The places among `outcomes` of those that expect too few counts to stand alone."""
        return np.flatnonzero(self.probabilities * self.shots < FEWEST_COUNTS * _SLACK)

    @cached_property
    def rare_share(self) -> float:
        return float(self.counts[self.rare].sum() / self.shots)

    @property
    def tests_rare(self) -> bool:
        """Whether the rare outcomes, too few for a bin even together, hide in a common one's."""
        some = 0 < len(self.rare) < len(self.outcomes)
        return some and self.rare_share * self.shots < FEWEST_COUNTS

    @cached_property
    def features(self) -> Features:
        named = self.names and [self.names[place] for place in self.outcomes.tolist()]
        return Features(bits_of(named or self.outcomes))

    @cached_property
    def feature_shares(self) -> Floats:
        """The probability of each feature."""
        return np.clip(self.features.totals(self.counts[None])[0] / self.shots, ZERO, 1 - ZERO)

    @cached_property
    def _bins(self) -> tuple[Indices, Indices]:
        bins = merge_rare(self.counts, self.rare)
        return np.argsort(bins, kind="stable"), starts_of(np.bincount(bins))[:-1]

    def binned(self, counts: NDArray[Any]) -> NDArray[Any]:
        """Counts on the possible outcomes, added up by bin."""
        if not len(self.rare):
            return counts
        order, starts = self._bins
        return np.add.reduceat(counts[..., order], starts, axis=-1)


def merge_rare(counts: Floats, rare: Indices) -> Indices:
    """A bin number for each count, such that each bin expects 13, if all together do."""
    bins = np.arange(len(counts))
    if not len(rare):
        return bins
    # A bin closes at the first count that brings it to 13.
    total = np.cumsum(counts[rare])
    closes = np.searchsorted(total, total - counts[rare] + FEWEST_COUNTS * _SLACK).tolist()
    opens, at = np.zeros(len(rare), np.int64), 0
    while at < len(rare) and closes[at] < len(rare):
        opens[at], at = 1, closes[at] + 1
    bins[rare] = len(counts) + np.cumsum(opens)  # what is left over joins the last bin
    if not opens.any() and len(rare) < len(counts):
        common = np.delete(np.arange(len(counts)), rare)
        bins[rare] = common[counts[common].argmin()]
    return np.unique(bins, return_inverse=True)[1]
