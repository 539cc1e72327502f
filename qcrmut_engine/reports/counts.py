"""The counts that a circuit's results and a project's keep in different ways."""

from collections.abc import Mapping

from qcrmut_engine.campaign.results import Summary, Tally
from qcrmut_engine.project.results import ProjectSummary, ProjectTally


def space_of(summary: Summary | ProjectSummary) -> Mapping[str, int]:
    """The possible mutants of each operator, and their `total`."""
    return summary.space if isinstance(summary, ProjectSummary) else summary.plan.space


def not_covered(tally: Tally) -> int:
    return tally.not_covered if isinstance(tally, ProjectTally) else 0


def scored(tally: Tally) -> int:
    """How many mutants the score is a share of."""
    return tally.killed + tally.survived + not_covered(tally)
