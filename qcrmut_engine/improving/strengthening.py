"""Picking a few tests that kill the survivors."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.campaign import Campaign, is_quick_to_explain, setup_of, table_of
from qcrmut_engine.campaign.dispatch import Progress, dispatching
from qcrmut_engine.campaign.evaluators.explaining import ROOM_FOR_TESTS
from qcrmut_engine.campaign.settings import Settings, needs_shots
from qcrmut_engine.errors import raise_if_cancelled
from qcrmut_engine.improving.cover import small_cover
from qcrmut_engine.improving.matrix import kills_of
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.candidates import (
    Limits,
    random_tests,
    setups_of,
    uniform_tests,
    widest_measure,
)
from qcrmut_engine.suite.test import Test
from qcrmut_engine.workers.local import Workers, borrowed

_ROUNDS = 6
_TARGETS = 1500  # survivors a round: tests that kill these kill nearly all the rest
_RANDOM_TESTS = 64
_COSTLY_RANDOM_TESTS = 8
_MOST_UNITARY_QUBITS = 12
_SUGGESTIONS = 64


@dataclass(frozen=True)
class Strengthened:
    """`after` is `before` with `tests` added. They expect what the original circuit gives."""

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

    The default limits are the campaign's own input qubits, measured qubits and shots.
    """
    limits = (limits or limits_of(campaign.settings)).checked(campaign.circuit)
    with borrowed(workers) as pool:
        after = _finished(campaign.extended(()), pool, cancel)
        for round_ in range(_ROUNDS):
            targets = _targets(after, round_)
            if not len(targets):
                break
            if round_:  # the hard ones, whose own suggestions are worth having
                after.explain(targets[:_SUGGESTIONS], workers=pool, cancel=cancel)
            candidates = _candidates(after, targets, limits, round_)
            chosen = _choose(after, targets, candidates, limits, pool, cancel, progress)
            if chosen:
                after = _finished(after.extended(chosen), pool, cancel)
            elif round_:
                break
        if is_quick_to_explain(after):
            after.explain(workers=pool, cancel=cancel)
    return Strengthened(after.tests[len(campaign.tests) :], campaign, after)


def limits_of(settings: Settings) -> Limits:
    return Limits(prepare=settings.input_qubits, measure=settings.measure, shots=settings.shots)


def _finished(campaign: Campaign, workers: Workers, cancel: threading.Event | None) -> Campaign:
    for _ in campaign.stream(workers, cancel):
        pass
    raise_if_cancelled(cancel, "Strengthening was cancelled.")
    return campaign


def _targets(campaign: Campaign, round_: int) -> Indices:
    rows = table_of(campaign).findings.killable()
    return generator(campaign.settings.seed, "targets", round_).permutation(rows)[:_TARGETS]


def _candidates(campaign: Campaign, targets: Indices, limits: Limits, round_: int) -> list[Test]:
    circuit, seed = campaign.circuit, campaign.settings.seed
    measured = widest_measure(circuit, limits, campaign.tests)
    setups = list(dict.fromkeys((filling, measured) for filling, _ in setups_of(campaign.tests)))
    # Each one costs a simulation of every survivor once the circuit is too wide for a unitary.
    costly = circuit.num_qubits > _MOST_UNITARY_QUBITS or needs_shots(circuit, campaign.settings)
    count = _COSTLY_RANDOM_TESTS if costly else _RANDOM_TESTS
    tests = [*uniform_tests(circuit, setups[0], limits)] if not round_ else []
    tests += random_tests(circuit, setups, limits, count, seed, round_)
    if round_:
        explained = (mutant.explanation for mutant in campaign.mutants(targets[:_SUGGESTIONS]))
        tests += (e.test for e in explained if e and e.test and limits.allow(e.test, circuit))
    if limits.shots and campaign.settings.shots and limits.shots > campaign.settings.shots:
        tests = [replace(test, shots=test.shots or limits.shots) for test in tests]
    return [test for test in dict.fromkeys(tests) if test not in campaign.tests]


def _choose(
    campaign: Campaign,
    targets: Indices,
    tests: Sequence[Test],
    limits: Limits,
    workers: Workers,
    cancel: threading.Event | None,
    progress: Progress | None,
) -> list[Test]:
    if not tests:
        return []
    suite_size = len(campaign.tests) + ROOM_FOR_TESTS
    setup = replace(setup_of(campaign), tests=tuple(tests), judged_as=suite_size)
    with dispatching(setup, workers, cancel) as dispatcher:
        if most := limits.shots:
            needs = zip(tests, dispatcher.baselines(shown=0), strict=True)
            tests = [
                replace(test, shots=most) if need.shots > most else test for test, need in needs
            ]
        trying = dispatcher.on(replace(setup, tests=tuple(tests)))
        kills = kills_of(trying, table_of(campaign).sample.indices[np.sort(targets)], progress)
    return [tests[column] for column in small_cover(kills)]
