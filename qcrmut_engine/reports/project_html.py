"""A project's campaign as one self-contained web page."""

from collections import Counter

from qcrmut_engine.files import PathLike
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.ranking import is_undetected, needs_a_test
from qcrmut_engine.project.results import ProjectMutant
from qcrmut_engine.reports.command import project_command_line
from qcrmut_engine.reports.page import MOST_LINES, write_page
from qcrmut_engine.reports.source_diff import diff_lines
from qcrmut_engine.reports.telling import by_line, first_to_show, why_undetected
from qcrmut_engine.workers.local import Workers

_MOST_ON_A_LINE = 24
_MOST_TELLING = 4


def write_project_html(campaign: ProjectCampaign, path: PathLike, workers: Workers | None) -> None:
    mutants = list(campaign.mutants())
    lines = by_line(filter(is_undetected, mutants))
    survivors = [m for m in mutants if m.status == "survived" and needs_a_test(m)]
    failed = [mutant for mutant in mutants if mutant.status in ("error", "timeout")]
    kills = Counter(mutant.killed_by for mutant in mutants)
    reached = Counter(name for mutant in mutants for name in mutant.reached_by)

    def diff_of(mutant: ProjectMutant) -> list[str]:
        return diff_lines(campaign.sources[mutant.patch.file], mutant.patch, 1)

    write_page(
        "project.html",
        campaign,
        path,
        (None, "gate"),
        workers,
        name=campaign.folder.name,
        notices=campaign.notices,
        telling=first_to_show(survivors, _MOST_TELLING),
        undetected={(line[0].patch.file, line[0].patch.line): line for line in lines},
        most_on_a_line=_MOST_ON_A_LINE,
        diff_of=diff_of,
        why=why_undetected,
        dismissed=[mutant for mutant in mutants if mutant.note is not None],
        failed=[(mutant, mutant.message) for mutant in failed[:MOST_LINES]],
        failures=len(failed),
        tests=[(test, reached[test.name], kills[test.name]) for test in campaign.tests],
        settings=_settings(campaign),
        command=project_command_line(campaign.folder, campaign.settings),
    )


def _settings(campaign: ProjectCampaign) -> dict[str, str]:
    """Those that are set."""
    shown = {}
    for name, value in vars(campaign.settings).items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        elif isinstance(value, tuple):
            value = (" " if name == "pytest_arguments" else ", ").join(value) or None
        if value is not None:
            shown[name.replace("_", " ")] = str(value)
    return shown
