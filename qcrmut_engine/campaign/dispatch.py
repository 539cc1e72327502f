"""Handing a campaign's tasks to workers, here or on a cluster."""

import contextlib
import math
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.batches import Failure, Pace, run_batches
from qcrmut_engine.campaign.cost import Cost
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.campaign.trials.tasks import Task, on_trial
from qcrmut_engine.campaign.trials.trial import SHOWN_OUTCOMES, Terms, Trial
from qcrmut_engine.circuits.readout import may_loop
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.cluster import Cluster
from qcrmut_engine.execution.workers import Pool, Workers, borrowed

Progress = Callable[[int, int], object]
"""Is told how much is done, and out of how much."""

PATIENCE_SECONDS = 15.0
_GRACE_SECONDS = 2.0
_FIRST_RUN_SECONDS = 600.0
_SLOWDOWN = 20  # how much slower than expected a busy or slow machine may be
_WORTH_A_WORKER = 0.02  # seconds


@dataclass(frozen=True)
class Dispatch:
    """Setting `cancel` raises `Cancelled`."""

    terms: Terms
    pool: Pool
    cancel: threading.Event | None

    def on(self, terms: Terms) -> "Dispatch":
        return replace(self, terms=terms)

    @property
    def cost(self) -> Cost:
        return Cost(self.terms.circuit, self.terms.settings, self.terms.suite, self.terms.executor)

    def jobs(self, mutants: int) -> int:
        settings, cost = self.terms.settings, self.cost
        wanted = settings.jobs or self.pool.capacity()
        if not settings.scheduler:
            wanted = min(wanted, cost.workers_that_fit())
        return max(1, min(wanted, mutants, math.ceil(mutants * cost.per_mutant / _WORTH_A_WORKER)))

    def batches(
        self,
        task: Task,
        rows: Indices,
        columns: Sequence[Any],
        *constants: Any,
        pace: Pace,
    ) -> contextlib.closing[Generator[tuple[Indices, Any], None, None]]:
        """Call the task with each batch's part of the arrays in `columns`, then the constants."""

        def submit(batch: Indices, limit: float) -> Any:
            parts = (column[batch] for column in columns)
            return self.pool.submit(
                on_trial, self.terms.packed, task, *parts, *constants, limit=limit
            )

        return contextlib.closing(run_batches(self.pool, rows, submit, pace, self.cancel))

    @property
    def may_hang(self) -> bool:
        """Whether a mutant can itself be the reason that a run does not end."""
        return bool(self.terms.settings.test_file) or may_loop(self.terms.circuit)

    def pace(
        self, mutants: int, baselines: Sequence[Baseline] = (), *, thoroughness: int = 1
    ) -> Pace:
        """`thoroughness` is how many times the suite's work a mutant may take."""
        cost, measured = self.cost, sum(baseline.seconds for baseline in baselines)
        if self.terms.settings.test_file:  # each batch starts pytest anew

            def limit(count: int) -> float:
                return PATIENCE_SECONDS + 10 * measured * count if baselines else _FIRST_RUN_SECONDS

            return Pace(self.jobs(mutants), 4, 32, limit, retry_timeouts=False, seconds=1.5)
        if self.may_hang and baselines:  # which took 8 times a mutant's shots
            return Pace(
                self.jobs(mutants),
                1,
                1,
                lambda _: _GRACE_SECONDS + 4 * measured,
                retry_timeouts=False,
            )
        fixed, each = cost.baseline, cost.per_survivor * thoroughness
        return Pace(
            self.jobs(mutants),
            cost.smallest_batch,
            cost.largest_batch,
            lambda count: (
                PATIENCE_SECONDS * (1 + bool(self.terms.settings.scheduler))
                + _SLOWDOWN * (fixed + each * min(count, 16))
            ),
        )

    def each(self, task: Task, numbers: Indices, *constants: Any) -> list[Any]:
        """A result for each number, where none can be done without."""
        cost, results = self.cost, [None] * len(numbers)
        pace = self.pace(len(numbers) if cost.baseline > 0.5 else 1)
        pace = replace(pace, smallest=len(numbers) if pace.jobs == 1 else 1, largest=len(numbers))
        if cost.one_by_one:
            pace = replace(pace, smallest=1, largest=1, retry_timeouts=False)
        self.pool.warm(pace.jobs, self.cancel)
        with self.batches(
            task, np.arange(len(numbers)), (numbers,), *constants, pace=pace
        ) as batches:
            for rows, result in batches:
                if isinstance(result, Failure):
                    raise InputError(
                        f"The circuit cannot be simulated. {result.message} Check that it "
                        "runs on AerSimulator."
                    )
                for row, value in zip(rows.tolist(), result, strict=True):
                    results[row] = value
        return results

    def baselines(
        self, tests: Indices | None = None, shown: int = SHOWN_OUTCOMES
    ) -> list[Baseline]:
        if self.terms.settings.test_file:
            return self.each(_all_baselines, np.zeros(1, np.int64))[0]
        return self.each(
            "baselines", np.arange(len(self.terms.suite)) if tests is None else tests, shown
        )


def _all_baselines(trial: Trial, tests: Indices) -> list[list[Baseline]]:
    return [trial.baselines(tests, 0)]


@contextlib.contextmanager
def dispatching(
    terms: Terms, workers: Workers | None, cancel: threading.Event | None
) -> Iterator[Dispatch]:
    if address := terms.settings.scheduler:
        with contextlib.closing(Cluster(address)) as cluster:
            yield Dispatch(terms, cluster, cancel)
    else:
        if refusal := Cost(terms.circuit, terms.settings, terms.suite, terms.executor).refusal(0):
            raise InputError(refusal)
        with borrowed(workers) as pool:
            yield Dispatch(terms, pool, cancel)
