"""Scores in percent, and the estimate of the whole space's score from a sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcrmut_engine.arrays import Floats, Mask

_Z = 1.959964  # 95% of a normal distribution lies within this many deviations
_ROUNDING = 1e-12
_MOST_GAIN = 8  # over a plain sample, that ordered slices are ever credited with


@dataclass(frozen=True)
class Estimate:
    """The score of the whole space, with its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Stratum:
    """The scored mutants out of `size`. If `ordered`, neighbours come from neighbouring slices.

    `done` is the share of the slices that these are, picked at random.
    """

    size: int
    killed: Mask
    weights: Floats
    ordered: bool
    done: float = 1


def percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None


def estimate(strata: Sequence[Stratum]) -> Estimate | None:
    seen = [stratum for stratum in strata if len(stratum.killed)]
    if not seen:
        return None
    size = sum(stratum.size for stratum in seen)
    value = variance = unit_variance = 0.0
    for stratum in seen:
        count, killed = len(stratum.killed), stratum.killed.astype(float)
        shares = stratum.weights / stratum.weights.sum() * stratum.size / size
        value += float((shares * killed).sum())  # not BLAS, whose threads would stall a window
        # A draw that stands for w mutants has variance σ²(1 − 1/w): none if it is the only one.
        factors = shares**2 * np.maximum(1 - 1 / (shares * size) - _ROUNDING, 0)
        unit_variance += float(factors.sum())
        if count == 1:
            variance += float(factors[0]) / 4
            continue
        plain = sliced = float(factors.sum() * killed.var(ddof=1))
        if stratum.ordered:
            # Two draws from like slices have E(y₁ − y₂)² = 2σ².
            pairs = ((factors[1:] + factors[:-1]) / 2 * np.diff(killed) ** 2).sum() / 2
            sliced = float(pairs) * count / (count - 1)
        # Picking n of N slices adds σ²(1/n − 1/N) to the variance of all N.
        variance += stratum.done * sliced + (1 - stratum.done) * plain
    value = 1.0 if value > 1 - _ROUNDING else value
    low, high = _wilson(value, variance, unit_variance)
    # An operator with no verdict yet could have any score.
    known = size / sum(stratum.size for stratum in strata)
    return Estimate(100 * value, 100 * low * known, 100 * (high * known + (1 - known)))


def binomial_width(score: float, mutants: int) -> float:
    """The width of Wilson's 95% interval for a plain sample, in points."""
    low, high = _wilson(score / 100, score / 100 * (1 - score / 100) / mutants, 1 / mutants)
    return 100 * (high - low)


def _wilson(value: float, variance: float, unit_variance: float) -> tuple[float, float]:
    """Wilson's interval, for the size of a plain sample that would have this variance."""
    if unit_variance == 0:
        return value, value
    spread = value * (1 - value)
    # With few changes between neighbours the variance is itself a poor guess. So allow for one
    # more stray verdict, worth unit², up to the variance of a plain sample.
    inverse = unit_variance
    if spread > _ROUNDING:
        cautious = min(unit_variance, (variance + unit_variance**2) / spread)
        inverse = max(variance / spread, cautious, unit_variance / _MOST_GAIN)
    pull = _Z**2 * inverse
    centre = (value + pull / 2) / (1 + pull)
    half = _Z * math.sqrt(spread * inverse + pull * inverse / 4) / (1 + pull)
    return max(min(centre - half, value), 0), min(max(centre + half, value), 1)
