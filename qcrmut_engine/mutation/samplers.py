"""Drawing a campaign's mutants from the space: without repeats, and with coverage."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from qcrmut_engine.arrays import Floats, Indices, groups, locate, starts_of
from qcrmut_engine.mutation.edits import Edits
from qcrmut_engine.mutation.insertions import DIAGONAL, OTHER, PERMUTING, Insertions
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import Seed, generator

_TRIES = 20
Drawn = tuple[Indices, Floats]


@dataclass(frozen=True)
class Sample:
    """Sorted numbers in the space, and how many of its mutants each one stands for."""

    indices: Indices
    weights: Floats


def draw_sample(space: Space, split: Mapping[str, int], sampler: str, seed: Seed) -> Sample:
    indices, weights = [np.empty(0, np.int64)], [np.empty(0)]
    for start, (operator, block) in zip(space.starts, space.blocks.items(), strict=False):
        count, random = split.get(operator, 0), generator(seed, "sample", operator)
        if not count:
            continue
        if count == block.size:
            drawn: Drawn = np.arange(count), np.ones(count)
        elif isinstance(block, Edits):
            drawn = _edits(block, count, random)
        else:
            drawn = _cover_gaps(block, SAMPLERS[sampler](block, count, random), random)
        order = np.argsort(drawn[0], kind="stable")
        indices.append(start + drawn[0][order])
        weights.append(drawn[1][order])
    return Sample(np.concatenate(indices), np.concatenate(weights))


def _slices(size: int, count: int, random: Generator) -> Drawn:
    """One number from each of `count` equal slices of range(size)."""
    whole, extra = divmod(size, count)
    steps = np.arange(count + 1)
    cuts = steps * whole + steps * extra // count
    return random.integers(cuts[:-1], cuts[1:]), np.diff(cuts).astype(float)


def _edits(block: Edits, count: int, random: Generator) -> Drawn:
    """One mutant of each gate, and the rest in proportion to the mutants that gates have left."""
    counts = np.minimum(block.per_target, 1)
    if count < counts.sum():
        targets, weights = _slices(int(counts.sum()), count, random)
        targets = np.flatnonzero(counts)[targets]
        sizes = block.per_target[targets]
        return block.starts[targets] + random.integers(sizes), weights * sizes
    if more := count - int(counts.sum()):
        left = starts_of(block.per_target - counts)
        owners, _ = locate(left, _slices(int(left[-1]), more, random)[0])
        counts = counts + np.bincount(owners, minlength=len(counts))
    # The same slices as `_slices` makes, inside every gate at once.
    target, step = locate(starts_of(counts), np.arange(count))
    sizes, parts = block.per_target[target], counts[target]
    low, high = step * sizes // parts, (step + 1) * sizes // parts
    return block.starts[target] + random.integers(low, high), (high - low).astype(float)


def _uniform(block: Insertions, count: int, random: Generator) -> Drawn:
    return random.choice(block.size, count, replace=False), np.full(count, block.size / count)


def _spread(block: Insertions, count: int, random: Generator) -> Drawn:
    """Equal slices of the space, ordered by kind of gate and then as it is numbered."""
    parts = [
        (start, sites, np.flatnonzero(sites.kinds == kind))
        for kind in (DIAGONAL, PERMUTING, OTHER)
        for start, sites in zip(block.starts, block.by_arity, strict=False)
    ]
    ranks, weights = _slices(block.size, count, random)
    part, inside = locate(starts_of([s.count * len(variants) for _, s, variants in parts]), ranks)
    indices = np.empty(count, np.int64)
    for number, rows in groups(part):
        start, sites, variants = parts[number]
        site, variant = np.divmod(inside[rows], len(variants))
        indices[rows] = start + site * sites.variants + variants[variant]
    return indices, weights


def _incremental(block: Insertions, count: int, random: Generator) -> Drawn:
    """Gate and angles, then gap, then qubits, each weighted by the mutants that it leads to."""
    gap_starts = [starts_of(sites.sets_per_gap) for sites in block.by_arity]
    drawn: dict[int, None] = {}
    repeats = 0
    while len(drawn) < count and repeats < _TRIES:
        arity = _weighted(block.starts, random)
        sites = block.by_arity[arity]
        variant = int(random.integers(sites.variants))
        gap = _weighted(gap_starts[arity], random)
        index = int(block.starts[arity]) + sites.index(
            _pick(sites.sets_at(gap), random), gap, variant
        )
        repeats = repeats + 1 if index in drawn else 0
        drawn[index] = None
    taken = np.sort(np.fromiter(drawn, np.int64))
    # The k-th number not yet taken is k plus the count of taken ones that come before it.
    rest = random.choice(block.size - len(taken), count - len(taken), replace=False)
    rest += np.searchsorted(taken - np.arange(len(taken)), rest, side="right")
    return np.concatenate([taken, rest]), np.full(count, block.size / count)


def _cover_gaps(block: Insertions, drawn: Drawn, random: Generator) -> Drawn:
    """Move draws from gaps that have several to gaps that have none, if there are enough."""
    indices, weights = drawn
    if len(indices) < np.count_nonzero(block.per_gap):
        return drawn
    gaps = block.records(indices)["position"]
    hits = np.bincount(gaps, minlength=len(block.per_gap))
    missed = np.flatnonzero((hits == 0) & (block.per_gap > 0))
    if not len(missed):
        return drawn
    shuffled = random.permutation(len(indices))
    spare = np.delete(shuffled, np.unique(gaps[shuffled], return_index=True)[1])
    for row, gap in zip(random.permutation(spare), missed.tolist(), strict=False):
        sizes = [sites.sets_per_gap[gap] * sites.variants for sites in block.by_arity]
        arity = _weighted(starts_of(sizes), random)
        sites = block.by_arity[arity]
        variant = int(random.integers(sites.variants))
        indices[row] = block.starts[arity] + sites.index(
            _pick(sites.sets_at(gap), random), gap, variant
        )
        gaps[row] = gap
    # Moving favours small gaps, so make each gap's draws stand for that gap and no more.
    if len(missed) > len(indices) / 100:
        weights = block.per_gap[gaps] / np.bincount(gaps)[gaps]
    return indices, weights


def _weighted(starts: Indices, random: Generator) -> int:
    """One of consecutive blocks, in proportion to its size."""
    return int(np.searchsorted(starts, random.integers(starts[-1]), side="right")) - 1


def _pick(options: Indices, random: Generator) -> int:
    return int(options[random.integers(len(options))])


SAMPLERS: dict[str, Callable[[Insertions, int, Generator], Drawn]] = {
    "spread": _spread,
    "uniform": _uniform,
    "incremental": _incremental,
}
