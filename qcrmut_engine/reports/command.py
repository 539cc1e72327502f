"""The command that runs a campaign again."""

import os
import shlex
import subprocess
from collections.abc import Iterator, Mapping

from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import default_lock_name
from qcrmut_engine.circuits.notation import format_angle, format_numbers
from qcrmut_engine.files import PathLike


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
    for option, value in options:
        if value is None:
            words.append(option)
        else:
            words += [f"{option}={value}"] if value.startswith("-") else [option, value]
    return " ".join(map(_quote_for_windows, words)) if os.name == "nt" else shlex.join(words)


def _circuit_options(circuit: Circuit) -> Iterator[tuple[str, str | None]]:
    if source := circuit.source:
        if source.circuit:
            yield "--circuit", source.circuit
        yield from (("--param", f"{name}={value}") for name, value in source.params.items())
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
            qubits = format_numbers(lock.qubits or range(circuit.num_qubits))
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


def _quote_for_windows(word: str) -> str:
    quoted = subprocess.list2cmdline([word])
    return f'"{quoted}"' if quoted == word and set(word) & set("&|<>^(),;@") else quoted
