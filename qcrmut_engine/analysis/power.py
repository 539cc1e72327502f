"""The chance that a judge fails a distribution, worked out and never drawn."""

import math

import numpy as np
import scipy

from qcrmut_engine.analysis.expectation import (
    FEWEST_COUNTS,
    MOST_SHOTS,
    Expectation,
    rounded_for_drawing,
)
from qcrmut_engine.analysis.features import at_least, deviance
from qcrmut_engine.analysis.judges import (
    BINS_WEIGHT,
    FAMILY_WEIGHTS,
    Counts,
    Judge,
    differs,
)
from qcrmut_engine.arrays import Floats, Mask

SURE = 0.999  # the promise is 99%; the rest is a margin for the one bound that is approximate
_SURE_DEVIATIONS = math.sqrt(-2 * math.log(1 - SURE))  # the z at which e^(−z²/2) = 1 − SURE
ROUND_SHOTS = np.array([step * 10**power for power in range(19) for step in (1, 2, 5)])


def kill_chance(distributions: Floats, expectation: Expectation, judge: Judge) -> Floats:
    """A lower bound on the chance that each row fails. It is 0 for one equal to the expectation."""
    changed = differs(distributions, expectation)
    chances = changed.astype(np.float64)
    if judge.name == "exact" or not changed.any():
        return chances
    possible, impossible = map(rounded_for_drawing, expectation.split(distributions[changed]))
    # To pass, no shot may be impossible, and then the counts of the possible ones must fit.
    passes = 1 - chance_to_show(impossible, expectation.shots)
    totals = possible.sum(axis=1)
    if len(rows := np.flatnonzero((passes > 0) & (totals > 0))):
        passes[rows] *= 1 - _misfit_chance(possible[rows] / totals[rows, None], expectation, judge)
    chances[changed] = rounded_for_drawing(1 - passes)
    return chances


def sure_to_kill(distributions: Floats, expectation: Expectation, judge: Judge) -> Mask:
    """The rows that fail with a chance of at least 99%."""
    return kill_chance(distributions, expectation, judge) >= SURE


def shots_to_kill(distributions: Floats, expectation: Expectation, judge: Judge) -> Counts:
    """The fewest shots, above the expectation's, that are sure to kill each row; 0 if it is equal.

    They are 1, 2 or 5 times a power of ten, and an estimate where they exceed `MOST_SHOTS`.
    """
    found = np.zeros(len(distributions), np.int64)
    changed = differs(distributions, expectation)
    more = ROUND_SHOTS[expectation.shots < ROUND_SHOTS]
    if judge.name == "exact":
        return np.where(changed, more[0], found)
    possible, impossible = expectation.split(distributions)
    apart = _hellinger(possible, expectation.probabilities).sum(axis=1)
    # n shots tell two distributions apart with a chance of at most α + √(n Σ(√q − √p)²).
    hopeless_below = max(SURE - judge.threshold, 0) ** 2
    for shots in more[more <= MOST_SHOTS].tolist():
        hopeful = shots * (apart + impossible) >= hopeless_below
        if len(rows := np.flatnonzero(changed & (found == 0) & hopeful)):
            sure = sure_to_kill(distributions[rows], expectation.with_shots(shots), judge)
            found[rows[sure]] = shots
    if len(rows := np.flatnonzero(changed & (found == 0))):
        needed = _estimated_shots(possible[rows], impossible[rows], expectation, judge)
        beyond = more[more > MOST_SHOTS]
        found[rows] = beyond[np.searchsorted(beyond[:-1], needed)]
    return found


def chance_to_show(shares: Floats, shots: int) -> Floats:
    """The chance that some shot has an outcome of this probability: 1 − (1 − share)^shots."""
    with np.errstate(divide="ignore"):
        return -np.expm1(shots * np.log1p(-np.minimum(shares, 1)))


def _misfit_chance(actual: Floats, expectation: Expectation, judge: Judge) -> Floats:
    """The best bound among the judge's tests, each at its own part of the threshold."""
    shots, chances = expectation.shots, [np.zeros(len(actual))]
    threshold = judge.threshold
    if judge.tests_features(expectation):
        threshold *= BINS_WEIGHT
        if expectation.features.size:
            shares = expectation.features.totals(actual)
            limits = _feature_limits(expectation, judge)
            # Too few hits are too many misses, so both sides are upper tails.
            expected = expectation.feature_shares
            both = np.concatenate([expected, 1 - expected])
            critical = _critical_hits(both, shots, np.tile(limits, 2))
            chances.append(_best_tail(np.hstack([shares, 1 - shares]), shots, critical))
    expected = expectation.binned(expectation.counts) / shots
    if expectation.tests_rare:
        threshold /= 2 if len(expected) > 1 else 1
        share = np.array([expectation.rare_share])
        critical = _critical_hits(share, shots, np.array([-math.log(threshold)]))
        chances.append(at_least(critical, shots, actual[:, expectation.rare].sum(axis=1)))
    if len(expected) > 1:
        binned = expectation.binned(actual)
        statistic = float(scipy.special.chdtri(len(expected) - 1, threshold))
        chances.append(_gaining_bins_chance(binned, expected, shots, statistic))
        chances.append(_chi_square_chance(binned, expected, shots, statistic))
    return np.max(chances, axis=0)


