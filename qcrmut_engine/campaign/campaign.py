"""A campaign: the mutants drawn for a circuit, and their verdicts as they come."""

import contextlib
import os
import platform
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Self

import numpy as np
from qiskit import QuantumCircuit

from qcrmut_engine.analysis.reasons import Explanation
from qcrmut_engine.analysis.stopping import looks
from qcrmut_engine.analysis.verdicts import ERROR, TIMEOUT, Verdicts, verdicts_of
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.deadline import Deadline
from qcrmut_engine.campaign.dispatch import Dispatcher, Progress, dispatching
from qcrmut_engine.campaign.evaluators.evaluator import EvaluatorSetup
from qcrmut_engine.campaign.evaluators.tasks import Task, find_verdicts, observe, task
from qcrmut_engine.campaign.explanations import beyond_trying, explained
from qcrmut_engine.campaign.findings import Group
from qcrmut_engine.campaign.forecast import Forecast
from qcrmut_engine.campaign.guarding import check_recordings
from qcrmut_engine.campaign.heat import Heat, Mark, count_heat
from qcrmut_engine.campaign.listener import Listener
from qcrmut_engine.campaign.plan import Plan, plan_for
from qcrmut_engine.campaign.results import Baseline, Mutant, Observation, Summary, Tally
from qcrmut_engine.campaign.selection import Selection, row_of, select
from qcrmut_engine.campaign.settings import Settings, scope_of, with_suite
from qcrmut_engine.campaign.shared_tests import shared_tests
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.campaign.views import mutants_of, summary_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import Cancelled, InputError
from qcrmut_engine.execution.table import choose_executor
from qcrmut_engine.loading import load
from qcrmut_engine.mutation.samplers import Sample, draw_first, draw_sample
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.suite.test import Test, not_among
from qcrmut_engine.suite.wording import describe_test
from qcrmut_engine.workers.batches import Failure
from qcrmut_engine.workers.local import Workers, borrowed

Event = threading.Event
_FORECAST_ERROR = 3  # the factor by which a run may take longer than expected


