"""Drawing a campaign's mutants from the space: without repeats, and with coverage."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from qcrmut_engine.arrays import Floats, Indices, groups, locate, starts_of
from qcrmut_engine.mutation.edits import Edits
from qcrmut_engine.mutation.insertions import DIAGONAL, OTHER, PERMUTING, Insertions
from qcrmut_engine.mutation.space import RECORDS_AT_ONCE, Space
from qcrmut_engine.seeds import Seed, generator

_TRIES = 20
_FEW_MOVED = 0.01  # a share of the draws too small to bias their weights
Drawn = tuple[Indices, Floats]


@dataclass(frozen=True)
class Sample:
    """Numbers in the space, and how many of its mutants each one stands for."""

    indices: Indices
    weights: Floats


def draw_sample(space: Space, split: Mapping[str, int], sampler: str, seed: Seed) -> Sample:
    indices, weights = [np.empty(0, np.int64)], [np.empty(0)]
    for start, (operator, block) in zip(space.starts, space.by_operator.items(), strict=False):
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


def draw_first(space: Space, count: int, most: int, seed: Seed) -> Sample:
    """The first of `most` uniform draws from the whole space, in the order drawn."""
    indices = generator(seed, "sequence").choice(space.size, most, replace=False)[:count]
    return Sample(indices, np.ones(count))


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
    taken = np.empty(0, np.int64)
    for _try in range(_TRIES):
        if len(taken) == count:
            break
        drawn = [taken]
        arities, _ = locate(block.starts, random.integers(block.size, size=count - len(taken)))
        for arity, rows in groups(arities):
            sites = block.by_arity[arity]
            variants = random.integers(sites.variants, size=len(rows))
            site_numbers = random.integers(sites.count, size=len(rows))
            gaps, _ = locate(starts_of(sites.sets_per_gap), site_numbers)
            choices = random.integers(sites.sets_per_gap[gaps])
            drawn.append(block.starts[arity] + sites.indices_at(gaps, choices, variants))
        taken = np.unique(np.concatenate(drawn))
    # The k-th number not yet taken is k plus the count of taken ones that come before it.
    rest = random.choice(block.size - len(taken), count - len(taken), replace=False)
    rest += np.searchsorted(taken - np.arange(len(taken)), rest, side="right")
    return np.concatenate([taken, rest]), np.full(count, block.size / count)


def _cover_gaps(block: Insertions, drawn: Drawn, random: Generator) -> Drawn:
    """Move draws from gaps that have several to gaps that have none, if there are enough."""
    indices, weights = drawn
    if len(indices) < np.count_nonzero(block.per_gap):
        return drawn
    parts = np.array_split(indices, len(indices) // RECORDS_AT_ONCE + 1)
    gaps = np.concatenate([block.records(part)["position"] for part in parts])
    hits = np.bincount(gaps, minlength=len(block.per_gap))
    missed = np.flatnonzero((hits == 0) & (block.per_gap > 0))
    if not len(missed):
        return drawn
    shuffled = random.permutation(len(indices))
    spare = np.delete(shuffled, np.unique(gaps[shuffled], return_index=True)[1])
    moved = random.permutation(spare)[: len(missed)]
    gaps[moved] = missed
    per_arity = [sites.sets_per_gap[missed] * sites.variants for sites in block.by_arity]
    ends = np.cumsum(per_arity, axis=0)
    for arity, rows in groups((random.integers(ends[-1]) >= ends).sum(axis=0)):
        sites = block.by_arity[arity]
        choices = random.integers(sites.sets_per_gap[missed[rows]])
        variants = random.integers(sites.variants, size=len(rows))
        inside = sites.indices_at(missed[rows], choices, variants)
        indices[moved[rows]] = block.starts[arity] + inside
    # Moving favours small gaps, so make each gap's draws stand for that gap and no more.
    if len(missed) > len(indices) * _FEW_MOVED:
        weights = block.per_gap[gaps] / np.bincount(gaps)[gaps]
    return indices, weights


SAMPLERS: dict[str, Callable[[Insertions, int, Generator], Drawn]] = {
    "spread": _spread,
    "uniform": _uniform,
    "incremental": _incremental,
}
