"""The commands that work on a saved campaign."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.selection import Selection
from qcrmut_engine.circuits.notation import parse_duration, plural
from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.options import parsed
from qcrmut_engine.cli.outputs import CircuitOutputs, Explain, run_and_report
from qcrmut_engine.cli.project_outputs import ProjectOutputs, run_and_report_project
from qcrmut_engine.cli.project_terminal import show_project_mutant
from qcrmut_engine.cli.shared_options import with_options
from qcrmut_engine.cli.time_limit import Time
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.digests import changed_files
from qcrmut_engine.project.campaign import ProjectCampaign, changed_tests
from qcrmut_engine.project.saving import is_project_file, open_project
from qcrmut_engine.reports.mutant_files import export_mutants
from qcrmut_engine.storage.saving import detach, open_campaign
from qcrmut_engine.workers.local import Workers
from qcrmut_engine.writing.languages import circuit_code

commands = typer.Typer()

Saved = Annotated[Path, typer.Argument(metavar="F.qcrmut", help="A saved campaign.")]
MutantId = Annotated[str, typer.Argument(metavar="ID", help="A mutant's id, as in the CSV.")]
_STATUSES = ("survived", "killed", "error", "pending", "dismissed")


@dataclass(frozen=True)
class SavedOutputs(ProjectOutputs, CircuitOutputs):
    """Those of both kinds of campaign, since only the file says which it is."""

    def open(self, file: Path) -> Campaign | ProjectCampaign:
        self.check(file)
        campaign = _open(file)
        if isinstance(campaign, ProjectCampaign):
            _refuse(campaign, file, matrix=self.matrix)
            self.check_spares(campaign.folder)
        else:
            _refuse(campaign, file, stryker=self.stryker, annotations=self.annotations)
        if changed := _changed_since(campaign):
            terminal.show_notices(
                f"{changed[0]} has changed since {file.name} was made. "
                "Its results are not of the files as they are now."
            )
        return campaign


def _open(file: Path) -> Campaign | ProjectCampaign:
    return open_project(file) if is_project_file(file) else open_campaign(file)


def _changed_since(campaign: Campaign | ProjectCampaign) -> list[str]:
    if isinstance(campaign, ProjectCampaign):
        is_here = campaign.folder.is_dir()
        return [*campaign.changed_sources(), *changed_tests(campaign)] if is_here else []
    source = campaign.circuit.source
    changed = changed_files(source.files) if source else {}
    return [Path(file).name for file, digest in changed.items() if digest]


def _refuse(campaign: Campaign | ProjectCampaign, file: Path, **options: object) -> None:
    """For the options that only the other kind of campaign has."""
    own, other = (
        ("circuit", "project") if isinstance(campaign, Campaign) else ("project", "circuit")
    )
    for name, value in options.items():
        if value:
            raise InputError(
                f"--{name} is for a {other}, and {file.name} is a {own}'s campaign. Leave it out."
            )


@commands.command()
@with_options(outputs=SavedOutputs)
def resume(
    file: Saved,
    outputs: SavedOutputs,
    explain: Explain = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Worker processes.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster.")
    ] = None,
    time: Time = None,
) -> None:
    """Run the mutants of a saved campaign that have no verdict yet."""
    seconds = parsed(time, parse_duration)
    campaign = outputs.open(file)
    if isinstance(campaign, ProjectCampaign):
        _refuse(campaign, file, scheduler=scheduler)
        campaign.settings = replace(campaign.settings, jobs=jobs, time=seconds)
        run_and_report_project(campaign, outputs, explain)
    else:
        campaign.settings = replace(campaign.settings, jobs=jobs, scheduler=scheduler, time=seconds)
        run_and_report(campaign, outputs, explain)


@commands.command()
@with_options(outputs=SavedOutputs)
def report(file: Saved, outputs: SavedOutputs) -> None:
    """Show or export the results of a saved campaign."""
    campaign = outputs.open(file)
    if isinstance(campaign, ProjectCampaign):
        terminal.show_notices(*campaign.notices)
        outputs.write_project(campaign)
        outputs.exit_if_project_is_under(campaign)
        return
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
    campaign = _open(file)
    row = campaign.find(mutant)
    if isinstance(campaign, ProjectCampaign):
        _show_patch(campaign, row, code, json)
        return
    detach(campaign)  # looking changes nothing
    if code:
        print(circuit_code(campaign.mutant(row).mutation.apply(campaign.circuit), code), end="")
        return
    campaign.explain([row])
    terminal.show_mutant(campaign, campaign.mutant(row), json)


def _show_patch(campaign: ProjectCampaign, row: int, code: str | None, as_json: bool) -> None:
    mutant = campaign.mutant(row)
    if code is None:
        show_project_mutant(campaign, mutant, as_json)
    elif code == "python":
        print(mutant.patch.apply(campaign.sources[mutant.patch.file]), end="")
    else:
        raise InputError("A project's mutant is a patched Python file. Use --code python.")


@commands.command()
def dismiss(
    file: Saved,
    mutant: MutantId,
    note: Annotated[
        str | None, typer.Argument(help="Why. Without one, the mutant is taken back.")
    ] = None,
) -> None:
    """Leave a mutant of a saved campaign out of the adjusted score."""
    campaign = _open(file)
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
    campaign = _open(file)
    if isinstance(campaign, ProjectCampaign):
        raise InputError(
            f"{file.name} is a project's campaign, whose mutants are patches and not circuits. "
            "qcrmut report --csv lists them, and qcrmut show --code python prints a patched file."
        )
    rows = set(campaign.select(Selection(status=status)).tolist())
    if mutants:
        rows &= {campaign.find(mutant) for mutant in mutants}
    with terminal.progress("Writing") as progress:
        count = export_mutants(campaign, folder, form, sorted(rows), progress=progress)
    terminal.say(f"Wrote {plural(count, 'mutant')} to {folder}.")
