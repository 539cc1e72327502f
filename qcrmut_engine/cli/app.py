"""The commands, and their exit codes."""

import contextlib
import io
import sys
import traceback
from enum import IntEnum
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.plan import plan
from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.options import Options, with_options
from qcrmut_engine.errors import BaselineError, QCRMutError
from qcrmut_engine.files import check_writable
from qcrmut_engine.reports.table import write_csv


class Exit(IntEnum):
    BAD_INPUT = 2
    BASELINE_FAILED = 4
    BUG = 70
    INTERRUPTED = 130


app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A Python (which is run), OpenQASM or QPY file.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Csv = Annotated[Path | None, typer.Option(metavar="F", help="Write a row for each mutant.")]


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
    settings = options.settings()
    circuit = options.load(file)
    result = plan(circuit, settings)
    terminal.show_notices((*circuit.notices, *result.notices))
    if json:
        terminal.show_json(result.to_dict())
    else:
        terminal.show_plan(circuit, result)


@app.command("run")
@with_options
def _run(file: File, options: Options, json: Json = False, csv: Csv = None) -> None:
    """Run a campaign, and show which mutants survive."""
    settings = options.settings()
    if csv:
        check_writable(csv)
    campaign = Campaign(options.load(file), settings)
    terminal.show_notices((*campaign.circuit.notices, *campaign.plan.notices))
    interrupted = False
    try:
        with (
            terminal.progress("Mutants", len(campaign)) as advance,
            contextlib.closing(campaign.stream()) as batches,
        ):
            for rows in batches:
                advance(len(rows))
    except KeyboardInterrupt:
        interrupted = True
    if json:
        terminal.show_json(campaign.summary().to_dict())
    else:
        terminal.show_results(campaign)
    if csv:
        write_csv(campaign, csv)
    if interrupted:
        raise typer.Exit(Exit.INTERRUPTED)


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
