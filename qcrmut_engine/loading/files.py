"""Opening a file: telling its format, and handing it to that format's reader."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import can_open
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.loading import qpy_file
from qcrmut_engine.loading.child import circuit_from_child, fillings_from_child
from qcrmut_engine.loading.digests import noting_files
from qcrmut_engine.loading.python import attempts
from qcrmut_engine.loading.qasm import program
from qcrmut_engine.loading.reading import Request, refusal, stop_if
from qcrmut_engine.loading.text import decode, read_bytes
from qcrmut_engine.pythons import named_python

_GATES_LISTED = 6


@dataclass(frozen=True)
class Format:
    """A kind of file. Its readers get the file's text, or its bytes if it is `binary`."""

    suffixes: tuple[str, ...]
    circuit: Callable[[Path, Any, Request, threading.Event | None], Circuit]
    fillings: Callable[[Path, Any, Request, threading.Event | None], dict[str, QuantumCircuit]]
    recognises: Callable[[Path, bytes], bool] = lambda _path, _data: False  # under any suffix
    binary: bool = False
    runs_code: bool = False


# A file has the first format that lists its suffix or recognises its bytes.
_FORMATS = (
    Format((".py", ".ipynb"), attempts.circuit, attempts.fillings, runs_code=True),
    Format(
        (".qpy",),
        partial(circuit_from_child, qpy_file.read),
        partial(fillings_from_child, qpy_file.read_all),
        lambda _path, data: data.startswith(qpy_file.MAGIC),
        binary=True,
    ),
    Format((".qasm", ".qasm2", ".qasm3"), program.circuit, program.fillings, program.has_header),
)
_UNKNOWN_FORMAT = (
    "This is not a kind of file that QCRMut reads. "
    "Choose a Python module (.py), a notebook (.ipynb), OpenQASM (.qasm) or QPY (.qpy)."
)


def load(
    path: str | os.PathLike[str],
    *,
    circuit: str | None = None,
    params: Mapping[str, str] | None = None,
    expand: bool = False,
    cancel: threading.Event | None = None,
    python: str | os.PathLike[str] | None = None,
) -> Circuit:
    """Open a Python module or notebook (which runs it), an OpenQASM 2 or 3 program, or a QPY file.

    `circuit` names one where the file holds several; if none is clearly meant, leaving it out
    raises `ChoiceNeeded`. `python` is an interpreter or environment to run a module or notebook in.
    `params` gives arguments and unbound parameters their values, as text; a missing one raises
    `ParametersNeeded`. `expand` opens custom, library and legacy gates into mutable ones.
    Every other failure is an `InputError`. Setting `cancel` raises `Cancelled`.
    """
    values = {name: str(text) for name, text in (params or {}).items()}
    return _load(path, Request(circuit, values, expand), python, cancel)


def ask_which_circuit(
    path: str | os.PathLike[str],
    python: str | None = None,
    cancel: threading.Event | None = None,
) -> None:
    """Raise `ChoiceNeeded` with every circuit of the file, even where `load` would take one."""
    _load(path, Request(ask=True), python, cancel)


def load_fillings(
    path: str | os.PathLike[str],
    *,
    cancel: threading.Event | None = None,
    python: str | os.PathLike[str] | None = None,
) -> dict[str, QuantumCircuit]:
    """The named circuits of a file, to fill one placeholder with.

    They are a module's `fillings` or else all its circuits, each circuit of a QPY file, or the one
    circuit of an OpenQASM program.
    """
    file, format, content = _open(path, cancel)
    return format.fillings(file, content, Request(python=_python(format, python)), cancel)


def _load(
    path: str | os.PathLike[str],
    request: Request,
    python: str | os.PathLike[str] | None,
    cancel: threading.Event | None,
) -> Circuit:
    with noting_files() as files:
        file, format, content = _open(path, cancel)
        request = replace(request, python=_python(format, python))
        loaded = format.circuit(file, content, request, cancel)
    stop_if(cancel)
    assert loaded.source is not None
    source = replace(loaded.source, files={**files, **loaded.source.files})
    notices = (*loaded.notices, *immutable_gates_notice(loaded))
    return replace(loaded, notices=notices, source=source)


def _python(format: Format, chosen: str | os.PathLike[str] | None) -> str | None:
    if chosen is None or not format.runs_code:
        return None
    return str(named_python(Path.cwd(), os.fspath(chosen)))


def _open(path: str | os.PathLike[str], cancel: threading.Event | None) -> tuple[Path, Format, Any]:
    stop_if(cancel)
    # Not `resolve`: a link's own name and extension are the ones the user chose.
    file = Path(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111
    data = read_bytes(file)
    if not data.strip():
        raise refusal(file, "The file is empty. Choose one that holds a circuit.")
    for format in _FORMATS:
        if file.suffix.lower() in format.suffixes or format.recognises(file, data):
            return file, format, data if format.binary else decode(file, data)
    raise refusal(file, _UNKNOWN_FORMAT)


def immutable_gates_notice(circuit: Circuit) -> tuple[str, ...]:
    names = Counter(
        item.name
        for item in with_inner(circuit.loaded)
        if item.kind == "immutable"
        and (isinstance(item.operation, Gate) or can_open(item.operation))
    )
    if not names:
        return ()
    listed = ", ".join(name for name, _ in names.most_common(_GATES_LISTED))
    others = " and others" if len(names) > _GATES_LISTED else ""
    way_out = " To open them, use --expand, or Expand in the window." if circuit.expandable else ""
    instructions = len(circuit.numbering.instructions)
    return (
        f"Mutable: {len(circuit.mutable):,} of {plural(instructions, 'instruction')}. "
        f"{plural(names.total(), 'gate')} will run but not be mutated ({listed}{others}): "
        f"custom, library and legacy gates are immutable.{way_out}",
    )
