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
from qcrmut_engine.execution.table import AUTO, choose_executor
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.candidates import Limits, random_tests, revealing_setups, uniform_tests
from qcrmut_engine.suite.test import Test

_ROUNDS = 5
_TARGETS = 12  # of a group in a round, which are tried under every candidate
_SUGGESTIONS = 4  # of each group
_RANDOM_TESTS = 24  # 64 gave the examples no fewer tests, and took twice as long
# Past these, each test costs a simulation of every survivor, so only suggestions are tried.
_MOST_UNITARY_QUBITS, _MOST_FOLLOWED_QUBITS = 10, 6


def shared_tests(dispatcher: Dispatcher, table: MutantTable) -> Iterator[tuple[Test, Indices]]:
    """Tests, each with the survivors that it is offered for. It is sure to kill every one."""
    findings = table.findings
    groups = [rows[findings.has_suggestion(rows)] for rows in findings.members()]
    groups = [rows for rows in groups if len(findings.suggested(rows)) > 1]
    if not groups:
        return
    search = _Search(dispatcher, table, groups)
    for rows in groups:
        tests, kills = search.cover(rows)
        missed = findings.suggested(rows[~kills.any(axis=1)])
        if len({*tests, *missed}) < len(findings.suggested(rows)):
            for column, test in enumerate(tests):
                yield test, rows[kills[:, column] & (kills.argmax(axis=1) == column)]


class _Search:
    """A narrow circuit's groups share one list of candidates, so that a worker prepares it once."""

    def __init__(
        self, dispatcher: Dispatcher, table: MutantTable, groups: Sequence[Indices]
    ) -> None:
        self._dispatcher, self._table = dispatcher, table
        setup = dispatcher.setup
        workload, settings = setup.forecast.workload, setup.settings
        widest = _MOST_UNITARY_QUBITS if workload.is_static else _MOST_FOLLOWED_QUBITS
        self._setup = replace(setup, judged_as=len(setup.suite) + ROOM_FOR_TESTS)
        self._candidates: list[Test] = []
        if setup.circuit.num_qubits > widest:
            return
        if settings.executor == AUTO:
            quickest = choose_executor(AUTO, workload, len(table))
            self._setup = replace(self._setup, executor=quickest.name)
        limits = Limits(prepare=settings.input_qubits, measure=settings.measure)
        setups = revealing_setups(setup.circuit, limits, setup.suite)
        tests = (  # simplest first, since a tie goes to the earliest
            *(test for rows in groups for test in self._suggestions(rows)),
            *uniform_tests(setup.circuit, setups[0], limits),
            *random_tests(setup.circuit, setups, limits, _RANDOM_TESTS, settings.seed, 0),
        )
        self._candidates = [test for test in dict.fromkeys(tests) if test not in setup.suite]

    def cover(self, rows: Indices) -> tuple[list[Test], Mask]:
        """A few tests, and which of these rows each is sure to kill.

        They are chosen for a few targets and checked on all. Rows that they miss are the next
        round's targets, beside the earlier ones.
        """
        candidates = self._candidates or self._suggestions(rows)
        kills = np.zeros((len(rows), len(candidates)), bool)
        is_target, is_checked = np.zeros(len(rows), bool), np.zeros(len(candidates), bool)
        order = generator(self._setup.settings.seed, "shared").permutation(len(rows))
        chosen: list[int] = []
        for _ in range(_ROUNDS):
            is_missed = ~is_target & ~kills[:, chosen].any(axis=1)
            if not len(targets := np.sort(order[is_missed[order]][:_TARGETS])):
                break
            kills[targets], is_target[targets] = self._sure_kills(candidates, rows[targets]), True
            unchecked = [at for at in small_cover(kills[is_target]) if not is_checked[at]]
            others = np.flatnonzero(~is_target)
            if unchecked and len(others):
                tests = [candidates[at] for at in unchecked]
                kills[others[:, None], unchecked] = self._sure_kills(tests, rows[others])
            is_checked[unchecked] = True
            chosen = small_cover(kills)
        return [candidates[at] for at in chosen], kills[:, chosen]

    def _suggestions(self, rows: Indices) -> list[Test]:
        """Of those that differ only in their shots, the one with the most does for all."""
        most_shots: dict[Test, Test] = {}
        for test in commonest_first(self._table.findings.suggested(rows)):
            same = replace(test, shots=None)
            most_shots[same] = max(most_shots.get(same, test), test, key=lambda t: t.shots or 0)
        return list(most_shots.values())[:_SUGGESTIONS]

    def _sure_kills(self, tests: Sequence[Test], rows: Indices) -> Mask:
        trying = self._dispatcher.on(replace(self._setup, tests=tuple(tests)))
        return kills_of(trying, self._table.sample.indices[rows], None, find=find_sure_kills)
