"""The study command."""

import re
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.options import Options
from qcrmut_engine.cli.outputs import Json, Write, check_targets, write_each
from qcrmut_engine.cli.shared_options import in_panel, with_options
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import check_writable, file_stem
from qcrmut_engine.reports.studies import study_chart, study_tables, write_study_csv
from qcrmut_engine.studies.study import Study, study

commands = typer.Typer()

_output = in_panel("Output")
_CIRCUIT_SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".qpy")
_SHOWN_PAIRS = 30


@commands.command("study")
@with_options(options=Options)
def _study(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Circuits, or folders of OpenQASM and QPY files."),
    ],
    options: Options,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="How many: whole and decimal in turn.")
    ] = 20,
    json: Json = False,
    csv: Annotated[
        Path | None, _output("F", "Write a row for each circuit, configuration and seed.")
    ] = None,
    figures: Annotated[
        Path | None, _output("FOLDER", "Write the plots there, as PNG and PDF.")
    ] = None,
) -> None:
    """Measure how well samples stand for the whole space, over samplers and seeds."""
    options.refuse_time()
    if options.dismiss or options.no_reduction:
        raise InputError(
            "A study scores every mutant, with reduction and without. "
            "Leave out --dismiss and --no-reduction."
        )
    paths = [path for file in files for path in _circuits_in(file)]
    for path in paths:
        for source in options.sources(path):
            check_targets(source, csv)
    if figures:
        _make_folder(figures)
    subjects = [options.read(path) for path in paths]
    if figures:
        for figure, _ in _figures(figures, [circuit.name for circuit, _ in subjects]):
            check_writable(figure)
    suggesting = options.suggesting(subjects[0][0]) if len(subjects) == 1 else nullcontext()
    cancel = threading.Event()
    handler = signal.signal(signal.SIGINT, lambda *_: cancel.set())  # keeps the circuits done
    try:
        with suggesting, terminal.progress("Study", counted=False) as progress:
            result = study(subjects, seeds, cancel=cancel, progress=progress)
    finally:
        signal.signal(signal.SIGINT, handler)
    if json:
        terminal.show_json(result.to_dict())
    else:
        _show(result)
    plots = _plots(result, figures) if figures else ()
    write_each((csv, partial(write_study_csv, result)), *plots)
    if not result.complete:
        raise KeyboardInterrupt


def _circuits_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if found := sorted(file for file in path.iterdir() if file.suffix.lower() in _CIRCUIT_SUFFIXES):
        return found
    raise InputError(f"{path} holds no OpenQASM or QPY file. Name Python files one by one.")


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose another."
        ) from error


def _show(result: Study) -> None:
    for title, table in study_tables(result).items():
        terminal.say(title, "bold")
        terminal.say(table.note)
        rows = table.rows[: _SHOWN_PAIRS if title == "Seed pairs" else None]
        if rows:
            terminal.show_table(table.header, rows)
        if len(rows) < len(table.rows):
            terminal.say(f"… and {len(table.rows) - len(rows)} more pairs; --json lists them all.")


def _figures(folder: Path, circuits: Sequence[str]) -> Iterator[tuple[Path, int | None]]:
    """Each file, with the number of its circuit if it is about one."""
    stems: dict[str, int | None] = {"configurations": None}
    for number, circuit in enumerate(circuits):
        name = re.sub("[ -]", "_", file_stem(circuit))  # hyphens part the fields here
        stems[f"seeds-{number + 1}-{name}"] = number
    for stem, about in stems.items():
        for suffix in ("png", "pdf"):
            yield folder / f"{stem}.{suffix}", about


def _plots(result: Study, folder: Path) -> Iterator[Write]:
    for path, number in _figures(folder, [circuit.name for circuit in result.circuits]):
        yield path, study_chart(result, number).save