class Campaign:
    """Making one draws its mutants; `run` or `stream` judges those that are pending.

    One thread may read a campaign while another streams it.
    """

    def __init__(self, circuit: Circuit, settings: Settings | None = None) -> None:
        started, settings = time.perf_counter(), settings or Settings()
        self._set_up(Space(circuit, scope_of(settings)), settings, None)
        self._table.seconds = time.perf_counter() - started

    def _set_up(self, space: Space, settings: Settings, sample: Sample | None) -> None:
        self.circuit, self.settings = space.circuit, settings
        self.plan, self._planned = plan_for(space, settings)
        self.tests = self._planned.workload.tests
        self.baselines: tuple[Baseline, ...] = ()
        self.versions = dict(_versions())
        sample = sample or _first_sample(space, settings, self.plan)
        self._table = MutantTable(space, sample, settings)
        self._listener = Listener()
        self._stamp = time.time_ns() if settings.test_file else 0

    def __len__(self) -> int:
        return len(self._table)

    @property
    def _forecast(self) -> Forecast:
        """That of the plan's executor, which in a reopened campaign is the stored one."""
        planned = self._planned
        if planned.executor.name == self.plan.executor:
            return planned
        return replace(planned, executor=choose_executor(self.plan.executor, planned.workload))

    @property
    def path(self) -> Path | None:
        """The file that verdicts and notes are committed to, once it is saved or opened."""
        return self._listener.path

    @contextlib.contextmanager
    def _working(self, workers: Workers | None, cancel: Event | None) -> Iterator[Dispatcher]:
        with (
            self._listener.while_running(),
            dispatching(setup_of(self), workers, cancel) as dispatcher,
            contextlib.suppress(Cancelled),
        ):
            yield dispatcher

    def run(self, workers: Workers | None = None) -> Self:
        """Judge the pending mutants, and then explain the survivors if that is quick.

        Both end when the settings' `time` is up.
        """
        deadline = Deadline(self.settings.time)
        with borrowed(workers) as pool:
            for _ in self.stream(pool, deadline):
                pass
            if not deadline.is_set() and is_quick_to_explain(self):
                self.explain(workers=pool, cancel=deadline)
        return self

    def stream(
        self, workers: Workers | None = None, cancel: Event | None = None
    ) -> Generator[Indices, None, None]:
        """Run the baseline and then the pending mutants, yielding the rows of each batch done.

        Setting `cancel`, or closing the iterator, stops at once and keeps what is done. So does
        the end of the settings' `time`, which counts from the first step.
        """
        # A caller's own deadline may have started earlier, or be none at all.
        cancel = cancel if isinstance(cancel, Deadline) else Deadline(self.settings.time, cancel)
        if len(self.baselines) >= max(len(self.tests), 1) and not self._more_to_do():
            return
        with self._working(workers, cancel) as dispatcher:
            dispatcher.pool.warm(dispatcher.jobs(self.plan.budget["total"]), cancel)
            since = time.perf_counter() - self._table.seconds
            self._complete_baselines(dispatcher)
            while self._more_to_do():
                yield from self._judge_pending(dispatcher, since, cancel.seconds_left)

    def _complete_baselines(self, dispatcher: Dispatcher) -> None:
        if self.settings.test_file:  # which may have changed since the verdicts so far
            found = tuple(dispatcher.baselines())
            before, now = ([test.name for test in tests] for tests in (self.baselines, found))
            if before and before != now:
                raise InputError("The pytest file now has other tests. Run a new campaign with it.")
            self.baselines = found
        elif len(self.baselines) < len(self.tests):
            rest = np.arange(len(self.baselines), len(self.tests))
            found = tuple(dispatcher.baselines(rest))
            check_recordings(dispatcher, rest.tolist())
            self.baselines += found
        self._listener.baselines_found(self.baselines)

    def _more_to_do(self) -> bool:
        """Whether mutants are pending, after drawing more if the precision is not yet reached."""
        if self._table.tally().pending:
            return True
        if (table := self._table.grown()) is None:
            return False
        added, self._table = np.arange(len(self._table), len(table)), table
        self._listener.mutants_drawn(table, added)
        return True

    def _pending(self, seconds_left: float) -> Indices:
        table, forecast = self._table, self._forecast
        if not forecast.executor.by_site:
            return table.pending()
        may_run_out = _FORECAST_ERROR * forecast.seconds(table.tally().pending) > seconds_left
        return table.pending_by_site(to_the_end=may_run_out)

    def _judge_pending(
        self, dispatcher: Dispatcher, since: float, seconds_left: float
    ) -> Iterator[Indices]:
        table, pending = self._table, self._pending(seconds_left)

        def task_for(rows: Indices) -> Task[Verdicts]:
            return task(find_verdicts, table.sample.indices[rows], table.verdicts[rows])

        policy = dispatcher.policy(len(pending), self.baselines)
        with dispatcher.batches(pending, task_for, policy) as batches:
            for rows, result in batches:
                if isinstance(result, Failure):
                    table.errors[int(rows[0])] = result.message
                    hung = result.timed_out and dispatcher.may_hang
                    result = verdicts_of(1, TIMEOUT if hung else ERROR)
                else:
                    endless = rows[result["status"] == TIMEOUT].tolist()
                    table.errors |= dict.fromkeys(endless, "It stays in a while loop for ever.")
                table.verdicts[rows] = result
                table.seconds = time.perf_counter() - since
                self._listener.verdicts_found(table, rows)
                yield rows

    def explain(
        self,
        rows: Iterable[int] | None = None,
        *,
        workers: Workers | None = None,
        cancel: Event | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Find why the survivors among these rows, or all, survive. A cancel keeps what is done."""
        waiting = self._table.findings.unexplained()
        if rows is not None:
            waiting = np.intersect1d(waiting, np.fromiter(rows, np.int64))
        if not len(waiting):
            return
        if unknown := beyond_trying(setup_of(self)):
            self._record(waiting, [unknown])
            return
        done = 0
        with (
            self._working(workers, cancel) as dispatcher,
            contextlib.closing(explained(dispatcher, self._table, waiting)) as batches,
        ):
            for batch, explanations in batches:
                self._record(batch, explanations)
                done += len(batch)
                if progress:
                    progress(done, len(waiting))
            if not len(self._table.findings.unexplained()):
                self._share_tests(dispatcher)

    def _share_tests(self, dispatcher: Dispatcher) -> None:
        if shared := list(shared_tests(dispatcher, self._table)):
            self._table.findings.shared = shared
            self._listener.tests_shared(self._table)

    def _record(self, rows: Indices, explanations: Iterable[Explanation]) -> None:
        self._table.findings.record(rows, explanations)
        self._listener.survivors_explained(self._table, rows)

    def extended(self, tests: Iterable[Test]) -> "Campaign":
        """This campaign with more tests. Only the mutants that they can affect are pending again.

        Running it gives what a fresh campaign with the longer suite would, except that one with
        a precision keeps all the mutants drawn so far.
        """
        if self.settings.test_file:
            raise InputError(
                "Tests cannot be added to a pytest file from here. Use a suite instead."
            )
        added = not_among(tests, self.tests)
        settings = with_suite(self.settings, (*self.tests, *added))
        longer = campaign_of_sample(self._table.space, settings, self._table.sample)
        longer.baselines = self.baselines
        longer._table.take_over(self._table, len(longer.tests), more_tests=bool(added))
        return longer

    def dismiss(self, row: int, note: str | None) -> None:
        """Leave a mutant out of `adjusted_score`, with a note that says why. None takes it back."""
        self._note(range(len(self))[row], note)

    def _note(self, row: int, note: str | None) -> None:
        findings = self._table.findings
        notes = {other: text for other, text in findings.all_notes.items() if other != row}
        findings.keep_notes(notes if note is None else notes | {row: note})
        self._listener.notes_changed(self._table)

    def find(self, mutant_id: str) -> int:
        """The row of the mutant with this id."""
        return row_of(self._table, mutant_id)

    def mutant(self, row: int) -> Mutant:
        return next(self.mutants([row]))

    def mutants(self, rows: Iterable[int] | None = None) -> Iterator[Mutant]:
        """These rows, or all of them, made one at a time."""
        chosen = np.arange(len(self)) if rows is None else np.fromiter(rows, np.int64)
        return mutants_of(self._table, self.baselines, chosen)

    def survivors(self) -> Iterator[Mutant]:
        return self.mutants(np.flatnonzero(self._table.findings.survivors()))

    def groups(self) -> list[Group]:
        """The explained survivors by reason and place, in the order of a default `Selection`."""
        return self._table.findings.groups()

    def observe(
        self, row: int, test: int, workers: Workers | None = None, cancel: Event | None = None
    ) -> Observation:
        """Run one mutant under one test. The counts are the ones that its verdict rests on."""
        indices = self._table.sample.indices[[row]]
        with dispatching(setup_of(self), workers, cancel) as dispatcher:
            return dispatcher.gather(indices, lambda one: task(observe, one, test))[0]

    def select(self, selection: Selection) -> Indices:
        """The numbers of the rows that match, in the order asked for."""
        names = (
            [f"{b.name}\n{describe_test(b.name)}" for b in self.baselines] if selection.text else []
        )
        return select(self._table, names, selection)

    def tallies(self, by: str) -> dict[Any, Tally]:
        """Counts by `operator`, `gate`, `qubit`, `position` (of changed gates) or `gap`."""
        return self._table.tallies(by)

    def summary(self) -> Summary:
        return summary_of(self._table, self.baselines, self.plan)


def _first_sample(space: Space, settings: Settings, plan: Plan) -> Sample:
    if plan.refusal:
        raise InputError(plan.refusal)
    if settings.precision:
        sizes = looks(settings.precision, space.size)
        return draw_first(space, sizes[0], sizes[-1], settings.seed)
    return draw_sample(space, plan.budget, settings.sampler, settings.seed)


# What the rest of QCRMut needs of a campaign. These are not members, which would be public.


def campaign_of_sample(space: Space, settings: Settings, sample: Sample) -> Campaign:
    campaign = Campaign.__new__(Campaign)
    campaign._set_up(space, settings, sample)
    return campaign


def table_of(campaign: Campaign) -> MutantTable:
    return campaign._table


def heat_of(campaign: Campaign) -> dict[Mark, Heat]:
    return count_heat(campaign._table)


def forecast_of(campaign: Campaign) -> Forecast:
    return campaign._forecast


def setup_of(campaign: Campaign) -> EvaluatorSetup:
    executor = campaign.plan.executor
    return EvaluatorSetup(campaign.circuit, campaign.settings, executor, stamp=campaign._stamp)


def listener_of(campaign: Campaign) -> Listener:
    return campaign._listener


def set_listener(campaign: Campaign, listener: Listener) -> None:
    campaign._listener = listener


def is_quick_to_explain(campaign: Campaign) -> bool:
    """Whether `explain` would take seconds, or little beside the time of the verdicts."""
    table = campaign._table
    return campaign._forecast.explaining_is_quick(len(table.findings.unexplained()), table.seconds)


def has_same_mutants(one: Campaign, other: Campaign) -> bool:
    """Whether each row is the same mutant in both, as after `extended`."""
    return one._table.sample is other._table.sample


def take_same_circuit(campaign: Campaign, circuit: Circuit) -> None:
    """For one with the same gates and locks, whose source lines or names may differ."""
    campaign.circuit = campaign._table.space.circuit = circuit


def take_notes(campaign: Campaign, other: Campaign) -> None:
    """Give the campaign the dismissals of the other, if that has the same mutants."""
    notes = other._table.findings.all_notes
    if has_same_mutants(campaign, other) and notes != campaign._table.findings.all_notes:
        campaign._table.findings.keep_notes(notes)
        campaign._listener.notes_changed(campaign._table)


def dismiss_by_id(campaign: Campaign, mutant_id: str, note: str) -> None:
    """Dismiss a mutant that is drawn, or that may yet be on the way to the precision."""
    campaign._note(row_of(campaign._table.at_most(), mutant_id), note)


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
    with dispatching(EvaluatorSetup(circuit, settings), workers, cancel) as dispatcher:
        return tuple(dispatcher.baselines(numbers))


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
