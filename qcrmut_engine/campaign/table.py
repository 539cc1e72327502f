"""A campaign's mutants and verdicts as arrays, with the counts and estimates taken from them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.analysis.judges import Judge
from qcrmut_engine.analysis.reasons import HIDDEN
from qcrmut_engine.analysis.scores import Estimate, Stratum, estimate, percent
from qcrmut_engine.analysis.stopping import interval, is_within, looks
from qcrmut_engine.analysis.verdicts import (
    ERROR,
    KILLED,
    PENDING,
    STATUSES,
    SURVIVED,
    TIMEOUT,
    verdicts_of,
)
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.findings import Findings
from qcrmut_engine.campaign.order import (
    EARLY_MUTANTS,
    fairly_done,
    in_waves,
    paced_by_space,
    with_early_mutants,
)
from qcrmut_engine.campaign.results import Tally
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.errors import InputError
from qcrmut_engine.mutation.insertions import gate_kinds
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.operators import (
    GATE_NAMES,
    INSERT,
    OPERATOR_NAMES,
    gate_numbers,
    inserts,
)
from qcrmut_engine.mutation.samplers import Sample, draw_first
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import generator

_FEWEST_POINTS, _MOST_POINTS = 10, 80  # of the curve
_CURVE_WORK = 2_000_000  # mutants times points


class MutantTable:
    """Rows are in the order of the space, or with a precision in the order drawn."""

    def __init__(self, space: Space, sample: Sample, settings: Settings) -> None:
        self.fair = True  # False if verdicts may have come in another way than by `order`
        self.space = space
        self.sample = sample
        self.settings = settings
        self.records = space.records(sample.indices)
        self.verdicts = verdicts_of(len(self.records), PENDING)
        self.errors: dict[int, str] = {}
        self.undrawn_notes: dict[Mutation, str] = {}  # dismissals from other samples
        self.seconds = 0.0  # that the verdicts took
        self.findings = Findings(space, self.records, self.verdicts)

    def __len__(self) -> int:
        return len(self.records)

    @cached_property
    def order(self) -> Indices:
        """The rows shuffled: in this order, an operator's first are a fair sample of its own."""
        if self.settings.precision:  # drawn in a random order, which growing keeps
            return np.arange(len(self))
        shuffled = generator(self.settings.seed, "order").permutation(len(self))
        return with_early_mutants(shuffled, self.records["operator"])

    def pending(self) -> Indices:
        """In the order to run them."""
        order = self._running_order()
        return order[self.verdicts["status"][order] == PENDING]

    def pending_by_site(self, *, to_the_end: bool) -> Indices:
        """In the order to run them on an executor that goes by site."""
        waiting, random = self.verdicts["status"] == PENDING, generator(self.settings.seed, "runs")
        positions = self.records["position"]
        return in_waves(self._running_order(), waiting, positions, random, to_the_end=to_the_end)

    def _running_order(self) -> Indices:
        if self.settings.time is None or self.settings.precision:
            return self.order
        return paced_by_space(self.order, self.records["operator"], np.diff(self.space.starts))

    def tally(self, among: Mask | None = None) -> Tally:
        status = self.verdicts["status"] if among is None else self.verdicts["status"][among]
        return _tally(np.bincount(status, minlength=len(STATUSES)).tolist())

    def tallies(self, by: str) -> dict[Any, Tally]:
        records, status = self.records, self.verdicts["status"]
        names: Any = None
        if by == "operator":
            keys, names = records["operator"], OPERATOR_NAMES
        elif by == "gate":
            keys, names = gate_numbers(records), GATE_NAMES
        elif by == "qubit":
            used, names = records["qubits"] >= 0, self.space.circuit.wires.numbers
            keys, status = records["qubits"][used], np.repeat(status, used.sum(axis=1))
        elif by in ("position", "gap"):
            chosen = inserts(records) == (by == "gap")
            keys, status = records["position"][chosen], status[chosen]
        else:
            raise InputError(f"Cannot count by '{by}'. Use operator, gate, qubit, position or gap.")
        kinds = len(STATUSES)
        cells = keys.astype(np.int64) * kinds + status
        counts = np.bincount(cells, minlength=(int(keys.max(initial=0)) + 1) * kinds)
        return {
            names[key] if names else key: _tally(row)
            for key, row in enumerate(counts.reshape(-1, kinds).tolist())
            if any(row)
        }

    def estimate(self) -> Estimate | None:
        status = self.verdicts["status"].copy()
        if not (status == PENDING).any():
            return self._estimate(status != SURVIVED, status < ERROR)
        found = self._estimate(status != SURVIVED, self._fairly_scored(status))
        if found and self.fair:
            return found
        both = filter(None, (found, self._whatever_the_rest(status)))
        return min(both, key=lambda each: each.high - each.low, default=None)

    def _fairly_scored(self, status: NDArray[np.uint8]) -> Mask:
        operators = self.records["operator"]
        strata = np.zeros_like(operators) if self.settings.precision else operators
        return fairly_done(self.order, status == PENDING, strata) & (status < ERROR)

    def _whatever_the_rest(self, status: NDArray[np.uint8]) -> Estimate | None:
        """Allows for all of the pending mutants surviving, or none."""
        killed, scored, waiting = status != SURVIVED, status < ERROR, status == PENDING
        if (found := self._estimate(killed, scored)) is None:
            return None
        none, every = (
            self._estimate(np.where(waiting, end, killed), scored | waiting) or found
            for end in (False, True)
        )
        return Estimate(found.value, min(none.low, found.value), max(every.high, found.value))

    def at_most(self) -> "MutantTable":
        """A table of all the mutants that this one may grow to, for looking them up."""
        if not self.settings.precision:
            return self
        most = looks(self.settings.precision, self.space.size)[-1]
        sample = draw_first(self.space, most, most, self.settings.seed)
        return MutantTable(self.space, sample, self.settings)

    def grown(self) -> "MutantTable | None":
        """A table with more mutants, if the precision asks for more. Rows keep their numbers."""
        precision = self.settings.precision
        if not precision or is_within(self.estimate(), precision):
            return None
        larger = [size for size in looks(precision, self.space.size) if size > len(self)]
        if not larger:
            return None
        sample = draw_first(self.space, larger[0], larger[-1], self.settings.seed)
        table = MutantTable(self.space, sample, self.settings)
        table.verdicts[: len(self)], table.errors = self.verdicts, self.errors
        table.seconds, table.undrawn_notes = self.seconds, self.undrawn_notes
        table.findings.keep_notes(self.findings.all_notes)
        explained = np.flatnonzero(self.findings.numbers > 0)
        table.findings.record(
            explained, (self.findings.explanations[n] for n in self.findings.numbers[explained])
        )
        return table

    def take_over(self, other: "MutantTable", tests: int, *, more_tests: bool) -> None:
        """Keep what still holds of the same mutants' results, now that the suite has `tests`."""
        self.fair, self.errors, self.seconds = False, dict(other.errors), other.seconds
        self.findings.keep_notes(other.findings.all_notes)
        self.undrawn_notes = other.undrawn_notes
        verdicts, settings = self.verdicts, self.settings
        verdicts[:] = other.verdicts
        # More tests share α, so a narrow kill may no longer be one.
        threshold = Judge(settings.judge, settings.alpha, tests).threshold
        narrow = (verdicts["status"] == KILLED) & (verdicts["p_value"] >= threshold)
        verdicts[narrow] = verdicts_of(1, PENDING)
        hidden = np.flatnonzero(other.findings.numbers == self.findings.number_of(HIDDEN))
        self.findings.record(hidden, [HIDDEN] * len(hidden))
        again = (verdicts["status"] == SURVIVED) & more_tests
        if settings.judge != "chi2-raw":
            again &= ~other.findings.equivalent
        verdicts["status"][again] = PENDING

    def curve(self) -> list[tuple[int, Estimate]]:
        """The estimate after ever more of the mutants that it rests on.

        It starts after each operator's early mutants. Among those the large operator has every
        fourth turn or so, and the band would be flat in between: a row of notches.
        """
        status = self.verdicts["status"].copy()
        done = self.order[self._fairly_scored(status)[self.order]]
        points = min(len(done), _MOST_POINTS, max(_FEWEST_POINTS, _CURVE_WORK // max(len(self), 1)))
        among = np.zeros(len(self), bool)
        operators = sum(size > 0 for size in self.space.sizes.values())
        early = min(EARLY_MUTANTS * operators, len(done))
        curve = []
        for step in range(1, points + 1):
            count = step * len(done) // points
            among[done[:count]] = True
            if count >= early and (value := self._estimate(status != SURVIVED, among)):
                curve.append((count, value))
        return curve

    def _estimate(self, killed: Mask, scored: Mask) -> Estimate | None:
        if not self.settings.precision:
            return estimate(list(self._strata(killed, scored)))
        if not (count := int(scored.sum())):
            return None
        last = scored.all() and len(self) == looks(self.settings.precision, self.space.size)[-1]
        found = interval(int((killed & scored).sum()), count, last=bool(last))
        whole_space = count == self.space.size
        return Estimate(found.value, found.value, found.value) if whole_space else found

    def _strata(self, killed: Mask, scored: Mask) -> Iterator[Stratum]:
        cuts = np.searchsorted(self.sample.indices, self.space.starts)
        for code, size in enumerate(self.space.sizes.values()):
            rows: Indices = cuts[code] + np.flatnonzero(scored[cuts[code] : cuts[code + 1]])
            ordered = code != INSERT or self.settings.sampler == "spread"
            if code == INSERT and ordered and len(rows) < size:
                rows = rows[np.argsort(gate_kinds()[self.records["gate"][rows]], kind="stable")]
            drawn = np.count_nonzero(self.verdicts["status"][cuts[code] : cuts[code + 1]] != ERROR)
            done = len(rows) / max(int(drawn), 1)
            yield Stratum(size, killed[rows], self.sample.weights[rows], ordered, done)


def _tally(counts: list[int]) -> Tally:
    killed, survived = counts[KILLED] + counts[TIMEOUT], counts[SURVIVED]
    score = percent(killed, killed + survived)
    return Tally(killed, survived, counts[ERROR], counts[PENDING], score)
