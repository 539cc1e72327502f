"""Picking a few tests that kill the survivors."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qcrmut_engine.analysis.cover import small_cover
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.campaign import Campaign, is_quick_to_explain, setup_of, table_of
from qcrmut_engine.campaign.deadline import Deadline
from qcrmut_engine.campaign.dispatch import Progress, dispatching
from qcrmut_engine.campaign.evaluators.candidates import ROOM_FOR_TESTS
from qcrmut_engine.campaign.evaluators.tasks import find_sure_kills
from qcrmut_engine.campaign.guarding import recorded
from qcrmut_engine.campaign.kills import kills_of
from qcrmut_engine.campaign.settings import Settings, with_suite
from qcrmut_engine.errors import raise_if_cancelled
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.candidates import (
    Limits,
    random_tests,
    revealing_setups,
    uniform_tests,
)
from qcrmut_engine.suite.test import Test, not_among
from qcrmut_engine.workers.local import Workers, borrowed

_ROUNDS = 6
_TARGETS = 1500  # survivors a round: tests that kill these kill nearly all the rest
_RANDOM_TESTS = 64
_COSTLY_RANDOM_TESTS = 8
_MOST_UNITARY_QUBITS = 12
_MOST_FOLLOWED_QUBITS = 6
_SUGGESTIONS = 64


@dataclass(frozen=True)
class Strengthened:
    """`after` is `before` with `tests` added. They record what the original circuit gives."""

    tests: tuple[Test, ...]
    before: Campaign
    after: Campaign


def strengthen(
    campaign: Campaign,
    limits: Limits | None = None,
    *,
    workers: Workers | None = None,
    cancel: threading.Event | None = None,
    progress: Progress | None = None,
) -> Strengthened:
    """Add few tests, within the limits, that kill all the survivors that can be killed.

    Each is chosen for survivors that it kills with a chance of at least 99%. The default
    limits are the campaign's own input qubits, measured qubits and shots.
    """
    limits = (limits or limits_of(campaign.settings)).checked(campaign.circuit)
    with borrowed(workers) as pool:
        after = first = _finished(campaign.extended(()), pool, cancel)
        uncovered = np.zeros(0, np.int64)  # still targets, even if a lucky draw has killed them
        for round_ in range(_ROUNDS):
            targets = _targets(after, uncovered, round_)
            suggestions = []
            if round_:  # the hard ones, whose own suggestions are worth having
                suggestions = _suggestions((first, after), targets[:_SUGGESTIONS], pool, cancel)
                targets = targets[~table_of(first).findings.equivalent[targets]]
            if not len(targets):
                break
            candidates = _candidates(after, suggestions, limits, round_)
            chosen, uncovered = _choose(after, targets, candidates, limits, pool, cancel, progress)
            if chosen:
                after = _finished(after.extended(chosen), pool, cancel)
            elif round_:
                break
        record_tests(after, len(campaign.tests), pool, cancel)
        if is_quick_to_explain(after):
            after.explain(workers=pool, cancel=cancel)
    return Strengthened(after.tests[len(campaign.tests) :], campaign, after)


def limits_of(settings: Settings) -> Limits:
    return Limits(prepare=settings.input_qubits, measure=settings.measure, shots=settings.shots)


def _finished(campaign: Campaign, workers: Workers, cancel: threading.Event | None) -> Campaign:
    for _ in campaign.stream(workers, Deadline(None, cancel)):
        pass
    raise_if_cancelled(cancel, "Strengthening was cancelled.")
    return campaign


def record_tests(
    campaign: Campaign, first: int, workers: Workers, cancel: threading.Event | None
) -> None:
    """Record the tests from this one on.

    A suite that is to guard the circuit needs all, as new tests are chosen for what the rest miss.
    """
    circuit, settings, tests = campaign.circuit, campaign.settings, campaign.tests
    new = recorded(circuit, settings, tests[first:], workers=workers, cancel=cancel)
    campaign.tests = (*tests[:first], *new)
    campaign.settings = with_suite(settings, campaign.tests)


def _targets(campaign: Campaign, uncovered: Indices, round_: int) -> Indices:
    rows = np.union1d(table_of(campaign).findings.killable(), uncovered)
    return generator(campaign.settings.seed, "targets", round_).permutation(rows)[:_TARGETS]


def _suggestions(
    campaigns: Sequence[Campaign], rows: Indices, workers: Workers, cancel: threading.Event | None
) -> list[Test]:
    """For each row, from the first of the campaigns in which it survives."""
    tests = []
    for campaign in campaigns:
        campaign.explain(rows, workers=workers, cancel=cancel)
        tests += [
            m.explanation.test
            for m in campaign.mutants(rows)
            if m.explanation and m.explanation.test
        ]
        rows = rows[~table_of(campaign).findings.survivors()[rows]]
    return tests


def _candidates(
    campaign: Campaign, suggestions: list[Test], limits: Limits, round_: int
) -> list[Test]:
    circuit, seed = campaign.circuit, campaign.settings.seed
    setups = revealing_setups(circuit, limits, campaign.tests)
    # Each one costs a simulation of every survivor once the circuit is too wide for a unitary.
    forecast = setup_of(campaign).forecast
    widest = _MOST_UNITARY_QUBITS if forecast.workload.is_static else _MOST_FOLLOWED_QUBITS
    costly = circuit.num_qubits > widest or not forecast.exact
    count = _COSTLY_RANDOM_TESTS if costly else _RANDOM_TESTS
    tests = [*uniform_tests(circuit, setups[0], limits)] if not round_ else []
    tests += random_tests(circuit, setups, limits, count, seed, round_)
    tests += (test for test in suggestions if limits.allow(test, circuit))
    if limits.shots and campaign.settings.shots and limits.shots > campaign.settings.shots:
        tests = [replace(test, shots=test.shots or limits.shots) for test in tests]
    return not_among(tests, campaign.tests)


def _choose(
    campaign: Campaign,
    targets: Indices,
    tests: Sequence[Test],
    limits: Limits,
    workers: Workers,
    cancel: threading.Event | None,
    progress: Progress | None,
) -> tuple[list[Test], Indices]:
    """A few of the tests, and the targets that none of them is sure to kill."""
    if not tests:
        return [], targets
    suite_size = len(campaign.tests) + ROOM_FOR_TESTS
    setup = replace(setup_of(campaign), tests=tuple(tests), judged_as=suite_size)
    with dispatching(setup, workers, cancel) as dispatcher:
        if most := limits.shots:
            needs = zip(tests, dispatcher.baselines(shown=0), strict=True)
            tests = [
                replace(test, shots=most) if need.shots > most else test for test, need in needs
            ]
        trying = dispatcher.on(replace(setup, tests=tuple(tests)))
        targets = np.sort(targets)
        indices = table_of(campaign).sample.indices[targets]
        kills = kills_of(trying, indices, progress, find=find_sure_kills)
    return [tests[column] for column in small_cover(kills)], targets[~kills.any(axis=1)]
