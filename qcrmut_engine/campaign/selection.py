"""Filtering, searching and sorting a campaign's rows, without an object for each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcrmut_engine.analysis.reasons import REASONS
from qcrmut_engine.analysis.verdicts import KILLED, NO_TEST, PENDING, STATUSES, TIMEOUT
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.findings import PLACES
from qcrmut_engine.campaign.heat import Mark, at_mark
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.circuits.headings import block_name
from qcrmut_engine.circuits.notation import format_angle
from qcrmut_engine.errors import InputError
from qcrmut_engine.mutation.operators import (
    GATE_NAMES,
    OPERATOR_NAMES,
    OPERATORS,
    gate_numbers,
    inserts,
)
from qcrmut_engine.mutation.records import KEPT_ANGLES

_ID = re.compile(r"([a-z])([0-9]{1,9})-\S*")
_STATUS_CODES = {name: [code] for code, name in enumerate(STATUSES)} | {
    "killed": [KILLED, TIMEOUT],
    "done": [code for code in range(len(STATUSES)) if code != PENDING],
}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which rows, in which order. `position` means changed gates, and `gap` insertions.

    The status `killed` includes timeouts, `done` is all but `pending`, and there is `dismissed`.
    `reason` and `place` are a `Group`'s; in a project the place is a file. `line` is a source line.
    `rows` allows only these. Each word of `text` must be in the mutant's id, description, operator,
    status or killer. `sort` is `status` (survivors first, as they deserve attention), `position`,
    `operator`, `gate`, `reason`, `killed_by` or `p_value`.

    `mark` is a place on the heat map: (position, None) for a gate, and (gap, qubit) for that wire
    between two gates. Its survivors leave out the equivalent and the dismissed, as the map does.
    """

    status: str | None = None
    operator: str | None = None
    gate: str | None = None
    qubit: int | None = None
    position: int | None = None
    gap: int | None = None
    mark: tuple[int, int | None] | None = None
    reason: str | None = None
    place: str | None = None
    line: int | None = None
    rows: tuple[int, ...] | None = None
    text: str = ""
    sort: str = "status"
    descending: bool = False


def select(table: MutantTable, test_names: Sequence[str], selection: Selection) -> Indices:
    keep = _filtered(table, selection)
    for word in re.findall(r"gate \d+|[^\s,()]+", selection.text.lower()):
        keep &= _matches(table, test_names, word)
    rows = table.findings.along_circuit(np.flatnonzero(keep))
    if selection.sort == "position":
        return rows[::-1] if selection.descending else rows
    key = _sort_key(table, selection.sort)[rows]
    return rows[np.argsort(-key.astype(float) if selection.descending else key, kind="stable")]


def _filtered(table: MutantTable, selection: Selection) -> Mask:
    records, findings = table.records, table.findings

    def is_named(wanted: str, names: Sequence[str]) -> Mask:
        return np.array([name == wanted for name in names])

    keep = np.ones(len(table), bool)
    if selection.status == "dismissed":
        keep &= findings.dismissed()
    elif selection.status is not None:
        keep &= np.isin(table.verdicts["status"], _STATUS_CODES.get(selection.status, []))
    if selection.operator is not None:
        keep &= is_named(selection.operator, OPERATOR_NAMES)[records["operator"]]
    if selection.gate is not None:
        keep &= is_named(selection.gate, GATE_NAMES)[gate_numbers(records)]
    if selection.qubit is not None:
        is_wire = [number == selection.qubit for number in table.space.circuit.wires.numbers]
        keep &= np.array([*is_wire, False])[records["qubits"]].any(axis=1)
    if selection.reason is not None:
        keep &= is_named(selection.reason, (*REASONS, ""))[findings.reasons()]
    if selection.place is not None:
        keep &= is_named(selection.place, PLACES)[findings.places]
    if selection.rows is not None:
        keep &= np.isin(np.arange(len(table)), selection.rows)
    if selection.line is not None:
        keep &= source_lines(table) == selection.line
    for position, is_gap in ((selection.position, False), (selection.gap, True)):
        if position is not None:
            keep &= (records["position"] == position) & (inserts(records) == is_gap)
    if selection.mark is not None:
        keep &= at_mark(table, Mark(*selection.mark), counted_only=selection.status == "survived")
    return keep


