"""A mutant as a line of a CSV file."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qcrmut_engine.analysis.verdicts import PENDING
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.campaign import Campaign, table_of
from qcrmut_engine.campaign.results import Mutant
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.circuits.notation import format_angle, pi_fraction
from qcrmut_engine.mutation.operators import INSERT
from qcrmut_engine.reports.csv_text import as_text, joined, line_of, quoted

COLUMNS = (
    "id",
    "operator",
    "position",
    "gate",
    "qubits",
    "params",
    "description",
    "status",
    "killed_by",
    "p_value",
    "shots",
    "reason",
    "source_line",
    "explanation",
    "suggested_test",
    "dismissed",
    "note",
)
_GATE_CELLS = slice(3, 6)  # in COLUMNS: gate, qubits and params
# In COLUMNS: status and killed_by; shots and reason; explanation and all after it.
_VERDICT_CELLS = (slice(7, 9), slice(10, 12), slice(13, None))
_BLOCK_ROWS = 4096
_MOST_REMEMBERED_GATES = 100_000
_SMALLEST_P_VALUE = 1e-300  # written as 0 from here down, near where floats lose their digits

_VerdictKey = tuple[int, int, int, bool]  # status, test, explanation, and whether it has a p-value


def mutant_lines(campaign: Campaign, rows: Indices) -> Iterator[str]:
    """The lines of `mutant_cells`, several times as fast.

    A large campaign is mostly insertions, and their lines are made of a gate, a gap and a
    verdict. Each of those recurs, so its text is taken from the first mutant that has it.
    """
    table = table_of(campaign)
    gates: dict[bytes, tuple[str, str, str]] = {}
    gaps: dict[int, tuple[str, object]] = {}
    verdicts: dict[_VerdictKey, list[str]] = {}
    unusual = table.findings.dismissed() | (table.records["operator"] != INSERT)
    unusual[list(table.errors)] = True

    def remember(row: int, gate: bytes, gap: int, verdict: _VerdictKey) -> str:
        mutant = campaign.mutant(row)
        cells = mutant_cells(mutant)
        at_start = replace(mutant.mutation, position=0)
        what = at_start.describe(campaign.circuit).removesuffix(" at the start")
        gates[gate] = at_start.id.removeprefix("I0"), joined(cells[_GATE_CELLS]), what
        gaps[gap] = mutant.description.removeprefix(what), mutant.source_line or ""
        # In a running campaign the mutant may by now have another verdict than `verdict`.
        status, test = table.verdicts[row].item()[:2]
        if (status, test, table.findings.numbers[row]) == verdict[:3]:
            verdicts[verdict] = [joined(cells[part]) for part in _VERDICT_CELLS]
        return line_of(cells)

    for start in range(0, len(rows), _BLOCK_ROWS):
        block = rows[start : start + _BLOCK_ROWS]
        unusual_mutants = campaign.mutants(block[unusual[block]])
        if len(gates) > _MOST_REMEMBERED_GATES:
            gates.clear()
        for row, is_unusual, gate, gap, verdict, p_value in _parts(table, block, unusual):
            if is_unusual:
                yield line_of(mutant_cells(next(unusual_mutants)))
            elif gate not in gates or gap not in gaps or verdict not in verdicts:
                yield remember(row, gate, gap, verdict)
            else:
                id_ending, gate_cells, what = gates[gate]
                where, source_line = gaps[gap]
                killer, reason, rest = verdicts[verdict]
                has_p_value = verdict[3]
                yield (
                    f"I{gap}{id_ending},insert,{gap},{gate_cells},{quoted(what + where)},{killer},"
                    f"{_p_value(p_value) if has_p_value else ''},{reason},{source_line},{rest}\r\n"
                )


def _parts(
    table: MutantTable, rows: Indices, unusual: Mask
) -> Iterator[tuple[int, bool, bytes, int, _VerdictKey, float]]:
    """Each row, whether it is unusual, and its gate, gap, verdict and p-value as plain values."""
    records, verdicts = table.records[rows], table.verdicts[rows]
    gaps = records["position"].tolist()
    records["position"] = 0  # what is left of an insertion's record is its gate
    gates = records.view(f"V{records.itemsize}").tolist()
    has_p_value = ~np.isnan(verdicts["p_value"]) & (verdicts["status"] != PENDING)
    columns = (verdicts["status"], verdicts["test"], table.findings.numbers[rows], has_p_value)
    keys = zip(*(column.tolist() for column in columns), strict=True)
    p_values = verdicts["p_value"].tolist()
    return zip(rows.tolist(), unusual[rows].tolist(), gates, gaps, keys, p_values, strict=True)


def mutant_cells(mutant: Mutant) -> tuple[object, ...]:
    """The values of COLUMNS. Texts that are not guarded start with a word of ours."""
    mutation, why = mutant.mutation, mutant.explanation
    return (
        mutation.id,
        mutation.operator,
        mutation.position,
        mutation.gate,
        list(mutation.wire_numbers),
        _angles(mutation.params),
        mutant.description,
        mutant.status,
        mutant.killed_by and as_text(mutant.killed_by),
        None if mutant.p_value is None else _p_value(mutant.p_value),
        mutant.shots,
        why.reason if why else None,
        mutant.source_line,
        why.sentence if why else mutant.error and as_text(mutant.error),
        why.test.name if why and why.test else None,
        int(mutant.note is not None),
        mutant.note and as_text(mutant.note),
    )


@lru_cache(maxsize=4096)
def _angles(params: tuple[float, ...]) -> str | None:
    # In brackets, so that no spreadsheet takes "1 2" for a date or "-π/2" for a formula.
    angles = (format_angle(a) if pi_fraction(a) is not None else repr(a) for a in params)
    return f"[{', '.join(angles)}]" if params else None


def _p_value(value: float) -> str:
    return f"{0 if value <= _SMALLEST_P_VALUE else value:.6g}"
