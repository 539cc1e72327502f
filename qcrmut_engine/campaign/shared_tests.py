"""Finding few tests that kill a whole group of survivors.

A survivor's own suggestion is the simplest test that kills it, so a group has many of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qcrmut_engine.analysis.cover import small_cover
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.dispatch import Dispatcher
from qcrmut_engine.campaign.evaluators.candidates import ROOM_FOR_TESTS
from qcrmut_engine.campaign.evaluators.tasks import find_sure_kills
from qcrmut_engine.campaign.findings import commonest_first
from qcrmut_engine.campaign.kills import kills_of
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.candidates import Limits, random_tests, revealing_setups, uniform_tests
from qcrmut_engine.suite.test import Test

_ROUNDS = 3
_TARGETS = 200  # of a group in a round: tests that kill these kill nearly all the rest
_SUGGESTIONS = 16  # of a group in a round
_RANDOM_TESTS = 64
# Past these, each test costs a simulation of every survivor, so only suggestions are tried.
_MOST_UNITARY_QUBITS, _MOST_FOLLOWED_QUBITS = 12, 6
_COSTLY_SUGGESTIONS = 4


def shared_tests(dispatcher: Dispatcher, table: MutantTable) -> Iterator[tuple[Test, Indices]]:
    """Tests, each with the survivors that it is offered for. It is sure to kill every one."""
    findings, search = table.findings, _Search(dispatcher, table)
    for members in findings.members():
        rows = members[findings.has_suggestion(members)]
        own = findings.suggested(rows)
        if len(own) < 2:
            continue
        tests, kills = search.cover(rows)
        missed = findings.suggested(rows[~kills.any(axis=1)])
        if len({*tests, *missed}) < len(own):
            for column, test in enumerate(tests):
                yield test, rows[kills[:, column] & (kills.argmax(axis=1) == column)]


class _Search:
    def __init__(self, dispatcher: Dispatcher, table: MutantTable) -> None:
        self._dispatcher, self._table = dispatcher, table
        setup = dispatcher.setup
        is_static = setup.forecast.workload.is_static
        widest = _MOST_UNITARY_QUBITS if is_static else _MOST_FOLLOWED_QUBITS
        self._is_costly = setup.circuit.num_qubits > widest

    def cover(self, rows: Indices) -> tuple[list[Test], Mask]:
        """A few tests, and which of these rows each is sure to kill."""
        tests: list[Test] = []
        kills = np.zeros((len(rows), 0), bool)
        for round_ in range(1 if self._is_costly else _ROUNDS):
            left = rows[~kills.any(axis=1)]
            if not len(left):
                break
            random = generator(self._table.settings.seed, "shared", round_)
            targets = np.sort(random.permutation(left)[:_TARGETS])
            candidates = self._candidates(targets, round_)
            tried = self._sure_kills(candidates, targets)
            if not (columns := small_cover(tried)):
                break
            chosen = [candidates[column] for column in columns]
            is_all = len(targets) == len(rows)
            more = tried[:, columns] if is_all else self._sure_kills(chosen, rows)
            tests, kills = tests + chosen, np.hstack([kills, more])
        needed = small_cover(kills)
        return [tests[column] for column in needed], kills[:, needed]

    def _candidates(self, rows: Indices, round_: int) -> list[Test]:
        """The rows' own suggestions first, since a tie goes to the earliest."""
        setup = self._dispatcher.setup
        circuit, settings = setup.circuit, setup.settings
        suggested = commonest_first(self._table.findings.suggested(rows))
        # Of tests that differ only in their shots, the one with the most does for all.
        most_shots: dict[Test, Test] = {}
        for test in suggested:
            same = replace(test, shots=None)
            most_shots[same] = max(most_shots.get(same, test), test, key=lambda t: t.shots or 0)
        tests = list(most_shots.values())
        if self._is_costly:
            return tests[:_COSTLY_SUGGESTIONS]
        limits = Limits(prepare=settings.input_qubits, measure=settings.measure)
        setups = revealing_setups(circuit, limits, setup.suite)
        others = (
            *uniform_tests(circuit, setups[0], limits),
            *random_tests(circuit, setups, limits, _RANDOM_TESTS, settings.seed, round_),
        )
        every = dict.fromkeys((*tests[:_SUGGESTIONS], *others))
        return [test for test in every if test not in setup.suite]

    def _sure_kills(self, tests: Sequence[Test], rows: Indices) -> Mask:
        setup = self._dispatcher.setup
        trial = replace(setup, tests=tuple(tests), judged_as=len(setup.suite) + ROOM_FOR_TESTS)
        indices = self._table.sample.indices[rows]
        return kills_of(self._dispatcher.on(trial), indices, None, find=find_sure_kills)
