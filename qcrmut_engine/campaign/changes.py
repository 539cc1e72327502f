"""What a new run has changed among the survivors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.analysis.verdicts import KILLED, TIMEOUT
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.campaign import Campaign, table_of
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.circuits.alignment import Alignment, aligned
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.mutation.operators import inserts

_GONE = -2  # for a position or a qubit; -1 pads a record's qubits


@dataclass(frozen=True)
class Changes:
    """Rows of the new campaign. Equivalent and dismissed mutants are no survivors here."""

    killed_before: tuple[int, ...]
    """They survive now, and were killed."""
    in_new_code: tuple[int, ...]
    """They survive, at a place that the last run did not have."""
    now_killed: tuple[int, ...]
    newly_drawn: int
    """Survivors at old places, of which the last run has no verdict."""
    not_run_again: int
    """Survivors of the last run whose place is still there, and that have no verdict now."""
    gone: int
    """Survivors of the last run whose place is not."""

    @property
    def new_survivors(self) -> tuple[int, ...]:
        return tuple(sorted((*self.killed_before, *self.in_new_code)))

    def describe(self) -> str:
        return " ".join(filter(None, (self._headline(), self._not_compared())))

    def _headline(self) -> str:
        news = (
            (len(self.new_survivors), "new survivor", f"({self._kinds_of_new()})"),
            (len(self.now_killed), "survivor", "now killed"),
            (self.gone, "survivor", "gone with the edit"),
        )
        told = "; ".join(f"{plural(count, noun)} {rest}" for count, noun, rest in news if count)
        return f"Since the last run: {told or 'no new survivor, and none now killed'}."

    def _kinds_of_new(self) -> str:
        kinds = (len(self.killed_before), "killed before"), (len(self.in_new_code), "in new code")
        if self.killed_before and self.in_new_code:
            return ", ".join(_counted(*kinds))
        return max(kinds)[1]

    def _not_compared(self) -> str:
        if not (self.newly_drawn or self.not_run_again):
            return ""
        return (
            "That is among the mutants that both runs drew. It leaves out "
            f"{plural(self.newly_drawn, 'survivor')} of this run and {self.not_run_again:,} "
            "of the last; exhaustive runs leave out none."
        )


def changes_between(before: Campaign, after: Campaign) -> Changes:
    old, new = table_of(before), table_of(after)
    alignment = aligned(before.circuit, after.circuit)
    moved = _moved_records(old, new, alignment)
    has_a_place = (moved["position"] != _GONE) & (moved["qubits"] != _GONE).all(axis=1)
    old_keys, new_keys = old.space.keys(moved), new.space.keys(new.records)
    survived, survives = _open_survivors(old), _open_survivors(new)

    def among(keys: NDArray[np.uint64], chosen: Mask, other: NDArray[np.uint64]) -> Mask:
        return np.isin(other, keys[chosen])

    was_killed = among(old_keys, _killed(old) & has_a_place, new_keys)
    was_a_survivor = among(old_keys, old.findings.survivors() & has_a_place, new_keys)
    at_new_place = _at_new_places(old, new, alignment)
    judged_again = among(new_keys, _killed(new) | new.findings.survivors(), old_keys)
    return Changes(
        killed_before=_rows(survives & was_killed),
        in_new_code=_rows(survives & at_new_place),
        now_killed=_rows(_killed(new) & was_a_survivor),
        newly_drawn=int((survives & ~was_killed & ~was_a_survivor & ~at_new_place).sum()),
        not_run_again=int((survived & has_a_place & ~judged_again).sum()),
        gone=int((survived & ~has_a_place).sum()),
    )


def _moved_records(old: MutantTable, new: MutantTable, alignment: Alignment) -> NDArray[np.void]:
    """The old mutations, with the positions and qubits that they have in the new circuit."""
    records, before, after = old.records.copy(), old.space.circuit, new.space.circuit
    places = range(len(before.numbering))
    positions = np.array([alignment.positions.get(at, _GONE) for at in places])
    gaps = np.array([alignment.gaps.get(at, _GONE) for at in places])
    at = records["position"]
    records["position"] = np.where(inserts(records), gaps[at], positions[at])
    qubits = [after.wires.index.get(number, _GONE) for number in before.wires.numbers]
    records["qubits"] = np.array([*qubits, -1])[records["qubits"]]
    return records


def _at_new_places(old: MutantTable, new: MutantTable, alignment: Alignment) -> Mask:
    records, known = new.records, old.space.circuit.wires.index
    at_old_gate = np.isin(records["position"], list(alignment.positions.values()))
    at_old_gap = np.isin(records["position"], list(alignment.gaps.values()))
    is_new_wire = [number not in known for number in new.space.circuit.wires.numbers]
    on_new_wire = np.array([*is_new_wire, False])[records["qubits"]].any(axis=1)
    return ~np.where(inserts(records), at_old_gap, at_old_gate) | on_new_wire


def _killed(table: MutantTable) -> Mask:
    return np.isin(table.verdicts["status"], (KILLED, TIMEOUT))


def _open_survivors(table: MutantTable) -> Mask:
    killable: Indices = table.findings.killable()
    return np.isin(np.arange(len(table)), killable)


def _rows(mask: Mask) -> tuple[int, ...]:
    return tuple(np.flatnonzero(mask).tolist())


def _counted(*parts: tuple[int, str]) -> list[str]:
    return [f"{count:,} {words}" for count, words in parts if count]
