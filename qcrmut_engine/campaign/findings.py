"""What is known about a campaign's survivors, and how they fall into groups."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.analysis.equivalence import equivalent, undone_by_resets
from qcrmut_engine.analysis.reasons import HIDDEN, REASONS, SAME_UNITARY, Explanation
from qcrmut_engine.analysis.verdicts import SURVIVED, Verdicts
from qcrmut_engine.arrays import Indices, Mask, groups
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.mutation.operators import OPERATOR_NAMES, action_ranks, inserts
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.suite.test import Test

PLACES = ("start", "inside", "end")
NOT_EXPLAINED = -1
_FAULTS = {
    "equivalent": ("equivalent mutant", ""),
    "too-few-shots": ("fault", " too slight for the shots to show"),
    "missing-input": ("fault", " that no tested input reaches"),
    "unmeasured-qubit": ("fault", " on unmeasured qubits"),
    "phase-blind": ("phase fault", ""),
    "basis-blind": ("fault", " that no basis input shows in Z"),
    "correlation-blind": ("fault", " that no small group of bits shows"),
    "unknown": ("survivor", " of unknown cause"),
}


@dataclass(frozen=True)
class Group:
    """Survivors with one reason, in one place. `tests` are few that kill them, the best first."""

    reason: str
    place: str
    count: int
    tests: tuple[Test, ...]
    sentence: str


def commonest_first(tests: Counter[Test]) -> list[Test]:
    """Ties go by name, since the order in which explanations arrive differs from run to run."""
    return sorted(tests, key=lambda test: (-tests[test], test.name))


class Findings:
    """Explanations and dismissals, by row. Rows with the same explanation share it.

    `shared` has tests that a group offers for these rows, in place of their own suggestions.
    """

    def __init__(self, space: Space, records: NDArray[np.void], verdicts: Verdicts) -> None:
        self._space, self._records, self._verdicts = space, records, verdicts
        self.explanations: list[Explanation] = [SAME_UNITARY, HIDDEN]
        self._numbers = {SAME_UNITARY: 0, HIDDEN: 1}
        self.shared: list[tuple[Test, Indices]] = []
        self.notes: dict[int, str] = {}
        self.all_notes: dict[int, str] = {}

    def keep_notes(self, notes: Mapping[int, str]) -> None:
        """`all_notes` also has those of rows that a campaign with a precision has yet to draw."""
        self.all_notes = dict(notes)
        self.notes = {row: note for row, note in notes.items() if row < len(self._records)}

    @property
    def equivalent(self) -> Mask:
        """Those that are proved so at once, and those that explaining has found to be."""
        return (self.numbers == 0) | (self.numbers == 1)

    @cached_property
    def numbers(self) -> NDArray[np.int32]:
        """Each row's place in `explanations`. It means something only for a survivor."""
        proofs = [proof(self._space, self._records) for proof in (equivalent, undone_by_resets)]
        return np.select(proofs, [0, 1], NOT_EXPLAINED).astype(np.int32)

    @cached_property
    def places(self) -> NDArray[np.uint8]:
        """A mutation is at the start or the end if nothing on its qubits runs before or after."""
        body, records = self._space.circuit.body, self._records
        first = np.full(self._space.circuit.num_qubits + 1, len(body), np.int32)
        last = np.full(len(first), -1, np.int32)  # the extra entry is for the padding, -1
        for at, item in enumerate(body):
            qubits = list(item.qubits)
            first[qubits], last[qubits] = np.minimum(first[qubits], at), at
        position, edit = records["position"], ~inserts(records)
        at_start = first[records["qubits"]].min(axis=1) >= position
        at_end = last[records["qubits"]].max(axis=1) < position + edit
        in_block = position > len(body) + len(self._space.circuit.measurements)
        return np.select([in_block, at_start, at_end], [1, 0, 2], 1).astype(np.uint8)

    def number_of(self, explanation: Explanation) -> int:
        if explanation not in self._numbers:
            self.explanations.append(explanation)
            self._numbers[explanation] = len(self.explanations) - 1
        return self._numbers[explanation]

    def record(self, rows: Indices, explanations: Iterable[Explanation]) -> None:
        self.numbers[rows] = [self.number_of(explanation) for explanation in explanations]

    def survivors(self) -> Mask:
        return self._verdicts["status"] == SURVIVED

    def dismissed(self) -> Mask:
        mask = np.zeros(len(self._records), bool)
        mask[list(self.notes)] = True
        return mask

    def killable(self) -> Indices:
        """The survivors that are neither equivalent nor dismissed."""
        return np.flatnonzero(self.survivors() & ~self.equivalent & ~self.dismissed())

    def needs_no_test(self) -> Mask:
        """The survivors that are equivalent or dismissed."""
        return self.survivors() & (self.equivalent | self.dismissed())

    def along_circuit(self, rows: Indices) -> Indices:
        records = self._records[rows]
        ranks = np.array(self._space.circuit.numbering.ranks())
        return rows[np.argsort(ranks[records["position"]] * 2 + ~inserts(records), kind="stable")]

    def attention(self) -> NDArray[np.int16]:
        """Lowest for the survivors that deserve it most. All other mutants follow, by status."""
        records, status = self._records, self._verdicts["status"].astype(np.int16)
        # One gate has many changes of attribute, which would bury its few changes of name.
        kinds = action_ranks(records).astype(np.int16) * len(OPERATOR_NAMES) + records["operator"]
        last = int(kinds.max(initial=0)) + 1
        return np.where(status == SURVIVED, kinds + last * self.needs_no_test(), 2 * last + status)

    def ranked(self, rows: Indices) -> Indices:
        """By attention, and then along the circuit."""
        rows = self.along_circuit(rows)
        return rows[np.argsort(self.attention()[rows], kind="stable")]

    def unexplained(self) -> Indices:
        return np.flatnonzero(self.survivors() & (self.numbers == NOT_EXPLAINED))

    def reasons(self) -> NDArray[np.int8]:
        """Each row's place in REASONS, or NOT_EXPLAINED."""
        numbers = np.where(self.survivors(), self.numbers, NOT_EXPLAINED)
        codes = [REASONS.index(explanation.reason) for explanation in list(self.explanations)]
        return np.array([*codes, NOT_EXPLAINED], np.int8)[numbers]

    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.reasons() + 1, minlength=len(REASONS) + 1)
        return dict(zip(REASONS, counts[1:].tolist(), strict=True))

    def members(self, among: Mask | None = None) -> list[Indices]:
        """The rows of each group, ranked. The groups are in the order of their first rows."""
        reasons = self.reasons()
        is_explained = reasons != NOT_EXPLAINED
        rows = self.ranked(np.flatnonzero(is_explained if among is None else is_explained & among))
        keys = reasons[rows] * len(PLACES) + self.places[rows]
        places = [np.sort(members) for _, members in groups(keys)]
        return [rows[members] for members in sorted(places, key=lambda members: members[0])]

    def groups(self) -> list[Group]:
        """Dismissed mutants are in none."""
        return [self._group(rows) for rows in self.members(~self.dismissed())]

    def has_suggestion(self, rows: Indices) -> Mask:
        numbers = self.numbers[rows]
        return np.array([why.test is not None for why in list(self.explanations)])[numbers]

    def suggested(self, rows: Indices) -> Counter[Test]:
        """For how many of these explained rows each test is their own suggestion."""
        suggested: Counter[Test] = Counter()
        for number, count in enumerate(np.bincount(self.numbers[rows]).tolist()):
            if count and (test := self.explanations[number].test):
                suggested[test] += count
        return suggested

    def _offered(self, rows: Indices) -> Counter[Test]:
        """The shared tests, unless dismissals have left the rows fewer suggestions than that."""
        offered: Counter[Test] = Counter()
        left = np.zeros(len(self._records), bool)
        left[rows] = True
        for test, killed in self.shared:
            offered[test] += int(left[killed].sum())
            left[killed] = False
        return min(self.suggested(rows), offered + self.suggested(np.flatnonzero(left)), key=len)

    def _group(self, rows: Indices) -> Group:
        reason = self.explanations[self.numbers[rows[0]]].reason
        place, suggested = PLACES[self.places[rows[0]]], self._offered(rows)
        noun, rest = _FAULTS[reason]
        where = "inside the circuit" if place == "inside" else f"at the {place} of the circuit"
        sentence = f"{plural(len(rows), noun)} {where}{rest}"
        if suggested:
            who = "all " if len(rows) > 1 else ""
            if suggested.total() < len(rows):
                who = f"{suggested.total():,} "
            how = "one new test" if len(suggested) == 1 else f"{len(suggested)} new tests"
            sentence += f", {who}caught by {how}"
        elif reason == "equivalent":
            sentence += ", which no test can catch"
        tests = tuple(commonest_first(suggested))
        return Group(reason, place, len(rows), tests, sentence)
