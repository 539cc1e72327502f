"""Choosing few tests that kill all that many do."""

import numpy as np

from qcrmut_engine.arrays import Mask


def small_cover(kills: Mask) -> list[int]:
    """Columns that between them hold a kill for every row that has one.

    The smallest such set is NP-hard to find. This takes the test that kills the most of what is
    left (the earliest, in a tie), and then drops any that later choices made needless.
    """
    kills = kills[kills.any(axis=1)]
    left, chosen = kills, []
    while len(left):
        best = int(left.sum(axis=0).argmax())
        chosen.append(best)
        left = left[~left[:, best]]
    killers = kills[:, chosen].sum(axis=1)
    for column in list(chosen):
        if np.all(killers[kills[:, column]] > 1):
            chosen.remove(column)
            killers -= kills[:, column]
    return chosen
