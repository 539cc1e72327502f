"""The commands that make a suite: strengthen, minimise and suite."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.guarding import accepted, find_changes, recorded
from qcrmut_engine.campaign.settings import Settings, with_suite
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import parse_numbers, plural
from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.options import File, Options
from qcrmut_engine.cli.outputs import (
    Json,
    check_targets,
    matrix_with_progress,
    run_with_progress,
    write_each,
)
from qcrmut_engine.cli.shared_options import in_panel, with_options
from qcrmut_engine.errors import InputError
from qcrmut_engine.improving.strengthening import Strengthened, limits_of, record_tests, strengthen
from qcrmut_engine.reports.pytest_file import write_pytest
from qcrmut_engine.suite.candidates import Limits
from qcrmut_engine.suite.file import record_of, save_suite
from qcrmut_engine.suite.fitting import fitted
from qcrmut_engine.suite.test import Test
from qcrmut_engine.suite.wording import describe_test
from qcrmut_engine.workers.local import Workers

commands = typer.Typer()

_OUT = typer.Option(metavar="SUITE.json", help="Where to save the suite.")
Out = Annotated[Path, _OUT]
Pytest = Annotated[Path | None, typer.Option(metavar="F.py", help="Export the suite for pytest.")]
_limit, _update = in_panel("Limits on new tests"), in_panel("Updating --suite, or writing --out")


@commands.command("strengthen")
@with_options(options=Options)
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
    _check(file, options, out, pytest)
    campaign = options.campaign(file)
    own = limits_of(options.settings())
    limits = Limits(
        prepare=own.prepare if may_prepare is None else parse_numbers(may_prepare),
        measure=own.measure if may_measure is None else parse_numbers(may_measure),
        bases=bases.upper().replace(",", ""),
        superposed=not basis_inputs,
        shots=own.shots if max_shots is None else max_shots,
    ).checked(campaign.circuit)
    with options.suggesting(campaign.circuit), Workers() as workers:
        run_with_progress(campaign, workers, explain=None)
        with terminal.progress("Trying tests") as progress:
            result = strengthen(campaign, limits, workers=workers, progress=progress)
            record_tests(result.after, 0, workers, None)
        _show_strengthening(result, json)
        _save_suite(campaign, result.after.tests, out, pytest, workers)


def _show_strengthening(result: Strengthened, as_json: bool) -> None:
    if as_json:
        before, after = result.before.summary().to_dict(), result.after.summary().to_dict()
        added = [record_of(test) for test in result.tests]
        terminal.show_json(
            {"tests_added": len(added), "added": added, "before": before, "after": after}
        )
    else:
        terminal.show_strengthening(result)


@commands.command("minimise")
@with_options(options=Options)
def _minimise(
    file: File, options: Options, out: Out, pytest: Pytest = None, json: Json = False
) -> None:
    """Keep a few of the tests that kill all that the whole suite does."""
    _check(file, options, out, pytest)
    campaign = options.campaign(file)
    with options.suggesting(campaign.circuit), Workers() as workers:
        run_with_progress(campaign, workers, explain=False)
        matrix = matrix_with_progress(campaign, workers)
        kept = matrix.minimised()
        if json:
            idle = [campaign.tests[number].name for number in matrix.idle_tests()]
            terminal.show_json(
                {"tests_before": len(campaign.tests), "tests_after": len(kept), "idle_tests": idle}
            )
        _save_suite(campaign, kept, out, pytest, workers)


@commands.command("suite")
@with_options(options=Options)
def _suite(
    file: File,
    options: Options,
    out: Annotated[Path | None, _OUT] = None,
    pytest: Pytest = None,
    fit: Annotated[bool, _update(None, "Fit the tests to the circuit's qubits.", "--fit")] = False,
    accept: Annotated[
        bool, _update(None, "Replace the recorded values that changed.", "--accept")
    ] = False,
    record: Annotated[
        bool, _update(None, "Record the output for tests that have none.", "--record")
    ] = False,
) -> None:
    """List the tests, save them, or export them for pytest. Runs no mutant."""
    if (fit or accept) and not options.suite:
        raise InputError("--fit and --accept change a saved suite. Name it with --suite.")
    if record and not (options.suite or out):
        raise InputError("--record needs a file to write. Name it with --suite or --out.")
    if (fit or accept or record) and options.suite:
        out = out or Path(options.suite)
    _check(file, options, out, pytest)
    circuit, settings = options.read(file, may_misfit=fit)
    if fit:
        result = fitted(settings.suite or (), circuit)
        terminal.say(result.account)
        settings = with_suite(settings, result.tests)
    if accept:
        settings = _accepting(circuit, settings)
    if record:
        settings = with_suite(settings, recorded(circuit, settings, settings.tests(circuit)))
    tests = settings.tests(circuit)
    with options.suggesting(circuit):
        write_each(
            (out, partial(save_suite, tests)), (pytest, partial(write_pytest, circuit, settings))
        )
    if not out and not pytest:
        for number, test in enumerate(tests, 1):
            terminal.say(f"{number:>4}  {describe_test(test.name)}")


def _accepting(circuit: Circuit, settings: Settings) -> Settings:
    changes = find_changes(circuit, settings)
    for change in changes:
        terminal.say(f"{change.number + 1:>4}  {describe_test(change.test.name)}: {change.words}")
    if changes:
        terminal.say(f"Accepted the new values of {plural(len(changes), 'test')}.")
    else:
        terminal.say("No recorded value has changed.")
    return with_suite(settings, accepted(settings.tests(circuit), changes))


def _check(file: Path, options: Options, *targets: Path | None) -> None:
    options.refuse_time()
    if options.tests is not None:
        raise InputError(
            "pytest tests are code, and cannot be listed, added to or cut down as a suite. "
            "Leave out --tests, or use qcrmut run --matrix to see which of them kill nothing."
        )
    for source in options.sources(file):
        check_targets(source, *targets)


def _save_suite(
    campaign: Campaign, tests: Sequence[Test], out: Path, pytest: Path | None, workers: Workers
) -> None:
    settings = with_suite(campaign.settings, tests)
    write_each(
        (out, partial(save_suite, tests)),
        (pytest, partial(write_pytest, campaign.circuit, settings, workers=workers)),
    )
