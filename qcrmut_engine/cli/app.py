"""The commands, and their exit codes."""

import contextlib
import io
import sys
import traceback
from collections.abc import Sequence
from enum import IntEnum
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.matrix import KillMatrix, kill_matrix
from qcrmut_engine.campaign.plan import plan
from qcrmut_engine.campaign.settings import with_suite
from qcrmut_engine.campaign.strengthening import limits_of, strengthen
from qcrmut_engine.circuits.notation import parse_numbers
from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.options import Options, in_panel, with_options
from qcrmut_engine.errors import BaselineError, QCRMutError
from qcrmut_engine.execution.workers import Workers
from qcrmut_engine.files import check_writable
from qcrmut_engine.reports.charts import picture_format
from qcrmut_engine.reports.plots import matrix_chart
from qcrmut_engine.reports.pytest_file import write_pytest
from qcrmut_engine.reports.table import write_csv, write_matrix_csv
from qcrmut_engine.reports.words import describe_matrix, format_duration
from qcrmut_engine.suite.candidates import Limits
from qcrmut_engine.suite.file import record_of, save_suite
from qcrmut_engine.suite.test import Test


class Exit(IntEnum):
    """Typer itself gives 130 for Ctrl-C."""

    BAD_INPUT = 2
    BASELINE_FAILED = 4
    BUG = 70


_LONG_SECONDS = 600

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A Python (which is run), OpenQASM or QPY file.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Csv = Annotated[Path | None, typer.Option(metavar="F", help="Write a row for each mutant.")]


Explain = Annotated[
    bool | None,
    typer.Option(
        "--explain/--no-explain",
        help="Explain the survivors. Default: if it is quick.",
        show_default=False,
    ),
]
_OUT = typer.Option(metavar="SUITE.json", help="Where to save the suite.")
Out = Annotated[Path, _OUT]
Pytest = Annotated[Path | None, typer.Option(metavar="F.py", help="Export the suite for pytest.")]
_limit = in_panel("Limits on new tests")


