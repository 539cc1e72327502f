"""How many mutants a campaign runs, and how they are split between the operators."""

import math
from fractions import Fraction

import numpy as np

from qcrmut_engine.mutation.edits import Edits
from qcrmut_engine.mutation.space import Space

SMALLEST_BUDGET = 256


def default_budget(space: Space, min_share: float) -> int:
    gaps = sum(len(block.body) + 1 for block in space.scope.blocks_of(space.circuit))
    # Collecting all of n coupons takes about n(ln n + 1) draws; four operators make it 4 times.
    for_gaps = 4 * gaps * math.ceil(math.log(gaps) + 1)
    for_gates = math.ceil(space.mutable / _share(min_share))
    return min(max(SMALLEST_BUDGET, for_gaps, for_gates), space.size)


def split_budget(space: Space, budget: int, min_share: float) -> dict[str, int]:
    """Each other operator gets its share, or all it has, and `insert` the rest."""
    split = dict.fromkeys(space.sizes, 0)
    left = min(budget, space.size)
    split["insert"] = min(1, left, space.sizes["insert"])
    left -= split["insert"]
    others = [operator for operator in split if operator != "insert"]
    for operator in others:
        split[operator] = min(math.ceil(_share(min_share) * budget), space.sizes[operator], left)
        left -= split[operator]
    for takers in (["insert"], others):  # what `insert` cannot take is shared evenly
        takers = sorted(takers, key=lambda operator: space.sizes[operator] - split[operator])
        for done, operator in enumerate(takers):
            more = min(left // (len(takers) - done), space.sizes[operator] - split[operator])
            split[operator] += more
            left -= more
    return split


def needed_for_coverage(space: Space) -> dict[str, int]:
    """The fewest mutants with which each operator reaches every gate or gap that it can."""
    per_place = {
        operator: block.per_target if isinstance(block, Edits) else block.per_gap
        for operator, block in space.by_operator.items()
        if space.sizes[operator]
    }
    return {operator: int(np.count_nonzero(counts)) for operator, counts in per_place.items()}


def _share(percent: float) -> Fraction:
    return Fraction(str(percent)) / 100  # exact: in floats, 5% of 280 is just over 14
