"""A plan whose expected time comes from running a few of its mutants."""

import contextlib
import threading
import time
from dataclasses import replace

import numpy as np

from qcrmut_engine.analysis.verdicts import Verdicts
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.campaign import Campaign, forecast_of, setup_of, table_of
from qcrmut_engine.campaign.deadline import Deadline
from qcrmut_engine.campaign.dispatch import Dispatcher, dispatching
from qcrmut_engine.campaign.evaluators.tasks import Task, find_verdicts, task
from qcrmut_engine.campaign.plan import Plan, expecting, plan
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import BaselineError, Cancelled, InputError, raise_if_cancelled
from qcrmut_engine.seeds import generator

_WORTH_MEASURING_SECONDS = 10
_ENOUGH_SECONDS, _ENOUGH_MUTANTS = 2, 48  # both, as one survivor may cost as much as 50 kills
_MOST_SECONDS = 10
_FEWEST_MUTANTS = 8
_PLACES_MEASURED = 32  # in the circuit, as a mutant's cost depends on its place


def is_worth_measuring(planned: Plan, settings: Settings) -> bool:
    """A plan neither runs the user's tests nor contacts their cluster."""
    is_long = planned.expected_seconds > _WORTH_MEASURING_SECONDS
    return is_long and not (planned.refusal or settings.test_file or settings.scheduler)


def measured_plan(
    circuit: Circuit, settings: Settings, cancel: threading.Event | None = None
) -> Plan:
    """As `plan`. If that expects a long run, one worker spends some seconds on its mutants."""
    planned = plan(circuit, settings)
    if not is_worth_measuring(planned, settings):
        return planned
    campaign = Campaign(circuit, settings)
    setup = replace(setup_of(campaign), settings=replace(settings, jobs=1))
    seconds = None
    # What keeps the original from running is for a run to report.
    with (
        contextlib.suppress(Cancelled, BaselineError, InputError),
        dispatching(setup, None, cancel) as dispatcher,
    ):
        dispatcher.pool.warm(1, cancel)
        seconds = _whole_seconds(campaign, dispatcher)
    raise_if_cancelled(cancel, "Planning was cancelled.")
    return planned if seconds is None else expecting(planned, settings, seconds)


def _whole_seconds(campaign: Campaign, dispatcher: Dispatcher) -> float | None:
    baseline = _baseline_seconds(campaign, dispatcher)
    limited = replace(dispatcher, cancel=Deadline(_MOST_SECONDS, dispatcher.cancel))
    done, seconds = _run_a_few(campaign, limited)
    if done < _FEWEST_MUTANTS:
        return None
    mutants = campaign.plan.budget["total"]
    return baseline + mutants * seconds / done / forecast_of(campaign).workers()


def _baseline_seconds(campaign: Campaign, dispatcher: Dispatcher) -> float:
    """A long one is left to the formula, and one test of it readies the worker."""
    expected = forecast_of(campaign).cost.baseline
    if expected > _ENOUGH_SECONDS:
        dispatcher.baselines(np.arange(1))
        return expected
    started = time.perf_counter()
    dispatcher.baselines()
    return time.perf_counter() - started


def _run_a_few(campaign: Campaign, dispatcher: Dispatcher) -> tuple[int, float]:
    """How many ran, and in how many seconds."""
    table, rows = table_of(campaign), _like_the_run(campaign)

    def task_for(batch: Indices) -> Task[Verdicts]:
        return task(find_verdicts, table.sample.indices[batch], table.verdicts[batch])

    policy = replace(dispatcher.policy(len(rows)), smallest=1)
    done, started = 0, time.perf_counter()
    with (
        contextlib.suppress(Cancelled),
        dispatcher.batches(rows, task_for, policy) as batches,
    ):
        for batch, _ in batches:
            done += len(batch)
            if done >= _ENOUGH_MUTANTS and time.perf_counter() - started > _ENOUGH_SECONDS:
                break
    return done, time.perf_counter() - started


def _like_the_run(campaign: Campaign) -> Indices:
    """The rows shuffled, with neighbours together if the executor would get them so."""
    table, forecast = table_of(campaign), forecast_of(campaign)
    random = generator(campaign.settings.seed, "timing")
    if not forecast.executor.by_site:
        return random.permutation(len(table))
    rows = np.argsort(table.records["position"], kind="stable")
    together = max(1, int(_ENOUGH_SECONDS / forecast.cost.per_mutant / _PLACES_MEASURED))
    sites = np.arange(len(rows)) // together
    return rows[np.argsort(random.permutation(len(rows))[sites], kind="stable")]
