"""Judges: whether a mutant's output fails a test."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from qcrmut_engine.analysis.expectation import (
    MOST_PLAIN_BINS,
    ZERO,
    Expectation,
    rounded_for_drawing,
)
from qcrmut_engine.analysis.features import family_p_values
from qcrmut_engine.arrays import Floats, Mask
from qcrmut_engine.seeds import Keys, mix, multinomials, uniforms

JUDGES = ("chi2", "chi2-raw", "exact")
SAME_DISTRIBUTION = 1e-9
# Parts of α, where features are tested: the chi-square; then single bits, and parities.
BINS_WEIGHT, FAMILY_WEIGHTS = 0.5, (0.4, 0.1)
Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Judge:
    name: str
    alpha: float
    tests: int

    @property
    def threshold(self) -> float:
        """A test fails below this p-value."""
        return self.alpha if self.name == "chi2-raw" else self.alpha / self.tests

    def __call__(
        self, distributions: Floats, expectation: Expectation, keys: Keys
    ) -> tuple[Mask, Floats]:
        """For each exact distribution: whether it fails, and its p-value if counts were drawn."""
        possible, impossible = expectation.split(distributions)
        changed = expectation.distance(possible, impossible) > SAME_DISTRIBUTION
        p_values = np.full(len(distributions), np.nan)
        if self.name == "exact":
            return changed, p_values
        drawn = changed | (self.name == "chi2-raw")
        if drawn.any():
            caught = drawn & (_shots_before_impossible(impossible, keys) < expectation.shots)
            p_values[caught] = 0
            if len(rows := np.flatnonzero(drawn & ~caught)):
                counts = _draw(possible[rows], expectation.shots, keys[rows])
                p_values[rows] = self.p_values(counts, expectation)
        return p_values < self.threshold, p_values

    def tests_features(self, expectation: Expectation) -> bool:
        """Whether bits and parities are tested too, since the chi-square could miss them."""
        broad = len(expectation.rare) > 0 or len(expectation.outcomes) > MOST_PLAIN_BINS
        return broad and self.name != "chi2-raw"

    def p_values(self, counts: Counts, expectation: Expectation) -> Floats:
        """The p-value of each row of `expectation.shots` counts on the possible outcomes."""
        p_values = p_value(counts, expectation)
        if not self.tests_features(expectation):
            return p_values
        # Weighted Bonferroni: P(some p / weight < α) ≤ Σ weight × α = α.
        p_values = np.minimum(p_values / BINS_WEIGHT, 1)
        hits, shares = expectation.features.totals(counts), expectation.feature_shares
        for family, weight in zip(expectation.features.families, FAMILY_WEIGHTS, strict=True):
            if len(family):
                found = family_p_values(hits[:, family], expectation.shots, shares[family])
                p_values = np.minimum(p_values, found / weight)
        return p_values


def differs(distributions: Floats, expectation: Expectation) -> Mask:
    return expectation.distance(*expectation.split(distributions)) > SAME_DISTRIBUTION


def p_value(counts: Counts, expectation: Expectation) -> Floats:
    """SciPy's chi-square test of each row of counts on the possible outcomes."""
    rare = expectation.rare
    observed, expected = expectation.binned(counts), expectation.binned(expectation.counts)
    p_values = np.ones(len(counts))
    if len(expected) > 1:
        statistic = ((observed - expected) ** 2 / expected).sum(axis=1)
        p_values = scipy.special.chdtrc(len(expected) - 1, statistic)
    if expectation.tests_rare:
        # Outcomes too rare for a bin of their own would hide in a common one's, however often
        # they came. So they get an exact binomial test too, and the two tests share α.
        seen = counts[:, rare].sum(axis=1)
        tail = scipy.special.bdtrc(seen - 1, expectation.shots, expectation.rare_share)
        p_values = np.minimum(1, 2 * np.minimum(p_values, tail)) if len(expected) > 1 else tail
    return p_values


def drawn_counts(distribution: Floats, expectation: Expectation, key: Keys) -> Counts:
    """The counts of every outcome in the very draw that a judge makes with this key."""
    possible, impossible = expectation.split(distribution[None])
    before = _shots_before_impossible(impossible, key)[0]
    counts = np.zeros(len(distribution), np.int64)
    if before:
        counts[expectation.outcomes] = _draw(possible, int(min(before, expectation.shots)), key)[0]
    if before < expectation.shots:
        outside = distribution.copy()
        outside[expectation.outcomes] = 0
        counts += _draw(outside[None] / outside.sum(), 1, mix(key, 3))[0]
        counts += _draw(distribution[None], expectation.shots - int(before) - 1, mix(key, 4))[0]
    return counts


def false_kill_rate(alpha: float, drawn_tests: int) -> float:
    """The chance that `chi2-raw` kills the original: each test with a draw to fail has α."""
    return -math.expm1(drawn_tests * math.log1p(-alpha))


def _shots_before_impossible(impossible: Floats, keys: Keys) -> Floats:
    """A geometric draw. Most kills need nothing more, so they are spared a multinomial."""
    chance = np.minimum(rounded_for_drawing(impossible), 1)
    with np.errstate(divide="ignore"):
        shots = np.floor(np.log(uniforms(keys)) / np.log1p(-chance))
    return np.where(chance >= ZERO, shots, np.inf)


def _draw(weights: Floats, shots: int, keys: Keys) -> Counts:
    rounded = rounded_for_drawing(weights)
    return multinomials(keys, shots, rounded / rounded.sum(axis=1, keepdims=True))
