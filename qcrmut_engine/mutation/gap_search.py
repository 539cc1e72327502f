"""Finding a set's gaps by bisection, for circuits so long that listing them takes too long."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from qcrmut_engine.arrays import Indices, groups
from qcrmut_engine.mutation.openings import Openings
from qcrmut_engine.mutation.qubit_sets import last_reaching

WIDEST = 6
"""A gap is filed under each subset of its qubits, so none but the common ones may have more."""


class GapSearch:
    """A set's gaps are, by inclusion and exclusion, those that each of its subsets shares."""

    def __init__(self, openings: Openings) -> None:
        self._openings, members = openings, openings.qubits_at
        keys = [openings.common]  # under the empty subset, whose key is 0
        for size, gaps in groups(members.sizes):
            qubits = members.values[members.places(gaps)].reshape(len(gaps), size)
            keys += [key + gaps for _, key in self._subsets(qubits)]
        self._keys = np.sort(np.concatenate(keys))

    def gaps(self, sets: Indices, ranks: Indices) -> Indices:
        """The `rank`-th gap that is open to each set."""
        gaps_from, first = self._counter(sets), np.zeros_like(ranks)
        return last_reaching(gaps_from, gaps_from(first) - ranks, first, self._openings.gaps)

    def ranks(self, sets: Indices, gaps: Indices) -> Indices:
        """The inverse of `gaps`."""
        gaps_from = self._counter(sets)
        return gaps_from(np.zeros_like(gaps)) - gaps_from(gaps)

    def _counter(self, sets: Indices) -> Callable[[Indices], Indices]:
        """What counts each set's gaps from a gap on."""
        terms = []
        for sign, key in [(1, np.zeros(len(sets), np.int64)), *self._subsets(sets)]:
            first, end = np.searchsorted(self._keys, [key, key + self._openings.gaps])
            rows = np.flatnonzero(end > first)
            rows = rows[np.argsort(key[rows], kind="stable")]  # so that searches stay in the cache
            terms.append((sign, rows, key[rows], end[rows]))

        def gaps_from(gaps: Indices) -> Indices:
            count = np.zeros_like(gaps)
            for sign, rows, key, end in terms:
                count[rows] += sign * (end - np.searchsorted(self._keys, key + gaps[rows]))
            return count

        return gaps_from

    def _subsets(self, sets: Indices) -> Iterator[tuple[int, Indices]]:
        """The sign and the keys of each subset of one to three columns. A gap is added to a key."""
        for size in (1, 2, 3):
            digits = (self._openings.width + 1) ** np.arange(size) * self._openings.gaps
            for columns in combinations(range(sets.shape[1]), size):
                yield (1 if size % 2 else -1), (sets[:, columns] + 1) @ digits
