"""Running a campaign in the terminal, and what is written when it ends."""

import contextlib
import itertools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from qcrmut_engine.campaign.campaign import Campaign, is_quick_to_explain
from qcrmut_engine.campaign.deadline import Deadline
from qcrmut_engine.campaign.notices import LONG_SECONDS, OFFERED_SECONDS, loading_notices
from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.shared_options import in_panel
from qcrmut_engine.cli.time_limit import command_deadline, say_time_ran_out
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import check_writable
from qcrmut_engine.improving.matrix import KillMatrix, kill_matrix
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.reports.charts import picture_format
from qcrmut_engine.reports.csv_files import write_csv, write_matrix_csv, write_operator_csv
from qcrmut_engine.reports.html import write_html
from qcrmut_engine.reports.plots import matrix_chart
from qcrmut_engine.reports.wording import describe_matrix, format_duration
from qcrmut_engine.workers.local import Workers

_MEASURING_SECONDS, _MEASURED_MUTANTS = 5, 32  # both, before the rate is believed
_NO_VERDICT = (
    "Starting, and running the original under each test, took all of the time. "
    "Give it longer, or choose fewer --inputs."
)
_ADJUSTED = "It is the share killed of the mutants drawn, without equivalent and dismissed ones."
_ESTIMATED = "As the time ran out, that stands in for the adjusted score."
_output = in_panel("Output")

Write = tuple[Path | None, Callable[[Path], object]]
"""A file, if it is asked for, and what writes it."""

Json = Annotated[bool, _output(None, "Print one JSON object, and nothing else.", "--json")]
Save = Annotated[Path | None, _output("F.qcrmut", "Save the campaign as it runs.")]
Explain = Annotated[
    bool | None,
    _output(None, "Explain the survivors. Default: if it is quick.", "--explain/--no-explain"),
]


class Exit(IntEnum):
    """Typer itself gives 130 for Ctrl-C."""

    SCORE_TOO_LOW = 1
    BAD_INPUT = 2
    BASELINE_FAILED = 4
    BUG = 70


@dataclass(frozen=True)
class Outputs:
    json: Json = False
    csv: Annotated[Path | None, _output("F", "Write a row for each mutant.")] = None
    summary_csv: Annotated[Path | None, _output("F", "Write a row for each operator.")] = None
    html: Annotated[Path | None, _output("F", "Write a report as one web page.")] = None
    fail_under: Annotated[
        float | None, _output("PERCENT", "Exit with 1 if the adjusted score is lower.")
    ] = None

    def targets(self) -> list[Path | None]:
        return [self.csv, self.summary_csv, self.html]

    def check(self, source: Path, *more: Path | None) -> None:
        check_targets(source, *self.targets(), *more)
        if self.fail_under is not None and not 0 <= self.fail_under <= 100:
            raise InputError(
                f"--fail-under takes a percentage from 0 to 100, not {self.fail_under}."
            )

    def write_files(self, campaign: Campaign | ProjectCampaign, *more: Write) -> None:
        write_each(
            (self.csv, partial(write_csv, campaign)),
            (self.summary_csv, partial(write_operator_csv, campaign)),
            (self.html, partial(write_html, campaign)),
            *more,
        )

    def exit_if_under(self, campaign: Campaign | ProjectCampaign) -> None:
        if self.fail_under is None:
            return
        summary = campaign.summary()
        name, score, meaning = "adjusted score", summary.adjusted_score, _ADJUSTED
        if summary.pending:
            estimate = summary.estimate if _ran_out_of_time(campaign) else None
            name, meaning = "estimated score", _ESTIMATED
            score = estimate.value if estimate else None
        bar = f"{self.fail_under:g}%"
        if score is None:
            problem = f"The campaign is unfinished or has no score, so it does not reach {bar}."
        elif score < self.fail_under:
            problem = f"The {name}, {math.floor(100 * score) / 100:.2f}%, is under {bar}. {meaning}"
        else:
            return
        terminal.say(problem, "red", stderr=True)
        raise typer.Exit(Exit.SCORE_TOO_LOW)


