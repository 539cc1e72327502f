"""A campaign's CSV files."""

from collections.abc import Iterable, Sequence

import numpy as np

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.results import Summary, Tally
from qcrmut_engine.files import PathLike
from qcrmut_engine.improving.matrix import KillMatrix
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.results import ProjectSummary, tally_of
from qcrmut_engine.reports.counts import space_of
from qcrmut_engine.reports.csv_lines import COLUMNS, mutant_lines
from qcrmut_engine.reports.csv_text import as_text, line_of, write_lines
from qcrmut_engine.reports.project_facts import PROJECT_COLUMNS, mutant_facts

_TALLY_COLUMNS = ("killed", "survived", "errors", "pending")


def write_csv(
    campaign: Campaign | ProjectCampaign, path: PathLike, rows: Iterable[int] | None = None
) -> None:
    """One line for each mutant, or for each of these rows."""
    if isinstance(campaign, ProjectCampaign):
        facts = map(mutant_facts, campaign.mutants(rows))
        write_table(path, PROJECT_COLUMNS, (list(each.values()) for each in facts))
        return
    chosen = np.arange(len(campaign)) if rows is None else np.fromiter(rows, np.int64)
    write_lines(path, COLUMNS, mutant_lines(campaign, chosen))


def write_operator_csv(campaign: Campaign | ProjectCampaign, path: PathLike) -> None:
    """One line for each operator, and their `total`."""
    summary = campaign.summary()
    is_project = isinstance(summary, ProjectSummary)
    counted = (*_TALLY_COLUMNS, "not_covered") if is_project else _TALLY_COLUMNS
    lines = []
    for name, tally in operator_tallies(summary).items():
        counts = [getattr(tally, column) for column in counted]
        score = None if tally.score is None else round(tally.score, 6)
        lines.append((name, space_of(summary)[name], sum(counts), *counts, score))
    write_table(path, ("operator", "space", "mutants", *counted, "score"), lines)


def operator_tallies(summary: Summary | ProjectSummary) -> dict[str, Tally]:
    """For each operator of the plan, with or without mutants, and for their `total`."""
    found = {**summary.operators, "total": summary}
    empty = tally_of(()) if isinstance(summary, ProjectSummary) else Tally(0, 0, 0, 0, None)
    return {name: found.get(name, empty) for name in space_of(summary)}


def write_matrix_csv(matrix: KillMatrix, path: PathLike) -> None:
    """A line for each mutant and a column for each test, with 1 where the test kills it."""
    campaign, kills = matrix.campaign, matrix.kills
    header = ("id", "status", *(test.name for test in campaign.baselines))
    lines = ((m.id, m.status, *kills[m.row].astype(int).tolist()) for m in campaign.mutants())
    write_lines(path, header, map(line_of, lines))


def write_table(path: PathLike, header: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    """Strings stay text in a spreadsheet, so give numbers as numbers."""
    safe = ([as_text(c) if isinstance(c, str) else c for c in line] for line in lines)
    write_lines(path, header, map(line_of, safe))
