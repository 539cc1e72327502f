"""The numbers of sites, which run by set of qubits and then by gap.

Tables go up to pairs of qubits. A triple's third qubit is found by bisection, as the sites of
(a, b, c) are, by inclusion and exclusion, those of (a, b) and c's own gaps, less those that c
shares with a and those that it shares with b, plus those that all three share.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from qcrmut_engine.arrays import Indices, locate, starts_of
from qcrmut_engine.mutation.gap_search import WIDEST, GapSearch
from qcrmut_engine.mutation.openings import Openings
from qcrmut_engine.mutation.qubit_sets import last_reaching

_CELLS_AT_ONCE = 1 << 19  # bounds the temporary arrays
_CELLS_PER_SEARCH = 100  # listing so many gaps takes about as long as searching for one


class SiteNumbers:
    """A set is a row of ascending qubits. The pair (a, b) has the key `a * width + b`."""

    def __init__(self, openings: Openings) -> None:
        self._openings, self._width = openings, openings.width
        self._single_starts = starts_of(openings.gaps_of.sizes + len(openings.common))

    def sites(self, arity: int, numbers: Indices) -> tuple[Indices, Indices]:
        """The set and the gap of each of these sites."""
        sets, ranks = self._sets(arity, numbers)
        if not len(self._openings.gaps_of.values):
            return sets, self._openings.common[ranks]
        if self._worth_searching(sets):
            return sets, self._search.gaps(sets, ranks)
        gaps = np.empty_like(ranks)
        for rows, offsets, keys in self._gap_lists(sets):
            gaps[rows] = keys[np.searchsorted(keys, offsets) + ranks[rows]] - offsets
        return sets, gaps

    def numbers(self, sets: Indices, gaps: Indices) -> Indices:
        """The inverse of `sites`."""
        numbers = self._first_sites(sets)
        if not len(self._openings.gaps_of.values):
            return numbers + np.searchsorted(self._openings.common, gaps)
        if self._worth_searching(sets):
            return numbers + self._search.ranks(sets, gaps)
        for rows, offsets, keys in self._gap_lists(sets):
            first, found = np.searchsorted(keys, [offsets, offsets + gaps[rows]])
            numbers[rows] += found - first
        return numbers

    def _sets(self, arity: int, numbers: Indices) -> tuple[Indices, Indices]:
        """Each site's set, and its place among the sites of that set."""
        if arity == 1:
            qubits, ranks = locate(self._single_starts, numbers)
            return qubits[:, None], ranks
        if arity == 2:
            pairs, ranks = locate(self._pairs.starts, numbers)
            return np.column_stack(np.divmod(pairs, self._width)), ranks
        pairs, ranks = locate(self._pairs.triple_starts, numbers)
        from_end = self._pairs.triple_starts[pairs + 1] - numbers
        sets = np.column_stack([*np.divmod(pairs, self._width), np.empty_like(pairs)])
        for rows, sites_from in self._pairs.counters(pairs):
            third = last_reaching(sites_from, from_end[rows], sets[rows, 1] + 1, self._width)
            sets[rows, 2], ranks[rows] = third, sites_from(third) - from_end[rows]
        return sets, ranks

    def _first_sites(self, sets: Indices) -> Indices:
        if sets.shape[1] == 1:
            return self._single_starts[sets[:, 0]]
        pairs = sets[:, 0] * self._width + sets[:, 1]
        if sets.shape[1] == 2:
            return self._pairs.starts[pairs]
        numbers = self._pairs.triple_starts[pairs + 1]
        for rows, sites_from in self._pairs.counters(pairs):
            numbers[rows] -= sites_from(sets[rows, 2])
        return numbers

    def _gap_lists(self, sets: Indices) -> Iterator[tuple[Indices, Indices, Indices]]:
        """Some rows, an offset for each, and their sets' gaps with the offsets added, ascending."""
        for rows, distinct, slots in _parts(self._keys(sets), self._cells(sets)):
            yield rows, slots * self._openings.gaps, self._openings.gaps_of_sets(sets[distinct])

    def _worth_searching(self, sets: Indices) -> bool:
        _, distinct = np.unique(self._keys(sets), return_index=True)
        many = self._cells(sets[distinct]).sum() > _CELLS_PER_SEARCH * len(sets)
        return bool(many and self._openings.qubits_at.sizes.max() <= WIDEST)

    def _keys(self, sets: Indices) -> Indices:
        return sets @ self._width ** np.arange(sets.shape[1])

    def _cells(self, sets: Indices) -> Indices:
        """What it takes to list each set's gaps."""
        return self._openings.gaps_of.sizes[sets].sum(axis=1) + len(self._openings.common)

    @cached_property
    def _search(self) -> GapSearch:
        return GapSearch(self._openings)

    @cached_property
    def _pairs(self) -> "_Pairs":
        return _Pairs(self._openings)


