"""Running a project's campaign in the terminal, and what is written when it ends."""

import contextlib
import sys
import threading
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.outputs import Outputs, say_how_to_resume
from qcrmut_engine.cli.project_terminal import show_project
from qcrmut_engine.cli.shared_options import in_panel
from qcrmut_engine.cli.time_limit import say_time_ran_out
from qcrmut_engine.errors import InputError
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.reports.annotations import annotations
from qcrmut_engine.reports.stryker import write_stryker

_LEAST_SHARE_TO_EXPLAIN = 0.25  # of a time limit that the verdicts have used up
_output = in_panel("Output")


@dataclass(frozen=True)
class ProjectOutputs(Outputs):
    stryker: Annotated[
        Path | None, _output("F.json", "Write a project's report for Stryker's viewers.")
    ] = None
    annotations: Annotated[
        bool, _output(None, "Mark a project's lines in GitHub Actions.", "--annotations")
    ] = False

    def targets(self) -> list[Path | None]:
        return [*super().targets(), self.stryker]

    def check_spares(self, folder: Path) -> None:
        """The project's own code and settings are never written to."""
        for target in filter(None, self.targets()):
            path = target.resolve()
            is_own = path.suffix == ".py" or path.name == "pyproject.toml"
            if is_own and path.is_file() and path.is_relative_to(folder):
                raise InputError(
                    f"{target} is part of the project, and would be written over. "
                    "Choose another name."
                )

    def write_project(self, campaign: ProjectCampaign) -> None:
        if self.json:
            terminal.show_json(campaign.summary().to_dict())
        else:
            show_project(campaign)
        if self.annotations:  # GitHub reads both streams
            for line in annotations(campaign):
                print(line, file=sys.stderr if self.json else sys.stdout)
        self.write_files(campaign, (self.stryker, partial(write_stryker, campaign)))

    def exit_if_project_is_under(self, campaign: ProjectCampaign) -> None:
        """A change that leaves nothing to score passes."""
        summary = campaign.summary()
        is_done = campaign.tests and not summary.pending and not summary.errors
        if not (campaign.settings.changed_since and is_done and summary.adjusted_score is None):
            self.exit_if_under(campaign)


def run_and_report_project(
    campaign: ProjectCampaign, outputs: ProjectOutputs, explain: bool | None
) -> None:
    try:
        with campaign:
            _run_with_progress(campaign, explain)
    except KeyboardInterrupt:
        if campaign.tests:  # before that, there is nothing to report
            outputs.write_project(campaign)
        say_how_to_resume(campaign.path)
        raise
    outputs.write_project(campaign)
    if campaign.summary().pending:
        say_time_ran_out(campaign.path)
    outputs.exit_if_project_is_under(campaign)


def _run_with_progress(campaign: ProjectCampaign, explain: bool | None) -> None:
    with terminal.progress("Testing the original") as progress:
        campaign.prepare(progress=progress)
    terminal.show_notices(*campaign.notices)
    done, started = len(campaign) - campaign.summary().pending, time.monotonic()
    with terminal.progress("Mutants") as progress, contextlib.closing(campaign.stream()) as batches:
        progress(done, len(campaign))
        for rows in batches:
            done += len(rows)
            progress(done, len(campaign))
    limit = campaign.settings.time
    if explain or (explain is None and limit is None):
        _explain(campaign, None)
    elif explain is None and limit is not None:
        left = limit - (time.monotonic() - started)
        _explain(campaign, max(left, _LEAST_SHARE_TO_EXPLAIN * limit))


def _explain(campaign: ProjectCampaign, seconds: float | None) -> None:
    cancel = threading.Event()
    timer = threading.Timer(min(seconds or 0, threading.TIMEOUT_MAX), cancel.set)
    try:
        if seconds is not None:
            timer.start()
        with terminal.progress("Explaining survivors") as progress:
            campaign.explain(cancel=cancel, progress=progress)
    finally:
        timer.cancel()
