"""A campaign's mutants and verdicts as arrays, with the counts and estimates taken from them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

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
from qcrmut_engine.campaign.results import Tally
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.errors import InputError
from qcrmut_engine.mutation.insertions import gate_kinds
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

_NEIGHBOURS = 4096  # mutants that run together, for an executor that goes by site
_FEWEST_POINTS, _MOST_POINTS = 10, 80  # of the curve
_CURVE_WORK = 2_000_000  # mutants times points


class MutantTable:
    """Rows are in the order of the space, or with a precision in the order drawn."""

    def __init__(self, space: Space, sample: Sample, settings: Settings, *, by_site: bool) -> None:
        self.by_site = by_site
        self.fair = not by_site  # whether the mutants done so far are a random part of all
        self.space = space
        self.sample = sample
        self.settings = settings
        self.records = space.records(sample.indices)
        self.verdicts = verdicts_of(len(self.records), PENDING)
        self.errors: dict[int, str] = {}
        self.seconds = 0.0  # that the verdicts took
        self.findings = Findings(space, self.records, self.verdicts)

    def __len__(self) -> int:
        return len(self.records)

    @cached_property
    def order(self) -> Indices:
        """The rows shuffled: run in this order, what is done is a fair sample of the rest."""
        return generator(self.settings.seed, "order").permutation(len(self))

    def pending(self) -> Indices:
        """In the order to run them: shuffled, or in shuffled runs of neighbouring sites."""
        waiting = self.verdicts["status"] == PENDING
        if not self.by_site:
            return self.order[waiting[self.order]]
        rows = np.flatnonzero(waiting)
        rows = rows[np.argsort(self.records["position"][rows], kind="stable")]
        runs = np.array_split(rows, len(rows) // _NEIGHBOURS + 1)
        shuffled = generator(self.settings.seed, "runs").permutation(len(runs))
        return np.concatenate([runs[at] for at in shuffled])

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
            used = records["qubits"] >= 0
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

    def estimate(self, among: Mask | None = None) -> Estimate | None:
        status = self.verdicts["status"].copy()
        scored = status < ERROR if among is None else (status < ERROR) & among
        found = self._estimate(status != SURVIVED, scored)
        waiting = status == PENDING
        if found is None or self.fair or not waiting.any():
            return found
        # What is done says nothing of the rest, so allow for all of them surviving, or none.
        none, every = (
            self._estimate(np.where(waiting, end, status != SURVIVED), scored | waiting) or found
            for end in (False, True)
        )
        return Estimate(found.value, min(none.low, found.value), max(every.high, found.value))

    def at_most(self) -> "MutantTable":
        """A table of all the mutants that this one may grow to, for looking them up."""
        if not self.settings.precision:
            return self
        most = looks(self.settings.precision, self.space.size)[-1]
        sample = draw_first(self.space, most, most, self.settings.seed)
        return MutantTable(self.space, sample, self.settings, by_site=self.by_site)

    def grown(self) -> "MutantTable | None":
        """A table with more mutants, if the precision asks for more. Rows keep their numbers."""
        precision = self.settings.precision
        if not precision or is_within(self.estimate(), precision):
            return None
        larger = [size for size in looks(precision, self.space.size) if size > len(self)]
        if not larger:
            return None
        sample = draw_first(self.space, larger[0], larger[-1], self.settings.seed)
        table = MutantTable(self.space, sample, self.settings, by_site=self.by_site)
        table.verdicts[: len(self)], table.errors = self.verdicts, self.errors
        table.seconds = self.seconds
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
        """The estimate after ever more of the scored mutants."""
        done = self.order[self.verdicts["status"][self.order] < ERROR]
        points = min(len(done), _MOST_POINTS, max(_FEWEST_POINTS, _CURVE_WORK // max(len(self), 1)))
        among = np.zeros(len(self), bool)
        curve = []
        for step in range(1, points + 1):
            count = step * len(done) // points
            among[done[:count]] = True
            if value := self.estimate(among):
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
            yield Stratum(size, killed[rows], self.sample.weights[rows], ordered)


def _tally(counts: list[int]) -> Tally:
    killed, survived = counts[KILLED] + counts[TIMEOUT], counts[SURVIVED]
    score = percent(killed, killed + survived)
    return Tally(killed, survived, counts[ERROR], counts[PENDING], score)
