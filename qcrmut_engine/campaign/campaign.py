"""A campaign: the mutants drawn for a circuit, and their verdicts as they come."""

import contextlib
import os
import platform
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any, Self

import numpy as np
from qiskit import QuantumCircuit

from qcrmut_engine.analysis.reasons import Explanation
from qcrmut_engine.analysis.stopping import looks
from qcrmut_engine.analysis.verdicts import (
    ERROR,
    TIMEOUT,
    verdicts_of,
)
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign import entries
from qcrmut_engine.campaign.batches import Failure
from qcrmut_engine.campaign.cost import cost_of
from qcrmut_engine.campaign.dispatch import Dispatch, Progress, dispatching
from qcrmut_engine.campaign.explanations import beyond_trying, explained
from qcrmut_engine.campaign.file import CampaignFile, Entry
from qcrmut_engine.campaign.plan import plan_for
from qcrmut_engine.campaign.results import Baseline, Mutant, Observation, Summary, Tally
from qcrmut_engine.campaign.selection import Selection, row_of, select
from qcrmut_engine.campaign.settings import Settings, scope_of, with_suite
from qcrmut_engine.campaign.survivors import Group
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.campaign.trials.trial import Terms
from qcrmut_engine.campaign.views import mutants_of, summary_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.loading import load
from qcrmut_engine.errors import Cancelled, InputError
from qcrmut_engine.execution.workers import Workers, borrowed
from qcrmut_engine.mutation.samplers import Sample, draw_first, draw_sample
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.suite.test import Test

Event = threading.Event


