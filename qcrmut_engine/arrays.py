"""Blocks and groups of array rows."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def starts_of(sizes: NDArray[np.int64] | list[int]) -> Indices:
    """Where each of consecutive blocks starts, and then where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def locate(starts: Indices, indices: Indices) -> tuple[Indices, Indices]:
    """The block that each index falls in, and its place inside."""
    block = np.searchsorted(starts, indices, side="right") - 1
    return block, indices - starts[block]


def groups(values: NDArray[np.integer]) -> list[tuple[int, Indices]]:
    """Each distinct value, in order, with the rows that hold it."""
    if not len(values):
        return []
    order = np.argsort(values, kind="stable")
    ordered = values[order]
    cuts = [0, *(np.flatnonzero(ordered[1:] != ordered[:-1]) + 1).tolist(), len(values)]
    return [(ordered.item(start), order[start:end]) for start, end in pairwise(cuts)]
