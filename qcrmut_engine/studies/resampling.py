"""A worker's task: the scores of many samples, looked up in the verdicts of the whole space."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.analysis.scores import Estimate
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.evaluators.evaluator import Evaluator
from qcrmut_engine.campaign.settings import scope_of
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.mutation.budget import default_budget, split_budget
from qcrmut_engine.mutation.openings import open_gaps
from qcrmut_engine.mutation.operators import inserts
from qcrmut_engine.mutation.samplers import draw_sample
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import Keys, Seed

CONFIGURATIONS = {
    "spread": ("spread", True),
    "uniform": ("uniform", True),
    "incremental": ("incremental", True),
    "uniform-no-reduction": ("uniform", False),
    "incremental-no-reduction": ("incremental", False),
}
"""The sampler, and whether reduction is on. All but the first are the paper's."""

_CURVE_BUDGETS = (1 / 8, 1 / 4, 1 / 2, 1, 2)  # times the budget


@dataclass(frozen=True)
class Draw:
    """What a campaign on one sample would report."""

    mutants: int
    score: float | None
    estimate: Estimate | None


@dataclass(frozen=True)
class SeedDraws:
    by_configuration: dict[str, Draw]
    curve: list[Draw]  # with the study's own sampler, at several budgets


def draw_for_seeds(
    evaluator: Evaluator, seeds: NDArray[np.object_], status: NDArray[np.uint8]
) -> list[SeedDraws]:
    """`status` is that of each mutant of the evaluator's space, which has reduction."""
    resampler, settings = _resampler(evaluator), evaluator.settings
    results = []
    for seed in seeds.tolist():
        draws = {
            name: resampler.draw(*configuration, seed, status)
            for name, configuration in CONFIGURATIONS.items()
        }
        curve = [
            resampler.draw(settings.sampler, True, seed, status, times) for times in _CURVE_BUDGETS
        ]
        results.append(SeedDraws(draws, list({draw.mutants: draw for draw in curve}.values())))
    return results


class _Resampler:
    def __init__(self, evaluator: Evaluator) -> None:
        self._settings = evaluator.settings
        circuit, reduced = evaluator.circuit, evaluator.space
        unreduced = Space(circuit, scope_of(replace(self._settings, reduction=False)))
        self._spaces = {True: reduced, False: unreduced}
        keys: Keys = reduced.keys(reduced.records(np.arange(reduced.size)))
        self._order = np.argsort(keys)
        self._keys = keys[self._order]
        # For each qubit, and for the padding, the last gap so far that is open to it.
        opens = open_gaps(circuit, reduced.scope)
        opened = np.vstack([opens * np.arange(opens.shape[1]), np.zeros(opens.shape[1], int)])
        self._last_open = np.maximum.accumulate(opened, axis=1)

    def draw(
        self, sampler: str, reduction: bool, seed: Seed, status: NDArray[np.uint8], times: float = 1
    ) -> Draw:
        space, settings = self._spaces[reduction], replace(self._settings, sampler=sampler)
        usual_budget = settings.mutants or default_budget(space, settings.min_share)
        budget = max(1, round(times * usual_budget))
        sample = draw_sample(space, split_budget(space, budget, settings.min_share), sampler, seed)
        table = MutantTable(space, sample, settings)
        indices = sample.indices if reduction else self._reduced_indices(table.records)
        table.verdicts["status"] = status[indices]
        return Draw(len(table), table.tally().score, table.estimate())

    def _reduced_indices(self, records: NDArray[np.void]) -> Indices:
        """The mutants of the reduced space that are the same circuits as these."""
        records, moved = records.copy(), inserts(records)
        gaps = records["position"][moved, None]
        records["position"][moved] = self._last_open[records["qubits"][moved], gaps].max(axis=1)
        return self._order[np.searchsorted(self._keys, self._spaces[True].keys(records))]


@lru_cache(maxsize=1)
def _resampler(evaluator: Evaluator) -> _Resampler:
    return _Resampler(evaluator)