class Campaign:
    """Making one draws its mutants; `run` or `stream` judges those that are pending.

    One thread may read a campaign while another streams it.
    """

    def __init__(self, circuit: Circuit, settings: Settings | None = None) -> None:
        started, settings = time.perf_counter(), settings or Settings()
        self._set_up(Space(circuit, scope_of(settings)), settings, None)
        self.seconds = time.perf_counter() - started

    @classmethod
    def of_sample(cls, space: Space, settings: Settings, sample: Sample) -> "Campaign":
        campaign = cls.__new__(cls)
        campaign._set_up(space, settings, sample)
        return campaign

    def _set_up(self, space: Space, settings: Settings, sample: Sample | None) -> None:
        self.circuit, self.settings = space.circuit, settings
        self.plan = plan_for(space, settings)
        if sample is None:
            if self.plan.refusal:
                raise InputError(self.plan.refusal)
            if settings.precision:
                sizes = looks(settings.precision, space.size)
                sample = draw_first(space, sizes[0], sizes[-1], settings.seed)
            else:
                sample = draw_sample(space, self.plan.budget, settings.sampler, settings.seed)
        self.tests = settings.tests(space.circuit)
        self.table = MutantTable(space, sample, settings, by_site=self.plan.executor == "fast")
        self.baselines: tuple[Baseline, ...] = ()
        self.seconds = 0.0
        self.versions = dict(_versions())
        self.file: CampaignFile | None = None
        self.draft: tuple[Circuit, Settings] | None = None
        self._stamp = time.time_ns() if settings.test_file else 0

    def __len__(self) -> int:
        return len(self.table)

    @property
    def terms(self) -> Terms:
        return Terms(self.circuit, self.settings, self.plan.executor, stamp=self._stamp)

    @property
    def path(self) -> Path | None:
        """The file that verdicts and notes are committed to, once it is saved or opened."""
        return self.file.path if self.file else None

    def detach(self) -> None:
        """Write no more to the file."""
        self.file = None

    def commit(self, entry: Callable[[], Entry], *, only_one: bool = False) -> None:
        if file := self.file:
            with self._detaching_on_failure():
                file.append(entry(), only_one=only_one)

    @contextlib.contextmanager
    def _detaching_on_failure(self) -> Iterator[None]:
        """After a failure the file is behind, so it is let go. The campaign loses nothing."""
        try:
            yield
        except InputError:
            self.detach()
            raise

    @contextlib.contextmanager
    def _working(self, workers: Workers | None, cancel: Event | None) -> Iterator[Dispatch]:
        with contextlib.ExitStack() as stack:
            if self.file:
                with self._detaching_on_failure():
                    stack.enter_context(self.file.held())
            dispatch = stack.enter_context(dispatching(self.terms, workers, cancel))
            with contextlib.suppress(Cancelled):
                yield dispatch

    def run(self, workers: Workers | None = None) -> Self:
        """Judge the pending mutants, and then explain the survivors if that is quick."""
        with borrowed(workers) as pool:
            for _ in self.stream(pool):
                pass
            if self.quick_to_explain:
                self.explain(workers=pool)
        return self

    def stream(
        self, workers: Workers | None = None, cancel: Event | None = None
    ) -> Generator[Indices, None, None]:
        """Run the baseline and then the pending mutants, yielding the rows of each batch done.

        Setting `cancel`, or closing the iterator, stops at once and keeps what is done.
        """
        if len(self.baselines) >= max(len(self.tests), 1) and not self._more_to_do():
            return
        with self._working(workers, cancel) as dispatch:
            dispatch.pool.warm(dispatch.jobs(self.plan.budget["total"]), cancel)
            since = time.perf_counter() - self.seconds
            if self.settings.test_file:  # which may have changed since the verdicts so far
                self._collect(dispatch)
            elif len(self.baselines) < len(self.tests):
                rest = np.arange(len(self.baselines), len(self.tests))
                self.baselines += tuple(dispatch.baselines(rest))
            self.commit(lambda: entries.baselines_entry(self.baselines), only_one=True)
            while self._more_to_do():
                yield from self._judge_pending(dispatch, since)

    def _more_to_do(self) -> bool:
        """Whether mutants are pending, after drawing more if the precision is not yet reached."""
        if self.table.tally().pending:
            return True
        if (table := self.table.grown()) is None:
            return False
        added, self.table = np.arange(len(self.table), len(table)), table
        self.commit(partial(entries.sample_entry, table, added))
        return True

    def _judge_pending(self, dispatch: Dispatch, since: float) -> Iterator[Indices]:
        table, pending = self.table, self.table.pending()
        columns, pace = (
            (table.sample.indices, table.verdicts),
            dispatch.pace(len(pending), self.baselines),
        )
        with dispatch.batches("verdicts", pending, columns, pace=pace) as batches:
            for rows, result in batches:
                if isinstance(result, Failure):
                    table.errors[int(rows[0])] = result.message
                    result = verdicts_of(
                        1, TIMEOUT if result.timed_out and dispatch.may_hang else ERROR
                    )
                table.verdicts[rows] = result
                self.seconds = time.perf_counter() - since
                self.commit(partial(entries.verdicts_entry, table, rows, self.seconds))
                yield rows

    def _collect(self, dispatch: Dispatch) -> None:
        found = tuple(dispatch.baselines())
        if self.baselines and [test.name for test in found] != [
            test.name for test in self.baselines
        ]:
            raise InputError("The pytest file now has other tests. Run a new campaign with it.")
        self.baselines = found

    @property
    def quick_to_explain(self) -> bool:
        """Whether `explain` would take seconds, or little beside the time of the verdicts."""
        survivors = len(self.table.findings.unexplained())
        cost = cost_of(self.circuit, self.settings, self.tests, len(self), self.table.space.size)
        return cost.explaining_is_quick(survivors, self.seconds)

    def explain(
        self,
        rows: Iterable[int] | None = None,
        *,
        workers: Workers | None = None,
        cancel: Event | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Find why the survivors among these rows, or all, survive. A cancel keeps what is done."""
        waiting = self.table.findings.unexplained()
        if rows is not None:
            waiting = np.intersect1d(waiting, np.fromiter(rows, np.int64))
        if not len(waiting):
            return
        if unknown := beyond_trying(self.circuit, self.settings):
            self._record(waiting, [unknown])
            return
        done = 0
        with (
            self._working(workers, cancel) as dispatch,
            contextlib.closing(explained(dispatch, self.table, waiting)) as batches,
        ):
            for batch, explanations in batches:
                self._record(batch, explanations)
                if progress:
                    progress(done := done + len(batch), len(waiting))

    def _record(self, rows: Indices, explanations: Iterable[Explanation]) -> None:
        self.table.findings.record(rows, explanations)
        self.commit(partial(entries.explanations_entry, self.table, rows))

    def extended(self, tests: Iterable[Test]) -> "Campaign":
        """This campaign with more tests. Only the mutants that they can affect are pending again.

        Running it gives what a fresh campaign with the longer suite would, except that one with
        a precision keeps all the mutants drawn so far.
        """
        if self.settings.test_file:
            raise InputError(
                "Tests cannot be added to a pytest file from here. Use a suite instead."
            )
        added = [test for test in dict.fromkeys(tests) if test not in self.tests]
        settings = with_suite(self.settings, (*self.tests, *added))
        longer = Campaign.of_sample(self.table.space, settings, self.table.sample)
        longer.baselines, longer.seconds = self.baselines, self.seconds
        longer.table.take_over(self.table, len(longer.tests), more_tests=bool(added))
        return longer

    def has_mutants_of(self, other: "Campaign") -> bool:
        """Whether each row is the same mutant in both, as after `extended`."""
        return self.table.sample is other.table.sample

    def dismiss(self, row: int, note: str | None) -> None:
        """Leave a mutant out of `adjusted_score`, with a note that says why. None takes it back."""
        self._note(range(len(self))[row], note)

    def dismiss_id(self, mutant_id: str, note: str) -> None:
        """Dismiss a mutant that is drawn, or that may yet be on the way to the precision."""
        self._note(row_of(self.table.at_most(), mutant_id), note)

    def _note(self, row: int, note: str | None) -> None:
        findings = self.table.findings
        notes = {other: text for other, text in findings.all_notes.items() if other != row}
        findings.keep_notes(notes if note is None else notes | {row: note})
        self.commit(lambda: entries.notes_entry(findings.all_notes.items()), only_one=True)

    def find(self, mutant_id: str) -> int:
        """The row of the mutant with this id."""
        return row_of(self.table, mutant_id)

    def mutant(self, row: int) -> Mutant:
        return next(self.mutants([row]))

    def mutants(self, rows: Iterable[int] | None = None) -> Iterator[Mutant]:
        """These rows, or all of them, made one at a time."""
        chosen = np.arange(len(self)) if rows is None else np.fromiter(rows, np.int64)
        return mutants_of(self.table, self.baselines, chosen)

    def survivors(self) -> Iterator[Mutant]:
        return self.mutants(np.flatnonzero(self.table.findings.survivors()))

    def groups(self) -> list[Group]:
        """The explained survivors by reason and place, largest group first."""
        return self.table.findings.groups()

    def observe(
        self, row: int, test: int, workers: Workers | None = None, cancel: Event | None = None
    ) -> Observation:
        """Run one mutant under one test. The counts are the ones that its verdict rests on."""
        with dispatching(self.terms, workers, cancel) as dispatch:
            return dispatch.each("observe", self.table.sample.indices[[row]], test)[0]

    def select(self, selection: Selection) -> Indices:
        """The numbers of the rows that match, in the order asked for."""
        return select(self.table, [b.name for b in self.baselines], selection)

    def tallies(self, by: str) -> dict[Any, Tally]:
        """Counts by `operator`, `gate`, `qubit`, `position` (of changed gates) or `gap`."""
        return self.table.tallies(by)

    def summary(self) -> Summary:
        return summary_of(self.table, self.baselines, self.plan, self.seconds)


def baseline(
    circuit: Circuit,
    settings: Settings,
    tests: Iterable[int] | None = None,
    *,
    workers: Workers | None = None,
    cancel: Event | None = None,
) -> tuple[Baseline, ...]:
    """Run the original under the tests with these numbers, or under all."""
    numbers = np.fromiter(range(len(settings.tests(circuit))) if tests is None else tests, np.int64)
    with dispatching(Terms(circuit, settings), workers, cancel) as dispatch:
        return tuple(dispatch.baselines(numbers))


def run(circuit: Circuit | QuantumCircuit | str | os.PathLike[str], **settings: Any) -> Campaign:
    """Run a whole campaign on a circuit or a file. The keywords are the fields of `Settings`."""
    chosen = Settings(**settings)
    if isinstance(circuit, QuantumCircuit):
        circuit = Circuit.from_qiskit(circuit)
    elif not isinstance(circuit, Circuit):
        circuit = load(circuit)
    return Campaign(circuit, chosen).run()


@cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in ("qcrmut", "qiskit", "qiskit-aer", "numpy", "scipy"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