@dataclass(frozen=True)
class CircuitOutputs(Outputs):
    matrix: Annotated[
        Path | None, _output("F", "Write the kill matrix: .csv, .png, .svg or .pdf.")
    ] = None

    def targets(self) -> list[Path | None]:
        return [*super().targets(), self.matrix]

    def check(self, source: Path, *more: Path | None) -> None:
        super().check(source, *more)
        if self.matrix and self.matrix.suffix.lower() != ".csv":
            picture_format(self.matrix)

    def write(self, campaign: Campaign, workers: Workers | None) -> None:
        """With no workers, only what takes no more simulation."""
        if self.json:
            terminal.show_json(campaign.summary().to_dict())
        else:
            terminal.show_results(campaign)
        matrix = [(self.matrix, partial(_write_matrix, campaign, workers))] if workers else []
        self.write_files(campaign, *matrix)


def _write_matrix(campaign: Campaign, workers: Workers, path: Path) -> None:
    matrix = matrix_with_progress(campaign, workers)
    if path.suffix.lower() == ".csv":
        write_matrix_csv(matrix, path)
    else:
        matrix_chart(matrix).save(path)


def write_each(*writes: Write) -> None:
    """A file that cannot be written does not cost the others."""
    failures = []
    for path, write in writes:
        try:
            if path:
                write(path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))


def _ran_out_of_time(campaign: Campaign | ProjectCampaign) -> bool:
    is_limited = isinstance(campaign, Campaign) and campaign.settings.time is not None
    return is_limited and campaign.summary().pending > 0


def check_targets(source: Path, *targets: Path | None) -> None:
    paths = [path for path in targets if path]
    for path in paths:
        check_writable(path)
    for first, second in itertools.combinations([source, *paths], 2):
        if first.resolve() == second.resolve() and (second.is_file() or not second.exists()):
            raise InputError(
                f"{second} is named twice, and would be written over. Choose another name."
            )


def run_and_report(campaign: Campaign, outputs: CircuitOutputs, explain: bool | None) -> None:
    with Workers() as workers:
        try:
            run_with_progress(campaign, workers, explain)
        except KeyboardInterrupt:
            workers.close()
            outputs.write(campaign, None)
            say_how_to_resume(campaign.path)
            raise
        ran_out = _ran_out_of_time(campaign)
        outputs.write(campaign, None if ran_out else workers)
    if ran_out:
        say_time_ran_out(campaign.path)
        if campaign.summary().score is None:
            terminal.show_notices(_NO_VERDICT)
        if outputs.matrix:
            terminal.show_notices(f"{outputs.matrix} is not written, as it needs every verdict.")
    outputs.exit_if_under(campaign)


def say_how_to_resume(saved: Path | None) -> None:
    if saved:
        terminal.show_notices(f"Interrupted. `qcrmut resume` goes on with {saved}.")


def run_with_progress(campaign: Campaign, workers: Workers, explain: bool | None) -> None:
    terminal.show_notices(
        *loading_notices(campaign.circuit, campaign.settings), *campaign.plan.notices
    )
    deadline = command_deadline(campaign.settings.time)
    _judge_with_progress(campaign, workers, deadline)
    if explain or (explain is None and not deadline.is_set() and is_quick_to_explain(campaign)):
        cancel = None if explain else deadline
        with terminal.progress("Explaining survivors") as progress:
            campaign.explain(workers=workers, cancel=cancel, progress=progress)


def _judge_with_progress(campaign: Campaign, workers: Workers, deadline: Deadline) -> None:
    done = len(campaign) - campaign.summary().pending
    first: tuple[float, int] | None = None
    is_measuring = campaign.settings.time is None
    with (
        terminal.progress("Mutants", deadline=deadline) as progress,
        contextlib.closing(campaign.stream(workers, deadline)) as batches,
    ):
        for rows in batches:
            done += len(rows)
            progress(done, len(campaign))
            first = first or (time.monotonic(), done)
            seconds, mutants = time.monotonic() - first[0], done - first[1]
            if is_measuring and seconds > _MEASURING_SECONDS and mutants >= _MEASURED_MUTANTS:
                is_measuring = False
                _warn_if_long((len(campaign) - done) * seconds / mutants)


def _warn_if_long(seconds_left: float) -> None:
    if seconds_left > LONG_SECONDS:
        terminal.show_notices(
            f"At this rate, expect {format_duration(seconds_left)} more. "
            f"Ctrl-C stops with an estimate, and so does --time {OFFERED_SECONDS}s."
        )


def matrix_with_progress(campaign: Campaign, workers: Workers) -> KillMatrix:
    with terminal.progress("Kill matrix") as progress:
        matrix = kill_matrix(campaign, workers=workers, progress=progress)
    terminal.say(describe_matrix(matrix), stderr=True)
    return matrix
