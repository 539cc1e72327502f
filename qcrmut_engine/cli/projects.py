"""The command that scores a project's own tests."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from qcrmut_engine.circuits.notation import parse_duration, parse_seed
from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.options import EXAMPLE_PROJECT, Count, Text, Texts, parsed, words
from qcrmut_engine.cli.outputs import Save
from qcrmut_engine.cli.project_outputs import ProjectOutputs, run_and_report_project
from qcrmut_engine.cli.shared_options import in_panel, with_options
from qcrmut_engine.cli.time_limit import Time
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.examples import example_project
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.config import configured
from qcrmut_engine.project.patch import PROJECT_OPERATORS
from qcrmut_engine.project.saving import save_project
from qcrmut_engine.storage.file import check_replaceable

commands = typer.Typer()

_FOR_PYTEST = "qcrmut.pytest_arguments"
_project, _mutants, _running, _output = map(in_panel, ("Project", "Mutants", "Running", "Output"))


@dataclass(frozen=True)
class ProjectOptions:
    source: Annotated[
        Texts, _project("PATH", "A file or folder to mutate. Default: all but tests.")
    ] = None
    python: Annotated[Text, _project("EXE", "Runs the tests. Default: the project's .venv.")] = None
    changed_since: Annotated[
        Text, _project("REV", "Mutate only the lines changed since this git revision.")
    ] = None
    seed: Annotated[Text, _mutants("S", "An integer or a decimal. Default: 1.")] = None
    mutants: Annotated[Count, _mutants("N", "The budget. Default: enough for every line.")] = None
    exhaustive: Annotated[
        bool | None, _mutants(None, "Run every possible mutant.", "--exhaustive/--no-exhaustive")
    ] = None
    operators: Annotated[Text, _mutants("LIST", f"Default: {', '.join(PROJECT_OPERATORS)}.")] = None
    jobs: Annotated[Count, _running("N", "Mutants at a time. Default: one a core.")] = None
    time: Time = None

    def given(self, folder: Path) -> dict[str, object]:
        """By the names of the settings, with None for a flag that is not given."""
        return {
            "sources": [_as_typed(path, folder) for path in self.source or ()] or None,
            "python": self.python and _as_typed(self.python, folder),
            "changed_since": self.changed_since,
            "seed": parsed(self.seed, parse_seed),
            "mutants": self.mutants,
            "exhaustive": self.exhaustive,
            "operators": parsed(self.operators, words),
            "jobs": self.jobs,
            "time": parsed(self.time, parse_duration),
        }


class _WithPytestArguments(TyperCommand):
    """Sets aside what follows `--`, or the first of it would be taken for the folder."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if "--" in args:
            at = args.index("--")
            args, ctx.meta[_FOR_PYTEST] = args[:at], args[at + 1 :]
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- PYTEST_ARGUMENTS]"]


@commands.command(cls=_WithPytestArguments)
@with_options(options=ProjectOptions, outputs=ProjectOutputs)
def project(
    context: typer.Context,
    options: ProjectOptions,
    outputs: ProjectOutputs,
    folder: Annotated[
        Path,
        typer.Argument(metavar="FOLDER", help=f"Where pytest is run, or {EXAMPLE_PROJECT}."),
    ] = Path(),
    save: Save = None,
    explain: Annotated[
        bool | None,
        _output(
            None, "Explain the survivors. Default: as --time allows.", "--explain/--no-explain"
        ),
    ] = None,
) -> None:
    """Score a project's own tests against faults in its source. This runs its code.

    Options win over the table tool.qcrmut of its pyproject.toml.
    """
    folder = _located(folder)
    given = options.given(folder) | {
        "pytest_arguments": context.meta.get(_FOR_PYTEST),
        "fail_under": outputs.fail_under,
    }
    settings, fail_under, dismissals = configured(folder, given)
    outputs = replace(outputs, fail_under=fail_under)
    outputs.check(folder, save)
    outputs.check_spares(folder)
    if save:
        check_replaceable(save)
    campaign = ProjectCampaign(folder, settings)
    for mutant, note in dismissals.items():
        campaign.dismiss(mutant, note)
    if save:
        save_project(campaign, save)
    try:
        run_and_report_project(campaign, outputs, explain)
    finally:
        if not options.source:  # which may leave out the file of a dismissed mutant
            _show_stale_dismissals(campaign)


def _located(folder: Path) -> Path:
    if str(folder).startswith("example:") and not os.path.lexists(folder):
        if str(folder) != EXAMPLE_PROJECT:
            raise InputError(
                f"{folder} is not a project. Use {EXAMPLE_PROJECT}, or qcrmut run for a circuit."
            )
        folder = example_project()
    if folder.is_file():
        command = "resume or qcrmut report" if folder.suffix.lower() == ".qcrmut" else "run"
        raise InputError(f"{folder} is a file. Give a project's folder, or use qcrmut {command}.")
    return folder.expanduser().resolve()


def _as_typed(path: str, folder: Path) -> str:
    """A path counts from the project's folder, or failing that from where the command is typed."""
    is_from_here = not os.path.lexists(folder / path) and os.path.lexists(path)
    return str(Path(path).absolute()) if is_from_here else path


def _show_stale_dismissals(campaign: ProjectCampaign) -> None:
    """Only a run of every possible mutant can tell."""
    settings = campaign.settings
    is_narrowed = settings.changed_since or settings.operators != tuple(PROJECT_OPERATORS)
    if is_narrowed or not campaign.tests or len(campaign) < campaign.summary().space["total"]:
        return
    for name in sorted(campaign.notes.keys() - {mutant.id for mutant in campaign.mutants()}):
        terminal.show_notices(
            f"'{name}' is dismissed, but names no mutant any more. "
            "Take it out of [tool.qcrmut.dismiss] in pyproject.toml."
        )
