"""The commands that work on a saved campaign."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from qcrmut_engine.campaign.selection import Selection
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.outputs import Explain, Outputs, run_and_report
from qcrmut_engine.cli.shared_options import with_options
from qcrmut_engine.errors import InputError
from qcrmut_engine.reports.mutant_files import export_mutants
from qcrmut_engine.storage.saving import detach, open_campaign
from qcrmut_engine.workers.local import Workers
from qcrmut_engine.writing.languages import circuit_code

commands = typer.Typer()

Saved = Annotated[Path, typer.Argument(metavar="F.qcrmut", help="A saved campaign.")]
MutantId = Annotated[str, typer.Argument(metavar="ID", help="A mutant's id, as in the CSV.")]
_STATUSES = ("survived", "killed", "error", "pending", "dismissed")


@commands.command()
@with_options(outputs=Outputs)
def resume(
    file: Saved,
    outputs: Outputs,
    explain: Explain = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Worker processes.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster.")
    ] = None,
) -> None:
    """Run the mutants of a saved campaign that have no verdict yet."""
    outputs.check(file)
    campaign = open_campaign(file)
    campaign.settings = replace(campaign.settings, jobs=jobs, scheduler=scheduler)
    run_and_report(campaign, outputs, explain)


@commands.command()
@with_options(outputs=Outputs)
def report(file: Saved, outputs: Outputs) -> None:
    """Show or export the results of a saved campaign."""
    outputs.check(file)
    campaign = open_campaign(file)
    with Workers() as workers:
        outputs.write(campaign, workers)
    outputs.exit_if_under(campaign)


@commands.command()
def show(
    file: Saved,
    mutant: MutantId,
    code: Annotated[
        str | None, typer.Option(metavar="LANGUAGE", help="Print it in python, qasm2 or qasm3.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show one mutant: its change, its verdict, and the test that would kill it."""
    campaign = open_campaign(file)
    detach(campaign)  # looking changes nothing
    row = campaign.find(mutant)
    if code:
        print(circuit_code(campaign.mutant(row).mutation.apply(campaign.circuit), code), end="")
        return
    campaign.explain([row])
    terminal.show_mutant(campaign, campaign.mutant(row), json)


@commands.command()
def dismiss(
    file: Saved,
    mutant: MutantId,
    note: Annotated[
        str | None, typer.Argument(help="Why. Without one, the mutant is taken back.")
    ] = None,
) -> None:
    """Leave a mutant of a saved campaign out of the adjusted score."""
    campaign = open_campaign(file)
    campaign.dismiss(campaign.find(mutant), note)
    terminal.say(f"{mutant} is not dismissed." if note is None else f"{mutant} is dismissed.")


@commands.command()
def export(
    file: Saved,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the files go.")],
    mutants: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Default: all.")
    ] = None,
    form: Annotated[
        str, typer.Option("--format", metavar="NAME", help="qasm2, qasm3 or qpy.")
    ] = "qasm2",
    status: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only these, such as survived.")
    ] = None,
) -> None:
    """Write the mutants of a saved campaign as files, with an index."""
    if status not in (None, *_STATUSES):
        raise InputError(f"There is no status '{status}'. Choose from {', '.join(_STATUSES)}.")
    campaign = open_campaign(file)
    rows = set(campaign.select(Selection(status=status)).tolist())
    if mutants:
        rows &= {campaign.find(mutant) for mutant in mutants}
    with terminal.progress("Writing") as progress:
        count = export_mutants(campaign, folder, form, sorted(rows), progress=progress)
    terminal.say(f"Wrote {plural(count, 'mutant')} to {folder}.")
