"""A campaign's source files, with the verdicts of each line's mutants."""

from dataclasses import dataclass

import numpy as np

from qcrmut_engine.analysis.verdicts import ERROR, KILLED, PENDING, STATUSES, SURVIVED, TIMEOUT
from qcrmut_engine.campaign.campaign import Campaign, table_of
from qcrmut_engine.campaign.selection import source_lines
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.reports.circuit_source import source_text


@dataclass(frozen=True)
class LineMark:
    """Counts of a line's mutants. `killed` includes those that timed out."""

    killed: int = 0
    survived: int = 0
    not_covered: int = 0
    errors: int = 0
    pending: int = 0


@dataclass(frozen=True)
class MarkedSource:
    """`path` is relative to a project's folder, or the name of a circuit's file.

    `marks` has the lines with mutants, numbered from 1. Only `\\n` ends a line of `text`.
    """

    path: str
    text: str
    marks: dict[int, LineMark]


def marked_sources(campaign: Campaign | ProjectCampaign) -> list[MarkedSource]:
    """Each of a project's sources; or a circuit's file, if its text is to be had."""
    if isinstance(campaign, ProjectCampaign):
        return _of_project(campaign)
    source, text = campaign.circuit.source, source_text(campaign.circuit)
    if source is None or text is None:
        return []
    return [MarkedSource(source.path.name, text, _circuit_marks(campaign))]


def _of_project(campaign: ProjectCampaign) -> list[MarkedSource]:
    marks: dict[str, dict[int, LineMark]] = {path: {} for path in campaign.sources}
    for (path, line), tally in campaign.tallies("line").items():
        marks[path][line] = LineMark(
            tally.killed, tally.survived, tally.not_covered, tally.errors, tally.pending
        )
    return [MarkedSource(path, file.text, marks[path]) for path, file in campaign.sources.items()]


def _circuit_marks(campaign: Campaign) -> dict[int, LineMark]:
    table = table_of(campaign)
    statuses = table.verdicts["status"]
    lines = source_lines(table)[: len(statuses)]  # a run may be drawing more
    cells = np.bincount(
        lines * len(STATUSES) + statuses, minlength=(lines.max(initial=0) + 1) * len(STATUSES)
    )
    counts = cells.reshape(-1, len(STATUSES))
    marks = {}
    for line in np.flatnonzero(counts.any(axis=1)).tolist():
        count = counts[line].tolist()
        marks[line] = LineMark(
            count[KILLED] + count[TIMEOUT], count[SURVIVED], 0, count[ERROR], count[PENDING]
        )
    marks.pop(0, None)  # the mutants that have no line
    return marks
