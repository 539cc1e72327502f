"""Running until the interval is narrow enough, with an interval that stays honest.

Looking at an interval again and again, and stopping when it pleases, would miss the true score
too often. So there are five looks, at sizes fixed in advance, and each has an exact binomial
interval with its own part of the 5%. Whichever look is the last, all five hold together in at
least 95% of campaigns.
"""

import math

import scipy

from qcrmut_engine.analysis.scores import Estimate

_EARLY_LOOKS = 4
_EARLY_RISK = 0.005
_LAST_RISK = 0.05 - _EARLY_LOOKS * _EARLY_RISK


def looks(precision: float, space: int) -> list[int]:
    """The sample sizes. The last is enough even at a score of 50, or is the whole space."""
    margin = precision / 100
    enough = math.ceil((scipy.special.ndtri(_LAST_RISK / 2) / (2 * margin)) ** 2 + 2 / margin)
    sizes = (math.ceil(enough / 2**halvings) for halvings in reversed(range(_EARLY_LOOKS + 1)))
    return sorted({min(size, space) for size in sizes})


def interval(killed: int, scored: int, *, last: bool) -> Estimate:
    """Clopper and Pearson's. Drawing without repeats only makes it safer."""
    tail = (_LAST_RISK if last else _EARLY_RISK) / 2
    low = scipy.special.betaincinv(killed, scored - killed + 1, tail) if killed else 0
    high = scipy.special.betaincinv(killed + 1, scored - killed, 1 - tail) if killed < scored else 1
    return Estimate(100 * killed / scored, 100 * float(low), 100 * float(high))


def is_within(estimate: Estimate | None, precision: float) -> bool:
    if estimate is None:
        return False
    return max(estimate.value - estimate.low, estimate.high - estimate.value) <= precision
