"""Comparing sampled scores with exhaustive ones, and with each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

FEWEST_PAIRS = 6  # with n pairs, a two-sided p is at least 2 / 2ⁿ: over 0.05 up to n = 5
_DECIMALS = 9  # scores that agree to so many differ only by rounding
_SIZES = ((0.147, "negligible"), (0.33, "small"), (0.474, "medium"), (float("inf"), "large"))


@dataclass(frozen=True)
class Comparison:
    """Two lists of scores, paired by circuit. Where a figure is None, `note` says why."""

    rmse: float | None
    wilcoxon_p: float | None
    cliffs_delta: float | None
    effect: str | None
    note: str = ""


def rmse(values: ArrayLike, truth: ArrayLike) -> float:
    return float(np.sqrt(np.mean((np.asarray(values) - truth) ** 2)))


def cliffs_delta(first: Sequence[float], second: Sequence[float]) -> float:
    """How much likelier a value of `first` is to be above one of `second` than below it."""
    return float(np.sign(np.subtract.outer(first, second).round(_DECIMALS)).mean())


def effect_size(delta: float) -> str:
    return next(label for limit, label in _SIZES if abs(delta) < limit)


def compare(first: Sequence[float], second: Sequence[float]) -> Comparison:
    if not first:
        note = "No circuit scores under 100, so there is nothing to compare."
        return Comparison(None, None, None, None, note)
    error = rmse(first, second)
    if len(first) < FEWEST_PAIRS:
        need = f"The Wilcoxon test and Cliff's δ need {FEWEST_PAIRS} circuits that score under 100"
        here = "there is one" if len(first) == 1 else f"there are {len(first)}"
        return Comparison(error, None, None, None, f"{need}; here {here}.")
    delta = cliffs_delta(first, second)
    differences = np.subtract(first, second).round(_DECIMALS)
    if not differences.any():
        note = "The scores are equal, so there is nothing to test."
        return Comparison(error, None, delta, effect_size(delta), note)
    p_value = signed_rank_p(differences[differences != 0])
    return Comparison(error, p_value, delta, effect_size(delta))


def signed_rank_p(differences: np.ndarray) -> float:
    """The two-sided Wilcoxon signed-rank test of differences that are not zero."""
    return float(scipy.stats.wilcoxon(differences).pvalue)
