"""The command that runs a campaign again."""

import contextlib
import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import default_lock_name
from qcrmut_engine.circuits.notation import format_angle, format_numbers
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.project.config import configured
from qcrmut_engine.project.settings import ProjectSettings


def command_line(
    circuit: Circuit,
    settings: Settings,
    suite_path: PathLike = "suite.json",
    dismissed: Mapping[str, str] | None = None,
) -> str:
    """`suite_path` is where the tests are saved, if the settings hold a suite of their own.
    `dismissed` maps the ids of mutants to notes."""
    options = [*_circuit_options(circuit), *_setting_options(settings, suite_path)]
    for mutant, note in (dismissed or {}).items():
        options.append(("--dismiss", f"{mutant}={note or 'dismissed'}"))
    words = ["qcrmut", "run", str(circuit.source.path) if circuit.source else f"{circuit.name}.qpy"]
    return _joined(words, options)


def suite_command(circuit: Circuit, suite_path: PathLike, flag: str) -> str:
    """`qcrmut suite` with this flag, on the circuit as it was loaded."""
    options = [*_circuit_options(circuit), ("--suite", os.fspath(suite_path)), (flag, None)]
    file = str(circuit.source.path) if circuit.source else f"{circuit.name}.qpy"
    return _joined(["qcrmut", "suite", file], options)


def project_command_line(folder: PathLike, settings: ProjectSettings) -> str:
    """With an option for each setting that differs from the default or from `[tool.qcrmut]`."""
    default = in_file = ProjectSettings()
    with contextlib.suppress(InputError):
        in_file = configured(Path(folder), {})[0]
    options: list[tuple[str, str | None]] = []
    for name, value in vars(settings).items():
        option = f"--{name.replace('_', '-')}"
        is_implied = value == getattr(default, name) == getattr(in_file, name) and name != "seed"
        if is_implied or value is None or name == "pytest_arguments":
            continue
        if name == "sources":
            options += [("--source", path) for path in value or (".",)]
        elif name == "exhaustive":
            if value or settings.mutants is None:
                options.append((option if value else "--no-exhaustive", None))
        elif name == "time":
            options.append((option, f"{value:f}".rstrip("0").rstrip(".") + "s"))
        else:
            options.append((option, ",".join(value) if name == "operators" else str(value)))
    for_pytest = ("--", *settings.pytest_arguments) if settings.pytest_arguments else ()
    return _joined(["qcrmut", "project", os.fspath(folder)], options, for_pytest)


def _joined(
    start: Sequence[str], options: Iterable[tuple[str, str | None]], end: Sequence[str] = ()
) -> str:
    words = list(start)
    for option, value in options:
        if value is None:
            words.append(option)
        else:
            words += [f"{option}={value}"] if value.startswith("-") else [option, value]
    words += end
    return (
        " ".join(map(_quote_for_powershell, words))
        if sys.platform == "win32"
        else shlex.join(words)
    )


def _circuit_options(circuit: Circuit) -> Iterator[tuple[str, str | None]]:
    if source := circuit.source:
        if source.circuit:
            yield "--circuit", source.circuit
        yield from (("--param", f"{name}={value}") for name, value in source.params.items())
        if source.python:
            yield "--python", source.python
        if source.expand:
            yield "--expand", None
    single = [
        lock
        for lock in circuit.locks
        if len(lock.positions) == 1 and lock.name == default_lock_name(lock.positions[0])
    ]
    if single:
        yield "--lock", format_numbers(sorted(lock.positions[0] for lock in single))
    for lock in circuit.locks:
        if lock.gap is not None:
            qubits = format_numbers(lock.qubits or circuit.wires.numbers)
            yield "--placeholder", f"{lock.name}={qubits}@{lock.gap}"
        elif lock.positions and lock not in single:
            yield "--placeholder", f"{lock.name}={format_numbers(sorted(lock.positions))}"
    for lock in circuit.locks:
        if lock.fillings_path:
            yield "--fillings", f"{lock.name}={lock.fillings_path}"


def _setting_options(settings: Settings, suite_path: PathLike) -> Iterator[tuple[str, str | None]]:
    defaults = vars(Settings())
    for name, value in vars(settings).items():
        option = "--tests" if name == "test_file" else f"--{name.replace('_', '-')}"
        if value == defaults[name] and name != "seed":
            continue
        if name == "suite":
            yield option, os.fspath(suite_path)
        elif isinstance(value, bool):
            yield option if value else f"--no-{name}", None
        elif name == "angles":
            angles = (format_angle(angle, exact=True).replace("*", "") for angle in value)
            yield option, ",".join(angles)
        elif isinstance(value, tuple):
            yield option, ",".join(value) if isinstance(value[0], str) else format_numbers(value)
        else:
            yield option, str(value)


def _quote_for_powershell(word: str) -> str:
    """Nothing in single quotes is expanded. PowerShell takes curly ones for quotes too."""
    if re.fullmatch(r"--[a-z-]*|[A-Za-z_][\w./\\:-]*|[1-9][0-9]{0,8}", word, re.ASCII):
        return word
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
