"""A campaign as one self-contained web page."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from qcrmut_engine.analysis.verdicts import ERROR, KILLED, TIMEOUT
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.campaign import Campaign, table_of
from qcrmut_engine.campaign.findings import Group
from qcrmut_engine.campaign.notices import loading_notices
from qcrmut_engine.campaign.results import Mutant
from qcrmut_engine.campaign.settings import noise_of
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.circuits.headings import count_gates
from qcrmut_engine.circuits.notation import format_angle, format_numbers, plural
from qcrmut_engine.files import PathLike
from qcrmut_engine.mutation.operators import OPERATOR_NAMES
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.reports.command import command_line
from qcrmut_engine.reports.heat_map import heat_map
from qcrmut_engine.reports.outcome_words import count_outcomes
from qcrmut_engine.reports.page import MOST_LINES, write_page
from qcrmut_engine.reports.project_html import write_project_html
from qcrmut_engine.reports.text_diff import text_diff
from qcrmut_engine.suite.file import save_suite
from qcrmut_engine.suite.wording import describe_test
from qcrmut_engine.workers.local import Workers

_MOST_DIFFS = 6  # in a group
_MOST_EQUIVALENT_DIFFS = 2
_REMEDIES = {
    "equivalent": "None is possible. The adjusted score leaves them out.",
    "too-few-shots": "Give the tests more shots, or use the exact judge.",
    "missing-input": "Test more inputs.",
    "unmeasured-qubit": "Measure more qubits.",
    "phase-blind": "Test with superposed inputs, or measure in the X or Y basis.",
    "correlation-blind": "Measure fewer qubits, or in another basis, so that outcomes are fewer.",
    "basis-blind": "Test with superposed inputs, or measure in the X or Y basis.",
    "unknown": "Read the change, and write a test for it or dismiss it.",
}


@dataclass(frozen=True)
class _Survivors:
    """A group, or those not explained yet, with the few whose diffs are shown."""

    group: Group | None
    count: int
    examples: list[tuple[Mutant, list[str]]]


def write_html(
    campaign: Campaign | ProjectCampaign, path: PathLike, *, workers: Workers | None = None
) -> None:
    """Write the report. With `workers`, its plots are drawn in one of them."""
    if isinstance(campaign, ProjectCampaign):
        write_project_html(campaign, path, workers)
        return
    table, circuit = table_of(campaign), campaign.circuit
    notes, status = table.findings.notes, table.verdicts["status"]
    dismissed = list(campaign.mutants(sorted(notes)))
    kills = np.bincount(table.verdicts["test"][status == KILLED], minlength=len(campaign.baselines))
    failed = np.flatnonzero((status == ERROR) | (status == TIMEOUT))
    write_page(
        "report.html",
        campaign,
        path,
        (None, "qubit", "gate"),
        workers,
        name=circuit.name,
        notices=(*loading_notices(circuit, campaign.settings), *campaign.plan.notices),
        circuit=circuit,
        instructions=count_gates(circuit.body),
        heat=heat_map(campaign),
        survivors=_survivors(campaign),
        remedies=_REMEDIES,
        describe_test=describe_test,
        count_outcomes=count_outcomes,
        dismissed=dismissed,
        failed=[(mutant, mutant.error) for mutant in campaign.mutants(failed[:MOST_LINES])],
        failures=len(failed),
        tests=list(zip(campaign.baselines, kills.tolist(), strict=False)),
        settings=_settings(campaign),
        command=command_line(
            circuit, campaign.settings, dismissed={m.id: m.note or "" for m in dismissed}
        ),
        suite=_suite(campaign),
    )


def _survivors(campaign: Campaign) -> list[_Survivors]:
    table = table_of(campaign)
    findings = table.findings
    kept = ~findings.dismissed()

    def with_examples(group: Group | None, rows: Indices) -> _Survivors:
        most = _MOST_EQUIVALENT_DIFFS if group and group.reason == "equivalent" else _MOST_DIFFS
        chosen = campaign.mutants(_examples(table, rows, most))
        diffs = [(m, text_diff(campaign.circuit, m.mutation, 2).splitlines()) for m in chosen]
        return _Survivors(group, len(rows), diffs)

    found = list(map(with_examples, campaign.groups(), findings.members(kept)))
    waiting = findings.ranked(findings.unexplained())
    waiting = waiting[kept[waiting]]
    return [with_examples(None, waiting), *found] if len(waiting) else found


def _examples(table: MutantTable, rows: Indices, most: int) -> Indices:
    """The first rows, but one for each operator and position before any has a second.

    Neighbouring rows often differ only in an angle.
    """
    records = table.records[rows]
    kinds = records["position"].astype(np.int64) * len(OPERATOR_NAMES) + records["operator"]
    is_repeat = np.ones(len(rows), bool)
    is_repeat[np.unique(kinds, return_index=True)[1]] = False
    return rows[np.sort(np.argsort(is_repeat, kind="stable")[:most])]


def _settings(campaign: Campaign) -> dict[str, str]:
    """Those that are set, by the names of their options."""
    settings, shown = campaign.settings, {}
    for name, value in vars(settings).items():
        if name == "noise":
            value = noise_of(campaign.circuit, settings) is not None
        elif name == "executor":
            value = campaign.plan.executor
        if value is None or (name.endswith("_error") and not value):
            continue
        if name == "suite":
            value = plural(len(value), "test")
        elif isinstance(value, bool):
            value = "yes" if value else "no"
        elif name == "angles":
            value = ", ".join(map(format_angle, value))
        elif isinstance(value, tuple):
            value = ", ".join(value) if isinstance(value[0], str) else format_numbers(value)
        shown[name.replace("_", " ")] = f"{value}%" if name == "min_share" else str(value)
    return shown


def _suite(campaign: Campaign) -> str | None:
    if campaign.settings.suite is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "suite.json"
        save_suite(campaign.settings.suite, path)
        return path.read_text(encoding="utf-8")
