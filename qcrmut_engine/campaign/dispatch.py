"""Handing a campaign's tasks to workers, here or on a cluster."""

import contextlib
import math
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.evaluators.evaluator import SHOWN_OUTCOMES, EvaluatorSetup
from qcrmut_engine.campaign.evaluators.tasks import Task, do_task, find_baselines, task
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.circuits.readout import may_loop
from qcrmut_engine.errors import InputError
from qcrmut_engine.workers.batches import BatchPolicy, Failure, run_batches
from qcrmut_engine.workers.cluster import Cluster
from qcrmut_engine.workers.local import Workers, borrowed
from qcrmut_engine.workers.pool import Pool

T = TypeVar("T")

Progress = Callable[[int, int], object]
"""Is told how much is done, and out of how much."""

PATIENCE_SECONDS = 15.0
_LOOP_GRACE_SECONDS = 2.0
_LOOP_SLOWDOWN = 4  # times the baseline, which itself took 8 times a mutant's shots
_FIRST_PYTEST_SECONDS = 600.0
_PYTEST_SLOWDOWN = 10
_PYTEST_BATCH_SECONDS = 1.5  # each batch starts pytest anew
_SLOWDOWN = 20  # how much slower than expected a busy or slow machine may be
_MOST_TIMED_MUTANTS = 16  # a larger batch was sized by how quickly the last one ran
_WORTH_A_WORKER_SECONDS = 0.02
_WORTH_SHARING_SECONDS = 0.5  # of baselines


@dataclass(frozen=True)
class Dispatcher:
    """Setting `cancel` raises `Cancelled`."""

    setup: EvaluatorSetup
    pool: Pool
    cancel: threading.Event | None

    def on(self, setup: EvaluatorSetup) -> "Dispatcher":
        return replace(self, setup=setup)

    def jobs(self, mutants: int) -> int:
        settings, forecast = self.setup.settings, self.setup.forecast
        wanted = settings.jobs or self.pool.capacity()
        if not settings.scheduler:
            wanted = min(wanted, forecast.workers_that_fit())
        worthwhile = math.ceil(mutants * forecast.cost.per_mutant / _WORTH_A_WORKER_SECONDS)
        return max(1, min(wanted, mutants, worthwhile))

    def batches(
        self, rows: Indices, task_for: Callable[[Indices], Task[T]], policy: BatchPolicy
    ) -> contextlib.closing[Generator[tuple[Indices, T | Failure], None, None]]:
        """Cut the rows into batches, and have workers do the task for each."""

        def submit(batch: Indices, limit: float) -> "Future[T]":
            return self.pool.submit(do_task, self.setup.packed, task_for(batch), limit=limit)

        return contextlib.closing(run_batches(self.pool, rows, submit, policy, self.cancel))

    @property
    def may_hang(self) -> bool:
        """Whether a mutant can itself be the reason that a run does not end."""
        unfollowed_loop = may_loop(self.setup.circuit) and not self.setup.forecast.exact
        return bool(self.setup.settings.test_file) or unfollowed_loop

    def policy(
        self, mutants: int, baselines: Sequence[Baseline] = (), *, thoroughness: int = 1
    ) -> BatchPolicy:
        """`thoroughness` is how many times the suite's work a mutant may take."""
        settings, cost, jobs = self.setup.settings, self.setup.forecast.cost, self.jobs(mutants)
        measured = sum(baseline.seconds for baseline in baselines)

        def for_pytest(count: int) -> float:
            if not baselines:
                return _FIRST_PYTEST_SECONDS
            return PATIENCE_SECONDS + _PYTEST_SLOWDOWN * measured * count

        def for_a_loop(_: int) -> float:
            return _LOOP_GRACE_SECONDS + _LOOP_SLOWDOWN * measured

        def as_forecast(count: int) -> float:
            each = cost.whole_suite * thoroughness
            expected = cost.baseline + each * min(count, _MOST_TIMED_MUTANTS)
            return PATIENCE_SECONDS * (2 if settings.scheduler else 1) + _SLOWDOWN * expected

        in_a_second = int(1 / cost.one_test) + 1
        first = min(cost.first_batch, cost.largest_batch, in_a_second)
        usual = BatchPolicy(jobs, first, cost.largest_batch, as_forecast)
        if settings.test_file:
            return replace(
                usual, limit=for_pytest, retry_timeouts=False, seconds=_PYTEST_BATCH_SECONDS
            )
        if self.may_hang and baselines:
            return BatchPolicy(jobs, 1, 1, for_a_loop, retry_timeouts=False)
        return usual

    def gather(self, numbers: Indices, task_for: Callable[[Indices], Task[list[T]]]) -> list[T]:
        """The results for all these numbers, in their order, where none can be done without."""
        forecast, count = self.setup.forecast, len(numbers)
        policy = self.policy(count if forecast.cost.baseline > _WORTH_SHARING_SECONDS else 1)
        policy = replace(policy, smallest=count if policy.jobs == 1 else 1, largest=count)
        if not forecast.exact:
            policy = replace(policy, smallest=1, largest=1, retry_timeouts=False)
        self.pool.warm(policy.jobs, self.cancel)
        from_row: dict[int, list[T]] = {}
        with self.batches(np.arange(count), lambda rows: task_for(numbers[rows]), policy) as done:
            for rows, result in done:
                if isinstance(result, Failure):
                    raise InputError(
                        f"The circuit cannot be simulated. {result.message} "
                        "Check that it runs on AerSimulator."
                    )
                from_row[int(rows[0])] = result
        return [value for row in sorted(from_row) for value in from_row[row]]

    def baselines(
        self, tests: Indices | None = None, shown: int = SHOWN_OUTCOMES
    ) -> list[Baseline]:
        if self.setup.settings.test_file:  # one call gives all, as only pytest can count them
            tests = np.zeros(1, np.int64)
        elif tests is None:
            tests = np.arange(len(self.setup.suite))
        return self.gather(tests, lambda some: task(find_baselines, some, shown))


@contextlib.contextmanager
def dispatching(
    setup: EvaluatorSetup, workers: Workers | None, cancel: threading.Event | None
) -> Iterator[Dispatcher]:
    if address := setup.settings.scheduler:
        with contextlib.closing(Cluster(address)) as cluster:
            yield Dispatcher(setup, cluster, cancel)
    else:
        if refusal := setup.forecast.refusal(0):
            raise InputError(refusal)
        with borrowed(workers) as pool:
            yield Dispatcher(setup, pool, cancel)
