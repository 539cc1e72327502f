"""A mutant as a line of a CSV file."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qcrmut_engine.analysis.verdicts import PENDING
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.campaign import Campaign, table_of
from qcrmut_engine.campaign.results import Mutant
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
_BLOCK = 4096
_MOST_GATES = 100_000


def mutant_lines(campaign: Campaign, rows: Indices) -> Iterator[str]:
    """The lines of `mutant_cells`, several times as fast.

    A large campaign is mostly insertions, and their lines are made of a gate, a gap and a
    verdict. Each of those recurs, so its text is taken from the first mutant that has it.
    """
    table, findings = table_of(campaign), table_of(campaign).findings
    gates: dict[bytes, tuple[str, str, str]] = {}
    gaps: dict[int, tuple[str, object]] = {}
    verdicts: dict[tuple[int, int, int, bool], tuple[str, str, str]] = {}
    unusual = findings.dismissed() | (table.records["operator"] != INSERT)
    unusual[list(table.errors)] = True
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        records, judged = table.records[block], table.verdicts[block]
        positions = records["position"].tolist()
        records["position"] = 0
        whole = unusual[block]
        others = campaign.mutants(block[whole])
        drawn = ~np.isnan(judged["p_value"]) & (judged["status"] != PENDING)
        columns = (judged["status"], judged["test"], findings.numbers[block], drawn)
        if len(gates) > _MOST_GATES:
            gates.clear()
        for row, other, gate, gap, verdict, p_value in zip(
            block.tolist(),
            whole.tolist(),
            records.view(f"V{records.itemsize}").tolist(),
            positions,
            zip(*(column.tolist() for column in columns), strict=True),
            judged["p_value"].tolist(),
            strict=True,
        ):
            if other:
                yield line_of(mutant_cells(next(others)))
                continue
            if gate not in gates or gap not in gaps or verdict not in verdicts:
                cells = mutant_cells(mutant := campaign.mutant(row))
                first = replace(mutant.mutation, position=0)
                what = first.describe(campaign.circuit).removesuffix(" at the start")
                gates[gate] = first.id.removeprefix("I0"), joined(cells[3:6]), what
                gaps[gap] = mutant.description.removeprefix(what), mutant.source_line or ""
                # In a running campaign the mutant may by now have another verdict than `verdict`.
                if (
                    table.verdicts[row].item()[:2] == verdict[:2]
                    and findings.numbers[row] == verdict[2]
                ):
                    verdicts[verdict] = joined(cells[7:9]), joined(cells[10:12]), joined(cells[13:])
                yield line_of(cells)
                continue
            (name, placed, what), (where, source) = gates[gate], gaps[gap]
            killer, reason, rest = verdicts[verdict]
            yield (
                f"I{gap}{name},insert,{gap},{placed},{quoted(what + where)},{killer},"
                f"{_p_value(p_value) if verdict[3] else ''},{reason},{source},{rest}\r\n"
            )


def mutant_cells(mutant: Mutant) -> tuple[object, ...]:
    """The values of COLUMNS. Texts that are not guarded start with a word of ours."""
    mutation, why = mutant.mutation, mutant.explanation
    return (
        mutation.id,
        mutation.operator,
        mutation.position,
        mutation.gate,
        list(mutation.qubits),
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
    return f"{value * (value > 1e-300):.6g}"
