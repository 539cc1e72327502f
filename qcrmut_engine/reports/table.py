"""CSV files that spreadsheets and pandas read alike."""

import csv
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.matrix import KillMatrix
from qcrmut_engine.campaign.results import Mutant, Summary, Tally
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
_NOT_READ_AS_TEXT = re.compile(
    r"""[\t\r] | [\s\x00\u200b\ufeff]* (?:
        [=+\-@＝＋－＠]                            # a formula
      | [$€£(.,]* \d [\d\s.,:/%$€£)e+\-]* \Z       # a number, a bit string, a date or a time
      | (?:true|false|nan?|n/a|null|none) \s* \Z   # a truth value, or a missing one to pandas
    )""",
    re.VERBOSE | re.IGNORECASE,
)


def write_csv(campaign: Campaign, path: PathLike, rows: Iterable[int] | None = None) -> None:
    """One line for each mutant, or for each of these rows."""
    write_cells(path, COLUMNS, map(mutant_cells, campaign.mutants(rows)))


def write_operator_csv(campaign: Campaign, path: PathLike) -> None:
    """One line for each operator, and their `total`."""
    summary = campaign.summary()
    lines = []
    for name, tally in operator_tallies(summary).items():
        counts = (tally.killed, tally.survived, tally.errors, tally.pending)
        score = None if tally.score is None else round(tally.score, 6)
        lines.append((name, summary.plan.space[name], sum(counts), *counts, score))
    write_table(path, OPERATOR_COLUMNS, lines)


def operator_tallies(summary: Summary) -> dict[str, Tally]:
    """For each operator of the plan, with or without mutants, and for their `total`."""
    found = {**summary.operators, "total": summary}
    return {name: found.get(name, Tally(0, 0, 0, 0, None)) for name in summary.plan.space}


def write_matrix_csv(matrix: KillMatrix, path: PathLike) -> None:
    """A line for each mutant and a column for each test, with 1 where the test kills it."""
    campaign = matrix.campaign
    lines = (
        (m.id, m.status, *matrix.kills[m.row].astype(int).tolist()) for m in campaign.mutants()
    )
    write_cells(path, ("id", "status", *(test.name for test in campaign.baselines)), lines)


def write_table(path: PathLike, header: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    """Strings stay text in a spreadsheet, so give numbers as numbers."""
    safe = ([as_text(c) if isinstance(c, str) else c for c in line] for line in lines)
    write_cells(path, header, safe)


def write_cells(path: PathLike, header: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    """For lines whose free text has been through `as_text`."""
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        file.write("\ufeff")  # the utf-8-sig codec would run Python code for every line
        writer = csv.writer(file)
        writer.writerow(map(as_text, header))
        writer.writerows(lines)


@lru_cache(maxsize=4096)
def as_text(text: str) -> str:
    """With an apostrophe in front, if a reader would take it for anything else."""
    return f"'{text}" if _NOT_READ_AS_TEXT.match(text) else text


def mutant_cells(mutant: Mutant) -> tuple[object, ...]:
    """The values of COLUMNS. Texts that are not guarded start with a word of ours."""
    mutation, why, p_value = mutant.mutation, mutant.explanation, mutant.p_value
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
        None if p_value is None else f"{p_value * (p_value > 1e-300):.6g}",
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