def _show_version(asked: bool) -> None:
    if asked:
        terminal.say(f"qcrmut {version('qcrmut')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Mutation testing of quantum circuits."""


@app.command("plan")
@with_options
def _plan(file: File, options: Options, json: Json = False) -> None:
    """Show the space, the budget and its split. Runs nothing."""
    circuit, settings = options.read(file)
    result = plan(circuit, settings)
    terminal.show_notices((*circuit.notices, *result.notices))
    if json:
        terminal.show_json(result.to_dict())
    else:
        terminal.show_plan(circuit, result)


@app.command("run")
@with_options
def _run(
    file: File,
    options: Options,
    json: Json = False,
    csv: Csv = None,
    matrix: Annotated[
        Path | None,
        typer.Option(metavar="F", help="Write the kill matrix: .csv, .png, .svg or .pdf."),
    ] = None,
    explain: Explain = None,
) -> None:
    """Run a campaign, and show which mutants survive and why."""
    _check_targets(csv, matrix)
    if matrix and matrix.suffix.lower() != ".csv":
        picture_format(matrix)
    campaign = options.campaign(file)
    with Workers() as workers:
        try:
            _judge(campaign, workers, explain)
        except KeyboardInterrupt:
            _report(campaign, json, csv)
            raise
        _report(campaign, json, csv)
        if matrix:
            kills = _kill_matrix(campaign, workers)
            if matrix.suffix.lower() == ".csv":
                write_matrix_csv(kills, matrix)
            else:
                matrix_chart(kills).save(matrix)


@app.command("strengthen")
@with_options
def _strengthen(
    file: File,
    options: Options,
    out: Out,
    pytest: Pytest = None,
    json: Json = False,
    may_prepare: Annotated[str | None, _limit("2,3", "Default: --input-qubits, or all.")] = None,
    may_measure: Annotated[str | None, _limit("0,1", "Default: --measure, or all.")] = None,
    bases: Annotated[str, _limit("XYZ", "The bases to measure in. Default: all.")] = "XYZ",
    basis_inputs: Annotated[bool, _limit(None, "No superposed inputs.", "--basis-inputs")] = False,
    max_shots: Annotated[int | None, _limit("N", "Default: --shots, or the shot rule.")] = None,
) -> None:
    """Add a few tests that kill every survivor that can be killed."""
    _check_targets(out, pytest)
    campaign = options.campaign(file)
    own = limits_of(options.settings())
    limits = Limits(
        prepare=own.prepare if may_prepare is None else parse_numbers(may_prepare),
        measure=own.measure if may_measure is None else parse_numbers(may_measure),
        bases=bases.upper().replace(",", ""),
        superposed=not basis_inputs,
        shots=own.shots if max_shots is None else max_shots,
    ).checked(campaign.circuit)
    with Workers() as workers:
        _judge(campaign, workers, None)
        with terminal.progress("Trying tests") as progress:
            result = strengthen(campaign, limits, workers=workers, progress=progress)
        _save_suite(campaign, result.after.tests, out, pytest, workers)
    if json:
        sides = {
            "before": result.before.summary().to_dict(),
            "after": result.after.summary().to_dict(),
        }
        tests = [record_of(test) for test in result.tests]
        terminal.show_json({"tests_added": len(tests), "added": tests, **sides})
    else:
        terminal.show_strengthening(result)


@app.command("minimise")
@with_options
def _minimise(
    file: File, options: Options, out: Out, pytest: Pytest = None, json: Json = False
) -> None:
    """Keep a few of the tests that kill all that the whole suite does."""
    _check_targets(out, pytest)
    campaign = options.campaign(file)
    with Workers() as workers:
        _judge(campaign, workers, False)
        matrix = _kill_matrix(campaign, workers)
        _save_suite(campaign, kept := matrix.minimised(), out, pytest, workers)
    if json:
        idle = [campaign.tests[number].name for number in matrix.idle_tests()]
        terminal.show_json(
            {"tests_before": len(campaign.tests), "tests_after": len(kept), "idle_tests": idle}
        )


@app.command("suite")
@with_options
def _suite(
    file: File,
    options: Options,
    out: Annotated[Path | None, _OUT] = None,
    pytest: Pytest = None,
) -> None:
    """List the tests, save them, or export them for pytest. Runs no mutant."""
    _check_targets(out, pytest)
    circuit, settings = options.read(file)
    tests = settings.tests(circuit)
    if out:
        save_suite(tests, out)
    if pytest:
        write_pytest(circuit, settings, pytest)
    for number, test in enumerate(() if out or pytest else tests, 1):
        terminal.say(f"{number:>4}  {test.name}")


def _check_targets(*paths: Path | None) -> None:
    for path in filter(None, paths):
        check_writable(path)


def _judge(campaign: Campaign, workers: Workers, explain: bool | None) -> None:
    terminal.show_notices((*campaign.circuit.notices, *campaign.plan.notices))
    if (seconds := campaign.plan.expected_seconds) > _LONG_SECONDS:
        terminal.show_notices(
            [f"Expect {format_duration(seconds)}. Fewer --mutants or --inputs take less."]
        )
    done = len(campaign) - campaign.summary().pending
    with (
        terminal.progress("Mutants") as progress,
        contextlib.closing(campaign.stream(workers)) as batches,
    ):
        for rows in batches:
            progress(done := done + len(rows), len(campaign))
    if campaign.quick_to_explain if explain is None else explain:
        with terminal.progress("Explaining survivors") as progress:
            campaign.explain(workers=workers, progress=progress)


def _report(campaign: Campaign, json: bool, csv: Path | None) -> None:
    if csv:
        write_csv(campaign, csv)
    if json:
        terminal.show_json(campaign.summary().to_dict())
    else:
        terminal.show_results(campaign)


def _kill_matrix(campaign: Campaign, workers: Workers) -> KillMatrix:
    with terminal.progress("Kill matrix") as progress:
        matrix = kill_matrix(campaign, workers=workers, progress=progress)
    terminal.say(describe_matrix(matrix), stderr=True)
    return matrix


def _save_suite(
    campaign: Campaign, tests: Sequence[Test], out: Path, pytest: Path | None, workers: Workers
) -> None:
    save_suite(tests, out)
    if pytest:
        write_pytest(
            campaign.circuit, with_suite(campaign.settings, tests), pytest, workers=workers
        )


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page has no π
    try:
        app(arguments, prog_name="qcrmut")
    except QCRMutError as error:
        terminal.show_error(str(error))
        sys.exit(Exit.BASELINE_FAILED if isinstance(error, BaselineError) else Exit.BAD_INPUT)
    except Exception:
        traceback.print_exc()
        terminal.show_error("This is a bug in QCRMut. Please report it with the lines above.")
        sys.exit(Exit.BUG)
