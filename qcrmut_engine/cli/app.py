"""The command line's application, and the commands that plan and run a campaign."""

import codecs
import io
import sys
import traceback
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer

from qcrmut_engine.campaign.notices import loading_notices
from qcrmut_engine.campaign.timing import measured_plan
from qcrmut_engine.cli import projects, saved_campaigns, studies, suites, terminal
from qcrmut_engine.cli.options import EXAMPLE_PROJECT, File, Options
from qcrmut_engine.cli.outputs import CircuitOutputs, Exit, Explain, Json, Save, run_and_report
from qcrmut_engine.cli.shared_options import with_options
from qcrmut_engine.errors import BaselineError, QCRMutError
from qcrmut_engine.loading.examples import examples
from qcrmut_engine.storage.file import check_replaceable
from qcrmut_engine.storage.saving import save_campaign

_NEAREST = "qcrmut-nearest"
_IN_ASCII = {"⟩": ">", "−": "-"}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.add_typer(projects.commands)
app.add_typer(suites.commands)
app.add_typer(saved_campaigns.commands)
app.add_typer(studies.commands)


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
@with_options(options=Options)
def _plan(file: File, options: Options, json: Json = False) -> None:
    """Show the space, the budget and its split. A long campaign is timed on a few mutants."""
    circuit, settings = options.read(file)
    result = measured_plan(circuit, settings)
    terminal.show_notices(*loading_notices(circuit, settings), *result.notices)
    if json:
        terminal.show_json(result.to_dict())
    else:
        terminal.show_plan(circuit, result)


@app.command("run")
@with_options(outputs=CircuitOutputs, options=Options)
def _run(
    file: File,
    options: Options,
    outputs: CircuitOutputs,
    save: Save = None,
    explain: Explain = None,
) -> None:
    """Run a campaign, and show which mutants survive and why."""
    suite = [Path(options.suite)] if options.suite else []
    for source in (*options.sources(file), *suite):
        outputs.check(source, save)
    if save:
        check_replaceable(save)
    campaign = options.campaign(file)
    if save:
        save_campaign(campaign, save)
    with options.suggesting(campaign.circuit):
        run_and_report(campaign, outputs, explain)


@app.command("examples")
def _examples() -> None:
    """List the bundled circuits. Use one in place of a file, as example:ghz."""
    for example in examples():
        terminal.say(f"example:{example.name:<20} {example.summary}")
    terminal.say(f"{EXAMPLE_PROJECT:<28} An adder with weak tests, for qcrmut project.")


def _with_bare_flags(root: Any) -> Any:
    """Newer Typer lists each flag, even its own --help, as if it took a `<bool>`."""
    for command in (root, *root.commands.values()):
        for parameter in command.get_params(typer.Context(command)):
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
    return root


def _nearest(error: UnicodeError) -> tuple[str, int]:
    """A legacy code page has no π, and no letters for a state."""
    assert isinstance(error, UnicodeEncodeError)
    return _IN_ASCII.get(error.object[error.start], "?"), error.start + 1


def run_command(arguments: list[str] | None) -> None:
    codecs.register_error(_NEAREST, _nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_NEAREST)
    try:
        _with_bare_flags(typer.main.get_command(app))(arguments, prog_name="qcrmut")
    except QCRMutError as error:
        terminal.show_error(str(error))
        sys.exit(Exit.BASELINE_FAILED if isinstance(error, BaselineError) else Exit.BAD_INPUT)
    except Exception:
        traceback.print_exc()
        terminal.show_error("This is a bug in QCRMut. Please report it with the lines above.")
        sys.exit(Exit.BUG)