class _Pairs:
    """By a pair's key, where its sites start, and where those of the triples it begins do."""

    def __init__(self, openings: Openings) -> None:
        self._openings, width = openings, openings.width
        own, members = openings.gaps_of.sizes, openings.qubits_at
        higher = members.starts[members.owners + 1] - np.arange(len(members.values)) - 1
        # [a, b]: the gaps that both have, and the qubits above b at those gaps
        shared, above = np.zeros((2, width, width), np.int64)
        for qubit in np.flatnonzero(own).tolist():
            places = members.places(openings.gaps_of[qubit])
            shared[qubit] = np.bincount(members.values[places], minlength=width)
            above[qubit] = np.bincount(members.values[places], higher[places], minlength=width)
        self._in_triple = above > 0
        self._own_from, self._shared_from = _sums_from(own), _sums_from(shared)
        sites = len(openings.common) + own[:, None] + own - shared
        self.starts = starts_of(np.triu(sites, 1).ravel())
        sites *= np.arange(width)[::-1]
        sites += self._own_from[1:] - self._shared_from.diagonal(1)
        sites += above - self._shared_from[:, 1:]
        self.triple_starts = starts_of(np.triu(sites, 1).ravel())

    def counters(self, pairs: Indices) -> Iterator[tuple[Indices, Callable[[Indices], Indices]]]:
        """Some rows, and what counts the sites of their triples from a third qubit up."""
        in_triple = self._in_triple.ravel()[pairs]
        keys = np.where(in_triple, pairs, 0)  # the rest share one row of zeros
        for rows, distinct, slots in _parts(keys, np.full(len(pairs), self._openings.width)):
            thirds = np.zeros((len(distinct), self._openings.width), np.int64)
            for slot in np.flatnonzero(in_triple[distinct]).tolist():
                thirds[slot] = self._shared_with(pairs.item(distinct[slot]))
            yield rows, self._counter(pairs[rows], _sums_from(thirds), slots)

    def _counter(
        self, pairs: Indices, thirds_from: Indices, slots: Indices
    ) -> Callable[[Indices], Indices]:
        width = self._openings.width
        a, b = np.divmod(pairs, width)
        of_pair = self.starts[pairs + 1] - self.starts[pairs]

        def sites_from(c: Indices) -> Indices:
            twice = self._shared_from[a, c] + self._shared_from[b, c]
            return of_pair * (width - c) + self._own_from[c] - twice + thirds_from[slots, c]

        return sites_from

    def _shared_with(self, pair: int) -> Indices:
        """For each qubit, how many gaps it shares with both of the pair."""
        openings, members = self._openings, self._openings.qubits_at
        a, b = divmod(pair, openings.width)
        gaps = np.intersect1d(openings.gaps_of[a], openings.gaps_of[b], assume_unique=True)
        return np.bincount(members.values[members.places(gaps)], minlength=openings.width)


def _sums_from(counts: Indices) -> Indices:
    """Along the last axis, the sum from each place on, and then 0."""
    sums = np.zeros((*counts.shape[:-1], counts.shape[-1] + 1), np.int64)
    np.cumsum(counts[..., ::-1], axis=-1, out=sums[..., -2::-1])
    return sums


def _parts(keys: Indices, cells: Indices) -> Iterator[tuple[Indices, Indices, Indices]]:
    """Split rows by key into parts of bounded size, where a key takes its `cells` only once.

    Each part has its rows, one row for each of its keys, and each row's place among those.
    """
    order = np.argsort(keys, kind="stable")
    is_first = np.diff(keys[order], prepend=-1) > 0
    firsts, slots = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    part = starts_of(cells[order[firsts]])[:-1] // _CELLS_AT_ONCE
    cuts = [*firsts[np.diff(part, prepend=-1) > 0].tolist(), len(keys)]
    for start, end in pairwise(cuts):
        rows = order[start:end]
        yield rows, rows[is_first[start:end]], slots[start:end] - slots[start]
