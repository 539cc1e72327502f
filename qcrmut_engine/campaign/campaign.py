"""A campaign: the mutants drawn for a circuit, and their verdicts as they come."""

import contextlib
import math
import os
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from typing import Any, Self

import loky
import numpy as np
from qiskit import QuantumCircuit

from qcrmut_engine.analysis.judges import false_kill_rate
from qcrmut_engine.analysis.verdicts import (
    ERROR,
    KILLED,
    NO_TEST,
    PENDING,
    STATUSES,
    SURVIVED,
    verdicts_of,
)
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.batches import Failure, run_batches
from qcrmut_engine.campaign.plan import plan_for
from qcrmut_engine.campaign.results import Baseline, Mutant, Observation, Summary, Tally
from qcrmut_engine.campaign.selection import Selection, select
from qcrmut_engine.campaign.settings import Settings, scope_of
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.campaign.trial import Trial, on_trial, pack
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.loading import load
from qcrmut_engine.errors import Cancelled
from qcrmut_engine.execution.workers import Workers, borrowed
from qcrmut_engine.mutation.samplers import draw_sample
from qcrmut_engine.mutation.space import Space

_BATCH_AMPLITUDES = 1 << 22
_LARGEST_BATCH = 256


class Campaign:
    """Making one draws its mutants; `run` or `stream` judges those that are pending.

    One thread may read a campaign while another streams it.
    """

    def __init__(self, circuit: Circuit, settings: Settings | None = None) -> None:
        started = time.perf_counter()
        self.circuit = circuit
        self.settings = settings = settings or Settings()
        space = Space(circuit, scope_of(settings))
        self.plan = plan_for(space, settings)
        self.tests = settings.tests(circuit)
        self.baselines: tuple[Baseline, ...] = ()
        sample = draw_sample(space, self.plan.budget, settings.sampler, settings.seed)
        self.table = MutantTable(space, sample, settings)
        self._seconds = time.perf_counter() - started

    def __len__(self) -> int:
        return len(self.table)

    def run(self, workers: Workers | None = None) -> Self:
        for _ in self.stream(workers):
            pass
        return self

    def stream(
        self, workers: Workers | None = None, cancel: threading.Event | None = None
    ) -> Generator[Indices, None, None]:
        """Run the baseline and then the pending mutants, yielding the rows of each batch done.

        Setting `cancel`, or closing the iterator, stops at once and keeps what is done.
        """
        with contextlib.ExitStack() as stack, contextlib.suppress(Cancelled):
            pool = stack.enter_context(borrowed(workers))
            order = self.table.order
            pending = order[self.table.verdicts["status"][order] == PENDING]
            jobs = max(1, min(self.settings.jobs or loky.cpu_count(), math.ceil(len(pending) / 16)))
            pool.warm(jobs, cancel)
            started, before = time.perf_counter(), self._seconds
            packed = pack(self.circuit, self.settings)
            self.baselines = baseline(self.circuit, self.settings, workers=pool, cancel=cancel)
            batches = run_batches(
                pool,
                jobs,
                pending,
                lambda rows: pool.submit(
                    on_trial, packed, Trial.verdicts, self.table.sample.indices[rows]
                ),
                max(
                    1,
                    min(
                        _LARGEST_BATCH,
                        _BATCH_AMPLITUDES
                        >> min(2 * self.circuit.num_qubits, max(16, self.circuit.num_qubits)),
                    ),
                ),
                cancel,
            )
            for rows, result in stack.enter_context(contextlib.closing(batches)):
                if isinstance(result, Failure):
                    self.table.errors[int(rows[0])] = result.message
                    result = verdicts_of(1, ERROR)
                self.table.verdicts[rows] = result
                self._seconds = before + time.perf_counter() - started
                yield rows

    def mutant(self, row: int) -> Mutant:
        return next(self.mutants([row]))

    def mutants(self, rows: Iterable[int] | None = None) -> Iterator[Mutant]:
        """These rows, or all of them, made one at a time."""
        chosen = np.arange(len(self)) if rows is None else np.fromiter(rows, np.int64)
        names = [test.name for test in self.tests]
        for start in range(0, len(chosen), 4096):
            part = chosen[start : start + 4096]
            mutations = self.table.space.mutations(self.table.records[part])
            verdicts = self.table.verdicts[part].tolist()
            for row, mutation, (status, test, p) in zip(
                part.tolist(), mutations, verdicts, strict=True
            ):
                drawn = not math.isnan(p)
                yield Mutant(
                    row,
                    mutation,
                    mutation.describe(self.circuit),
                    mutation.source_line(self.circuit),
                    STATUSES[status],
                    None if test == NO_TEST else test,
                    names[test] if status == KILLED else None,
                    p if drawn else None,
                    self.baselines[test].shots if drawn else None,
                    self.table.errors.get(row),
                )

    def observe(
        self,
        row: int,
        test: int,
        workers: Workers | None = None,
        cancel: threading.Event | None = None,
    ) -> Observation:
        """Run one mutant under one test. The counts are the ones that its verdict rests on."""
        index = int(self.table.sample.indices[row])
        with borrowed(workers) as pool:
            return pool.call(
                on_trial,
                pack(self.circuit, self.settings),
                Trial.observe,
                index,
                test,
                cancel=cancel,
            )

    def survivors(self) -> Iterator[Mutant]:
        return self.mutants(np.flatnonzero(self.table.verdicts["status"] == SURVIVED))

    def select(self, selection: Selection) -> Indices:
        """The numbers of the rows that match, in the order asked for."""
        return select(self.table, [test.name for test in self.tests], selection)

    def tallies(self, by: str) -> dict[Any, Tally]:
        """Counts by `operator`, `gate`, `qubit`, `position` (of changed gates) or `gap`."""
        return self.table.tallies(by)

    def summary(self) -> Summary:
        total = self.table.tally()
        false_kills = None
        if self.settings.judge == "chi2-raw" and self.baselines:
            drawn_tests = sum(test.outcomes > 1 for test in self.baselines)
            false_kills = 100 * false_kill_rate(self.settings.alpha, drawn_tests)
        return Summary(
            **vars(total),
            plan=self.plan,
            adjusted_score=total.score,
            estimate=self.table.estimate(),
            reasons={},
            operators=self.tallies("operator"),
            false_kill_rate=false_kills,
            executor="aer",
            seconds=self._seconds,
        )


def baseline(
    circuit: Circuit,
    settings: Settings,
    tests: Iterable[int] | None = None,
    *,
    workers: Workers | None = None,
    cancel: threading.Event | None = None,
) -> tuple[Baseline, ...]:
    """Run the original under the tests with these numbers, or under all."""
    numbers = list(range(len(settings.tests(circuit))) if tests is None else tests)
    with borrowed(workers) as pool:
        return tuple(
            pool.call(on_trial, pack(circuit, settings), Trial.baselines, numbers, cancel=cancel)
        )


def run(circuit: Circuit | QuantumCircuit | str | os.PathLike[str], **settings: Any) -> Campaign:
    """Run a whole campaign on a circuit or a file. The keywords are the fields of `Settings`."""
    chosen = Settings(**settings)
    if isinstance(circuit, QuantumCircuit):
        circuit = Circuit.from_qiskit(circuit)
    elif not isinstance(circuit, Circuit):
        circuit = load(circuit)
    return Campaign(circuit, chosen).run()
