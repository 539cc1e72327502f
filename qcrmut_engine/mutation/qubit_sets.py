"""Sets of up to three out of `width` qubits, numbered in lexicographic order and never listed."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from qcrmut_engine.arrays import Indices


def choose(counts: Indices, size: int) -> Indices:
    """The binomial coefficient of each count."""
    product = np.ones_like(counts)
    for taken in range(size):
        product *= counts - taken
    return product // math.factorial(size)


def number_of_set(width: int, ascending: Sequence[int]) -> int:
    # A later set agrees up to some place, and takes all the rest from higher qubits.
    size = len(ascending)
    later = sum(math.comb(width - 1 - qubit, size - at) for at, qubit in enumerate(ascending))
    return math.comb(width, size) - 1 - later


def sets_numbered(
    width: int, size: int, numbers: Indices, wanted_from: Callable[[Indices], Indices] | None = None
) -> Indices:
    """A row of ascending qubits for each number.

    With `wanted_from`, only sets that hold a wanted qubit are numbered. Given a qubit for each
    row, it says how many of that row's wanted qubits are that one or higher.
    """
    sets = np.empty((len(numbers), size), np.int64)
    lowest = np.zeros(len(numbers), np.int64)
    lacking = np.ones(len(numbers), bool)  # no wanted qubit so far

    def count_sets(left: int, qubits: Indices) -> Indices:
        every = choose(width - qubits, left)
        if wanted_from is None:
            return every
        return every - np.where(lacking, choose(width - qubits - wanted_from(qubits), left), 0)

    for at in range(size):
        sets_from = partial(count_sets, size - at)
        # The sets that go on with a qubit or a higher one are the last ones, so count from the end.
        from_end = sets_from(lowest) - numbers
        sets[:, at] = chosen = last_reaching(sets_from, from_end, lowest, width)
        numbers, lowest = sets_from(chosen) - from_end, chosen + 1
        if wanted_from is not None:
            lacking &= wanted_from(chosen) == wanted_from(lowest)
    return sets


def last_reaching(
    count_from: Callable[[Indices], Indices], needed: Indices, lowest: Indices, end: int
) -> Indices:
    """For each row, the last number whose count reaches `needed`. Counts fall to 0 at `end`."""
    found = lowest
    for bit in reversed(range(end.bit_length())):
        further = np.minimum(found + (1 << bit), end)
        found = np.where(count_from(further) >= needed, further, found)
    return found