def _feature_limits(expectation: Expectation, judge: Judge) -> Floats:
    """The deviance above which each feature fails: 2 × family × e^(−deviance) < weight × α."""
    limits = np.zeros(expectation.features.size)
    for family, weight in zip(expectation.features.families, FAMILY_WEIGHTS, strict=True):
        if len(family):
            limits[family] = math.log(2 * len(family) / (weight * judge.threshold))
    return limits


def _critical_hits(shares: Floats, shots: int, limits: Floats) -> Floats:
    """The fewest hits above the mean whose deviance exceeds the limit, or shots + 1."""
    low = np.floor(shots * shares)
    # Pinsker: the deviance is at least 2 (hits − mean)² / shots.
    high = np.minimum(low + np.ceil(np.sqrt(shots * limits / 2)) + 2, shots + 1)
    while (unsettled := high - low > 1).any():
        middle = (low + high) // 2
        fails = deviance(middle, shots, shares) > limits
        low, high = np.where(fails, low, middle), np.where(fails & unsettled, middle, high)
    return high


def _best_tail(shares: Floats, shots: int, critical: Floats) -> Floats:
    """Each row's chance to reach the critical hits, at the feature where that looks likeliest."""
    spread = np.sqrt(np.maximum(shots * shares * (1 - shares), 0)) + 1e-6
    margins = np.where(critical > shots, -np.inf, (shots * shares - critical + 0.5) / spread)
    chosen = margins.astype(np.float32).argmax(axis=1)
    return at_least(critical[chosen], shots, shares[np.arange(len(shares)), chosen])


def _gaining_bins_chance(actual: Floats, expected: Floats, shots: int, statistic: float) -> Floats:
    """The chance that the bins which gain probability fail the chi-square by their total alone.

    Cauchy–Schwarz: for any set of bins with share p, the statistic ≥ (hits − np)² / (np(1 − p)).
    """
    gaining = actual > expected
    share = np.minimum(gaining @ expected, 1)
    critical = np.floor(shots * share + np.sqrt(statistic * shots * share * (1 - share))) + 1
    chances = at_least(critical, shots, (actual * gaining).sum(axis=1))
    return np.where(gaining.all(axis=1), 0, chances)


def _chi_square_chance(actual: Floats, expected: Floats, shots: int, statistic: float) -> Floats:
    """The chance of exceeding `statistic`, from its exact mean and variance under each row.

    A noncentral chi-square falls z deviations below its mean with a chance of at most e^(−z²/2).
    """
    # n (statistic + n) is the sum over pairs of shots, in the same bin, of 1/p. Its variance has a
    # term for each way that two pairs overlap. With r = q/p, and means taken under q:
    ratios = actual / expected
    mean_ratio, mean_inverse = (actual * ratios).sum(axis=1), ratios.sum(axis=1)
    squares = (ratios**2).sum(axis=1)
    ratio_variance = (actual * (ratios - mean_ratio[:, None]) ** 2).sum(axis=1)
    variance = (
        4 * (shots - 1) * (shots - 2) * ratio_variance
        + 2 * (shots - 1) * (squares - mean_ratio**2)
        + 4 * (shots - 1) * (squares - mean_ratio * mean_inverse)
        + (ratios / expected).sum(axis=1)
        - mean_inverse**2
    ) / shots
    margin = np.maximum((shots - 1) * mean_ratio + mean_inverse - shots - statistic, 0)
    chances = -np.expm1(-(margin**2) / (2 * np.maximum(variance, 1e-9)))
    # With nearly every shot in one bin the statistic is skewed the other way, and this is no bound.
    return np.where(shots * (1 - actual.max(axis=1)) >= FEWEST_COUNTS, chances, 0)


def _estimated_shots(
    possible: Floats, impossible: Floats, expectation: Expectation, judge: Judge
) -> Floats:
    """The shots at which the first of the judge's tests is sure, by the normal approximation."""
    # A shot adds 4 Σ(√q − √p)² to the noncentrality λ. That is Σ(q − p)²/p for a slight change,
    # and does not overrate an outcome that the expectation all but rules out.
    per_shot = 4 * _hellinger(possible, expectation.probabilities).sum(axis=1)
    freedom, z = max(len(expectation.outcomes) - 1, 1), _SURE_DEVIATIONS
    statistic = scipy.special.chdtri(freedom, judge.threshold * BINS_WEIGHT)
    # Solve freedom + λ − z s = statistic, where s² = 2 freedom + 4λ is the variance.
    spread = 2 * z + math.sqrt(max(4 * z**2 + 4 * statistic - 2 * freedom, 0))
    rates = [per_shot / ((spread**2 - 2 * freedom) / 4), impossible / -math.log(1 - SURE)]
    if judge.tests_features(expectation) and expectation.features.size:
        shares = expectation.features.totals(possible)
        expected = expectation.features.totals(expectation.probabilities[None])
        per_shot = 4 * (_hellinger(shares, expected) + _hellinger(1 - shares, 1 - expected))
        wanted = (np.sqrt(2 * _feature_limits(expectation, judge)) + scipy.special.ndtri(SURE)) ** 2
        rates.append((per_shot / wanted).max(axis=1))
    return rounded_for_drawing(1 / np.maximum(np.max(rates, axis=0), 1 / ROUND_SHOTS[-1]))


def _hellinger(actual: Floats, expected: Floats) -> Floats:
    return (np.sqrt(np.maximum(actual, 0)) - np.sqrt(np.maximum(expected, 0))) ** 2
