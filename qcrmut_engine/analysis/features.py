"""Features of an outcome: each bit, and the parity of each pair of bits.

The shots that have a feature are binomial, however broad the distribution is. So a feature shows
a change that bins would sum out, or that many degrees of freedom would dilute.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices

Bits = NDArray[np.uint8]  # a row for each bit, and a column for each outcome
_LARGEST_TABLE = 1 << 18  # features × outcomes; a larger table would leave the processor's cache


def bits_of(outcomes: Indices | Sequence[int]) -> Bits:
    """The bits of each outcome, lowest first. Those of a sequence may be more than 64."""
    if isinstance(outcomes, np.ndarray):
        width = (int(outcomes.max()).bit_length() + 7) // 8
        octets = outcomes.astype("<u8").view(np.uint8).reshape(-1, 8)[:, :width]
    else:
        width = (int(max(outcomes)).bit_length() + 7) // 8
        joined = b"".join(int(outcome).to_bytes(width, "little") for outcome in outcomes)
        octets = np.frombuffer(joined, np.uint8).reshape(len(outcomes), width)
    return np.unpackbits(octets, axis=1, bitorder="little").T


class Features:
    """The features that some of these outcomes have, and others lack.

    `families` are the places among them of the single bits, and then of the parities.
    """

    def __init__(self, bits: Bits) -> None:
        # Relative to the first outcome, a constant bit is all zeros and a copied one is a repeat.
        relative = np.ascontiguousarray(bits ^ bits[:, :1])
        distinct = {row.tobytes(): place for place, row in enumerate(relative) if row.any()}
        self._bits = relative[list(distinct.values())]
        self._first, self._second = np.triu_indices(len(distinct), 1)
        self.size = len(distinct) + len(self._first)
        self.families = (np.arange(len(distinct)), np.arange(len(distinct), self.size))

    def totals(self, weights: NDArray[Any]) -> Floats:
        """For each row of counts or probabilities, its total on the outcomes with each feature."""
        if self.size * self._bits.shape[1] > _LARGEST_TABLE:
            return np.array([self._totals_of(row) for row in weights]).reshape(-1, self.size)
        table = np.concatenate([self._bits, self._bits[self._first] ^ self._bits[self._second]])
        return weights.astype(np.float64, copy=False) @ table.T.astype(np.float64)

    def _totals_of(self, weights: NDArray[Any]) -> Floats:
        seen = np.flatnonzero(weights)
        bits = self._bits.take(seen, axis=1).astype(np.float64)
        both = (bits * weights[seen]) @ bits.T
        single = both.diagonal()
        # a xor b = a + b − 2ab
        parities = single[self._first] + single[self._second] - 2 * both[self._first, self._second]
        return np.concatenate([single, np.maximum(parities, 0)])


def deviance(hits: Floats, shots: float, shares: Floats) -> Floats:
    """Shots × KL(hits / shots ‖ share). The binomial tail is at most e to minus this (Chernoff).

    It ranks features where a z-score would not: one sight of a rare feature has a huge z-score.
    """
    misses = shots - hits
    # 0 × log 0 is 0, whatever stands in for the 0 inside the logarithm.
    of_hits = hits * np.log(np.maximum(hits, 0.5) / (shots * shares))
    return of_hits + misses * np.log(np.maximum(misses, 0.5) / (shots * (1 - shares)))


def at_least(hits: Floats, shots: int, shares: Floats) -> Floats:
    """The chance of so many hits or more: the incomplete beta function I_share(k, n − k + 1)."""
    within = np.clip(hits, 1, shots)
    tail = scipy.special.betainc(within, shots - within + 1, np.clip(shares, 0, 1))
    return np.where(hits > shots, 0, np.where(hits < 1, 1, tail))


def family_p_values(hits: Floats, shots: int, shares: Floats) -> Floats:
    """Each row's exact tail at its most deviant feature, times both sides of every feature."""
    chosen = deviance(hits, shots, shares).argmax(axis=1)
    found, share = hits[np.arange(len(hits)), chosen], shares[chosen]
    few = found < shots * share  # too few hits are too many misses
    tail = at_least(np.where(few, shots - found, found), shots, np.where(few, 1 - share, share))
    return 2 * len(shares) * tail
