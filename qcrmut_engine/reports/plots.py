"""The charts of a campaign."""

from collections.abc import Sequence

import numpy as np

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.campaign import Campaign, table_of
from qcrmut_engine.campaign.results import ANY_BIT, Baseline, Observation
from qcrmut_engine.improving.matrix import KillMatrix
from qcrmut_engine.project.campaign import ProjectCampaign, project_table_of
from qcrmut_engine.reports.charts import Bars, Chart, Curve, Grid
from qcrmut_engine.reports.counts import scored
from qcrmut_engine.reports.outcome_words import describe_group
from qcrmut_engine.reports.shortening import shorten_apart
from qcrmut_engine.suite.wording import describe_test, shorten

_MATRIX_COLUMNS = 1500


def score_chart(campaign: Campaign | ProjectCampaign, by: str | None = None) -> Chart:
    """The score against mutants run, or by `operator`, `gate`, `qubit` or a project's `file`."""
    if by is None:
        return _score_curve(campaign)
    tallies = {key: tally for key, tally in campaign.tallies(by).items() if tally.score is not None}
    labels = list(map(str, tallies))
    if by == "qubit" and isinstance(campaign, Campaign):
        labels = [campaign.circuit.wire_label(key) for key in tallies]
    return Bars(
        f"Score by {by}",
        by.capitalize(),
        "Score (%)",
        labels,
        {"Score": [tally.score or 0 for tally in tallies.values()]},
        [f"{tally.killed:,}/{scored(tally):,}" for tally in tallies.values()],
        top=100,
    )


def _score_curve(campaign: Campaign | ProjectCampaign) -> Chart:
    if isinstance(campaign, ProjectCampaign):
        table = project_table_of(campaign)
        curve, to_run = table.curve(), len(table) - len(table.rows_with("not-covered"))
    else:
        curve, to_run = table_of(campaign).curve(), len(campaign)
    points = [(run, at.value, at.low, at.high) for run, at in curve]
    return Curve("Score against mutants run", "Mutants run", "Score (%)", points, to_run)


def outcome_chart(outcomes: Baseline | Observation, measured: Sequence[int]) -> Chart:
    """A test's expected histogram, beside a mutant's if it is an `Observation`.

    `measured` are the test's qubits.
    """
    series = {"Expected": outcomes.expected}
    if isinstance(outcomes, Observation):
        series["Mutant, observed" if outcomes.drawn else "Mutant, exact"] = outcomes.observed
    heights = {name: list(values.values()) for name, values in series.items()}
    names = list(outcomes.expected)
    if group := describe_group(names, measured):
        x_label, labels = f"Only {group}", [name.replace(ANY_BIT, "") for name in names]
    else:
        likeliest = max(names, key=outcomes.expected.__getitem__, default="")
        x_label, labels = "Outcome", shorten_apart(names, likeliest)
        if any(label.startswith("flips") for label in labels):
            x_label = f"Outcome, or bits flipped in {shorten(likeliest)}"
    return Bars("Outcomes", x_label, "Probability", labels, heights)


def matrix_order(matrix: KillMatrix) -> Indices:
    """The campaign's rows, from left to right in the matrix's chart."""
    return np.lexsort((matrix.kills.argmax(axis=1), -matrix.kills.sum(axis=1)))


def matrix_chart(matrix: KillMatrix) -> Grid:
    """Tests against mutants, with the mutants that most tests kill on the left."""
    kills, order = matrix.kills, matrix_order(matrix)
    parts = np.array_split(order, min(len(order), _MATRIX_COLUMNS)) if len(order) else []
    cells = np.array([kills[part].mean(axis=0) for part in parts] or [np.zeros(kills.shape[1])])
    x_label = "Mutants, most often killed first (filled: the test kills it)"
    tests = enumerate(matrix.campaign.baselines, 1)
    names = [f"{number}: {describe_test(test.name)}" for number, test in tests]
    return Grid("Kill matrix", x_label, "Test", cells.T, len(order), names)
