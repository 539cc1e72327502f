"""The order in which mutants run, so that a campaign stopped anywhere holds a fair sample.

The rows are shuffled, and an estimate rests on those before the first that has no verdict. Later
verdicts are left out: they may be in only because a kill is quicker, or because of their site.
"""

import numpy as np
from numpy.random import Generator

from qcrmut_engine.arrays import Indices, Mask

EARLY_MUTANTS = 3  # of each operator, since one with no verdict could have any score
_BY_SPACE = 0.8  # of an operator's pace; the rest goes by its share of the budget
_FIRST_WAVE = 16
_SMALL_WAVES_END = 512  # mutants
# An unfinished wave adds nothing to the estimate, but each wave pays for its sites anew.
_SMALL_GROWTH, _LARGE_GROWTH = 1.25, 2
_SHARE_IN_WAVES, _MOST_IN_WAVES = 1 / 4, 5000  # which give ±1.5 points
_NEIGHBOURS = 4096  # mutants that run together


def with_early_mutants(shuffled: Indices, operators: Indices) -> Indices:
    """A few of each operator moved to the front. Each operator's own order stays."""
    along = operators[shuffled]
    turn = np.full(len(shuffled), EARLY_MUTANTS, np.int8)
    for operator in np.flatnonzero(np.bincount(along)):
        early = np.flatnonzero(along == operator)[:EARLY_MUTANTS]
        turn[early] = np.arange(len(early))
    return shuffled[np.argsort(turn, kind="stable")]


def paced_by_space(order: Indices, operators: Indices, sizes: Indices) -> Indices:
    """Operators take turns by their share of the space, which narrows the interval soonest.

    On a wide circuit, `attribute` can be most of the space and a twentieth of the budget.
    Each operator's own order stays.
    """
    along, due = operators[order], np.zeros(len(order))
    for operator, drawn in enumerate(np.bincount(along).tolist()):
        if drawn:
            pace = _BY_SPACE * sizes[operator] / sizes.sum() + (1 - _BY_SPACE) * drawn / len(order)
            due[along == operator] = np.arange(drawn) / pace
    return with_early_mutants(order[np.argsort(due, kind="stable")], operators)


def fairly_done(order: Indices, waiting: Mask, strata: Indices) -> Mask:
    """The rows that come before the first of their stratum that is waiting."""
    along, still_waiting = strata[order], waiting[order]
    fair = np.ones(len(order), bool)
    for stratum in np.flatnonzero(np.bincount(along[still_waiting])):
        own = along == stratum
        first = int(np.argmax(own & still_waiting))
        fair[order[first:][own[first:]]] = False
    return fair


def in_waves(
    order: Indices, waiting: Mask, positions: Indices, random: Generator, *, to_the_end: bool
) -> Indices:
    """The waiting rows in growing waves of `order`, each in shuffled runs of neighbouring sites.

    Unless `to_the_end`, most rows of a large campaign are in one last wave, which is quicker.
    """
    enough = np.clip(len(order) * _SHARE_IN_WAVES, _SMALL_WAVES_END, _MOST_IN_WAVES)
    last_cut = len(order) if to_the_end else min(len(order), enough)
    cuts, cut = [], _FIRST_WAVE
    while cut < last_cut:
        cuts.append(cut)
        growth = _SMALL_GROWTH if cut < _SMALL_WAVES_END else _LARGE_GROWTH
        cut = max(int(cut * growth), cut + _FIRST_WAVE)
    runs = []
    for wave in np.split(order, cuts):
        rows = np.sort(wave[waiting[wave]])
        rows = rows[np.argsort(positions[rows], kind="stable")]
        neighbours = np.array_split(rows, len(rows) // _NEIGHBOURS + 1)
        runs += [neighbours[at] for at in random.permutation(len(neighbours))]
    return np.concatenate(runs)
