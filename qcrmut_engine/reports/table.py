"""CSV files that spreadsheets and pandas read alike."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import astuple

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.matrix import KillMatrix
from qcrmut_engine.campaign.results import Mutant, Tally
from qcrmut_engine.circuits.notation import format_angle, pi_fraction
from qcrmut_engine.files import PathLike, replacing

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
OPERATOR_COLUMNS = (
    "operator",
    "space",
    "mutants",
    "killed",
    "survived",
    "errors",
    "pending",
    "score",
)
_NOTHING = Tally(0, 0, 0, 0, None)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(campaign: Campaign, path: PathLike, rows: Iterable[int] | None = None) -> None:
    """One line for each mutant, or for each of these rows."""
    write_table(path, COLUMNS, map(_cells, campaign.mutants(rows)))


def write_operator_csv(campaign: Campaign, path: PathLike) -> None:
    """One line for each operator, and their `total`."""
    summary = campaign.summary()
    plan, tallies = summary.plan, {**summary.operators, "total": summary}
    lines = []
    for name, space in plan.space.items():
        *counts, score = (
            astuple(tallies.get(name, _NOTHING))
            if name != "total"
            else astuple(campaign.table.tally())
        )
        lines.append(
            (name, space, sum(counts), *counts, None if score is None else round(score, 4))
        )
    write_table(path, OPERATOR_COLUMNS, lines)


def write_matrix_csv(matrix: KillMatrix, path: PathLike) -> None:
    """A line for each mutant and a column for each test, with 1 where the test kills it."""
    campaign = matrix.campaign
    lines = (
        (m.id, m.status, *matrix.kills[m.row].astype(int).tolist()) for m in campaign.mutants()
    )
    write_table(path, ("id", "status", *(test.name for test in campaign.baselines)), lines)


def write_table(path: PathLike, header: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, header))
        writer.writerows(map(_as_text, line) for line in lines)


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _cells(mutant: Mutant) -> tuple[object, ...]:
    mutation, why = mutant.mutation, mutant.explanation
    # In brackets, so that no spreadsheet takes "1 2" for a date or "-π/2" for a formula.
    angles = ", ".join(
        format_angle(a) if pi_fraction(a) is not None else repr(a) for a in mutation.params
    )
    return (
        mutant.id,
        mutation.operator,
        mutation.position,
        mutation.gate,
        list(mutation.qubits),
        f"[{angles}]" if angles else None,
        mutant.description,
        mutant.status,
        mutant.killed_by,
        None if mutant.p_value is None else f"{mutant.p_value * (mutant.p_value > 1e-300):.6g}",
        mutant.shots,
        why.reason if why else None,
        mutant.source_line,
        why.sentence if why else mutant.error,
        why.test.name if why and why.test else None,
        int(mutant.note is not None),
        mutant.note,
    )