def row_of(table: MutantTable, mutant_id: str) -> int:
    wanted = mutant_id.strip().lower()
    if match := _ID.fullmatch(wanted):
        rows = np.flatnonzero(table.records["position"] == int(match[2]))
        mutations = table.space.mutations(table.records[rows])
        for row, mutation in zip(rows.tolist(), mutations, strict=True):
            if mutation.id.lower() == wanted:
                return int(row)
    raise InputError(f"The campaign has no mutant '{mutant_id}'. Take an id from its CSV.")


def _sort_key(table: MutantTable, column: str) -> np.ndarray:
    records, verdicts = table.records, table.verdicts
    if column == "status":
        return table.findings.attention()
    if column == "p_value":
        return verdicts[column]
    if column == "reason":
        return table.findings.reasons().astype(np.uint8)  # so that those without one come last
    if column == "operator":
        return np.argsort(np.argsort(OPERATOR_NAMES))[records["operator"]]
    if column == "gate":
        return np.argsort(np.argsort(GATE_NAMES))[gate_numbers(records)]
    if column == "killed_by":
        return np.where(verdicts["status"] == KILLED, verdicts["test"], np.nan)
    raise InputError(f"Cannot sort by '{column}'. See Selection for the columns.")


def _matches(table: MutantTable, test_names: Sequence[str], word: str) -> Mask:
    """Each part of a description takes few values, so the word is sought in those."""
    records, verdicts, space = table.records, table.verdicts, table.space
    at_gap = inserts(records)

    def among(texts: Sequence[str]) -> Mask:
        return np.array([word in text.lower() for text in texts], bool)

    if word in GATE_NAMES:  # or `x` would find cx, sx and rxx as well
        return gate_numbers(records) == GATE_NAMES.index(word)
    if match := _ID.fullmatch(word):
        found = records["position"] == int(match[2])
        found[found] = [m.id.lower().startswith(word) for m in space.mutations(records[found])]
        return found
    if match := re.fullmatch(r"gate (\d{1,9})", word):
        return records["position"] - at_gap == int(match[1])
    word = re.sub(r"(?<![a-z])pi(?![a-z])", "π", word)
    labels = [f"{space.circuit.wire_label(n)} q{n}" for n in space.circuit.wires.numbers]
    operators = [f"{name} {operator.action} on" for name, operator in OPERATORS.items()]
    killer = np.where(verdicts["status"] == KILLED, verdicts["test"], NO_TEST)
    circuit = space.circuit
    gaps, changed = [""] * len(circuit.numbering), ["final"] * len(circuit.numbering)
    for block in circuit.numbering.blocks:
        within = "" if block.owner is None else f" in of {block_name(circuit, block)}"
        gaps[block.start] = f"at the start{within}"
        for position, item in enumerate(block.body, block.start):
            gaps[position + 1] = f"after {item.label}{within}"
            changed[position] = f"{item.label} with{within}"
    # An index of -1, which stands for none, takes the empty text at the end.
    found = among(operators)[records["operator"]] | among(GATE_NAMES)[gate_numbers(records)]
    found |= among(STATUSES)[verdicts["status"]] | among([*REASONS, ""])[table.findings.reasons()]
    found |= among([*labels, ""])[records["qubits"]].any(axis=1) | among([*test_names, ""])[killer]
    found |= among(gaps)[records["position"]] & at_gap
    found |= among(changed)[records["position"]] & ~at_gap
    angles = among([format_angle(angle) for angle in space.scope.angles])
    if angles.any():
        number = records["angles"]
        count = np.array([gate.angles for gate in GATES])[records["gate"]] * (number != KEPT_ANGLES)
        for place in range(3):
            number, digit = np.divmod(number, len(angles))
            found |= angles[digit] & (place < count)
    return found


def source_lines(table: MutantTable) -> Indices:
    """Each mutant's source line, or 0."""
    circuit, records = table.space.circuit, table.records
    places = records["position"].astype(np.int64) * 2 + inserts(records)
    _, first, place_of = np.unique(places, return_index=True, return_inverse=True)
    lines = [
        mutation.source_line(circuit) or 0 for mutation in table.space.mutations(records[first])
    ]
    return np.array(lines, np.int64)[place_of]
