"""Judging counts against an expectation that is itself a sample."""

import math
from collections.abc import Mapping

import numpy as np
import scipy

from qcrmut_engine.analysis.expectation import FEWEST_COUNTS, MOST_PLAIN_BINS, merge_rare
from qcrmut_engine.analysis.features import Features, bits_of, deviance
from qcrmut_engine.arrays import Floats, Indices

OutcomeCounts = Mapping[int, int]

# Parts of α: the chi-square; then bits, parities, the rare outcomes together, and each of them.
_BINS_WEIGHT = 0.4
_FAMILY_WEIGHTS = (0.35, 0.1, 0.1, 0.05)


def two_sample_p_value(observed: OutcomeCounts, reference: OutcomeCounts) -> float:
    """Whether two samples share a distribution. An outcome that the reference lacks is only unseen.

    A few common outcomes get the chi-square test of homogeneity. Otherwise that shares α with
    Fisher's exact tests of what its bins would hide.
    """
    outcomes = sorted(o for o in {*observed, *reference} if observed.get(o) or reference.get(o))
    table = np.array(
        [[sample.get(outcome, 0) for outcome in outcomes] for sample in (observed, reference)],
        np.float64,
    )
    shots = table.sum(axis=1)
    if len(outcomes) < 2 or not shots.all():
        return 1.0
    # What is tested goes by the pooled counts alone, which say nothing of which sample is which.
    smaller = table.sum(axis=0) * shots.min() / shots.sum()
    rare = np.flatnonzero(smaller < FEWEST_COUNTS)
    of_bins = _homogeneity(table, merge_rare(smaller, rare))
    if not len(rare) and len(outcomes) <= MOST_PLAIN_BINS:
        return of_bins
    features = Features(bits_of(outcomes))
    hits = features.totals(table)
    families = [hits[:, family] for family in features.families]
    families += [table[:, rare].sum(axis=1, keepdims=True), table[:, rare]]
    of_families = (
        _family_p_value(family, shots) / weight
        for family, weight in zip(families, _FAMILY_WEIGHTS, strict=True)
    )
    return min(1.0, of_bins / _BINS_WEIGHT, *of_families)


def _homogeneity(table: Floats, bins: Indices) -> float:
    cells = np.array([np.bincount(bins, row) for row in table])
    if cells.shape[1] == 1:
        return 1.0
    expected = np.outer(cells.sum(axis=1), cells.sum(axis=0)) / cells.sum()
    statistic = ((cells - expected) ** 2 / expected).sum()
    return float(scipy.special.chdtrc(cells.shape[1] - 1, statistic))


def _family_p_value(hits: Floats, shots: Floats) -> float:
    """The exact tail of the most deviant column of hits, times both sides of every column."""
    pooled = hits.sum(axis=0) / shots.sum()
    varies = (pooled > 0) & (pooled < 1)
    if not varies.any():
        return 1.0
    hits, pooled = hits[:, varies], pooled[varies]
    chosen = (deviance(hits[0], shots[0], pooled) + deviance(hits[1], shots[1], pooled)).argmax()
    # Too few hits in one sample are too many in the other.
    more, fewer = (0, 1) if hits[0, chosen] >= shots[0] * pooled[chosen] else (1, 0)
    tail = _upper_tail(hits[more, chosen], hits[:, chosen].sum(), shots[more], shots[fewer])
    return 2 * len(pooled) * tail


def _upper_tail(hits: float, pooled: float, shots: float, other_shots: float) -> float:
    """The chance that `hits` or more of the pooled hits are in one sample, if that is by chance.

    It is hypergeometric: the sum of C(shots, k) C(other shots, pooled − k) / C(all shots, pooled).
    """
    most = min(pooled, shots)
    negligible = hits + 12 * math.sqrt(most) + 50  # the standard deviation is under √most
    counts = np.arange(hits, min(most, negligible) + 1)
    ways = _log_choose(shots, counts) + _log_choose(other_shots, pooled - counts)
    return float(np.exp(ways - _log_choose(shots + other_shots, np.array(pooled))).sum())


def _log_choose(total: float, chosen: Floats) -> Floats:
    log_gamma = scipy.special.gammaln
    return log_gamma(total + 1) - log_gamma(chosen + 1) - log_gamma(total - chosen + 1)
