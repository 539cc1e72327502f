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

_CURVE = (1 / 8, 1 / 4, 1 / 2, 1, 2)  # times the budget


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
    trial: Evaluator, seeds: NDArray[np.object_], status: NDArray[np.uint8]
) -> list[SeedDraws]:
    """`status` is that of each mutant of the trial's space, which has reduction."""
    whole, settings = _whole(trial), trial.settings
    results = []
    for seed in seeds.tolist():
        draws = {
            name: whole.draw(*configuration, seed, status)
            for name, configuration in CONFIGURATIONS.items()
        }
        curve = [whole.draw(settings.sampler, True, seed, status, times) for times in _CURVE]
        results.append(SeedDraws(draws, list({draw.mutants: draw for draw in curve}.values())))
    return results


class _Whole:
    def __init__(self, trial: Evaluator) -> None:
        self._settings, reduced = trial.settings, trial.space
        unreduced = Space(trial.circuit, scope_of(replace(trial.settings, reduction=False)))
        self._spaces = {True: reduced, False: unreduced}
        keys: Keys = reduced.keys(reduced.records(np.arange(reduced.size)))
        self._order = np.argsort(keys)
        self._keys = keys[self._order]
        # For each qubit, and for the padding, the last gap so far that follows a gate on it.
        opened = np.zeros((trial.circuit.num_qubits + 1, len(trial.circuit.body) + 1), np.int32)
        for position, item in enumerate(trial.circuit.body):
            opened[list(item.qubits), position + 1] = position + 1
        self._last_open = np.maximum.accumulate(opened, axis=1)

    def draw(
        self, sampler: str, reduction: bool, seed: Seed, status: NDArray[np.uint8], times: float = 1
    ) -> Draw:
        space, settings = self._spaces[reduction], replace(self._settings, sampler=sampler)
        budget = max(
            1, round(times * (settings.mutants or default_budget(space, settings.min_share)))
        )
        sample = draw_sample(space, split_budget(space, budget, settings.min_share), sampler, seed)
        table = MutantTable(space, sample, settings, by_site=False)
        table.verdicts["status"] = status[
            sample.indices if reduction else self._twins(table.records)
        ]
        return Draw(len(table), table.tally().score, table.estimate())

    def _twins(self, records: NDArray[np.void]) -> Indices:
        """The mutants of the reduced space that are the same circuits as these."""
        records, moved = records.copy(), inserts(records)
        gaps = records["position"][moved, None]
        records["position"][moved] = self._last_open[records["qubits"][moved], gaps].max(axis=1)
        return self._order[np.searchsorted(self._keys, self._spaces[True].keys(records))]


@lru_cache(maxsize=1)
def _whole(trial: Evaluator) -> _Whole:
    return _Whole(trial)
