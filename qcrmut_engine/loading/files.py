"""Opening a file: telling its format, and handing it to that format's reader."""

import os
import re
import threading
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import can_open
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading import qpy_file
from qcrmut_engine.loading.child import circuit_from_child, fillings_from_child
from qcrmut_engine.loading.python import user_module
from qcrmut_engine.loading.qasm import qasm2
from qcrmut_engine.loading.qasm.text_limits import check_text
from qcrmut_engine.loading.reading import Reading, Request, choose, naming, refusal, stop_if
from qcrmut_engine.loading.text import decode, read_bytes

_QASM_SUFFIXES = (".qasm", ".qasm2", ".qasm3")
_QASM_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_QASM_VERSION = re.compile(r"\s*OPENQASM\s+(\d)")
_ONLY_IN_QASM3 = re.compile(r"stdgates\.inc|(?:^|;)\s*(?:qubit|bit)\b")


def load(
    path: str | os.PathLike[str],
    *,
    circuit: str | None = None,
    params: Mapping[str, str] | None = None,
    expand: bool = False,
    cancel: threading.Event | None = None,
) -> Circuit:
    """Open a Python module or notebook (which runs it), an OpenQASM 2 or 3 program, or a QPY file.

    `circuit` names one where the file holds several; without it that raises `ChoiceNeeded`.
    `params` gives arguments and unbound parameters their values, as text; a missing one raises
    `ParametersNeeded`. `expand` opens custom, library and legacy gates into mutable ones.
    Every other failure is an `InputError`. Setting `cancel` raises `Cancelled`.
    """
    file, data = _open(path, cancel)
    request = Request(circuit, {name: str(text) for name, text in (params or {}).items()}, expand)
    if _is_qpy(file, data):
        loaded = circuit_from_child(qpy_file.read, file, data, request, cancel)
    elif _is_python(file):
        loaded = circuit_from_child(user_module.read, file, decode(file, data), request, cancel)
    else:
        reading = _read_qasm(file, data, cancel)
        choose(file, [reading.name], circuit)
        with naming(file):
            loaded = reading.to_circuit(file, request)
    stop_if(cancel)
    return replace(loaded, notices=(*loaded.notices, *_immutable_gates_notice(loaded)))


def load_fillings(
    path: str | os.PathLike[str], *, cancel: threading.Event | None = None
) -> dict[str, QuantumCircuit]:
    """The named circuits of a file, to fill one placeholder with.

    They are a module's `fillings` or else all its circuits, each circuit of a QPY file, or the one
    circuit of an OpenQASM program.
    """
    file, data = _open(path, cancel)
    if _is_qpy(file, data):
        return fillings_from_child(qpy_file.read_all, file, data, cancel)
    if _is_python(file):
        return fillings_from_child(user_module.read_fillings, file, decode(file, data), cancel)
    reading = _read_qasm(file, data, cancel)
    with naming(file):
        reading.to_circuit(file, Request())  # refuses what `load` would
    return {reading.name: reading.circuit}


def _open(path: str | os.PathLike[str], cancel: threading.Event | None) -> tuple[Path, bytes]:
    stop_if(cancel)
    # Not `resolve`: a link's own name and extension are the ones the user chose.
    file = Path(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111
    data = read_bytes(file)
    if not data.strip():
        raise refusal(file, "The file is empty. Choose one that holds a circuit.")
    return file, data


def _is_qpy(file: Path, data: bytes) -> bool:
    return file.suffix.lower() == ".qpy" or (data.startswith(b"QISKIT") and not _is_python(file))


def _is_python(file: Path) -> bool:
    return file.suffix.lower() in (".py", ".ipynb")


def _read_qasm(file: Path, data: bytes, cancel: threading.Event | None) -> Reading:
    suffix = file.suffix.lower()
    unknown = refusal(
        file,
        "This is not a kind of file that QCRMut reads. "
        "Choose a Python module (.py), a notebook (.ipynb), OpenQASM (.qasm) or QPY (.qpy).",
    )
    try:
        text = decode(file, data)
    except InputError:
        if suffix in _QASM_SUFFIXES:
            raise
        raise unknown from None
    code = _QASM_COMMENT.sub("", text)
    if header := _QASM_VERSION.match(code):
        third = int(header[1]) >= 3
    elif suffix in _QASM_SUFFIXES:
        third = suffix == ".qasm3" or bool(_ONLY_IN_QASM3.search(code))
    else:
        raise unknown
    if not code.strip():
        raise refusal(file, "The file has no statements. Choose one that holds a circuit.")
    if not third:
        return replace(qasm2.read(file, text), format="qasm2")
    check_text(file, code)
    # Its parser takes long to import, which every worker process would otherwise pay for.
    from qcrmut_engine.loading.qasm import qasm3

    return replace(qasm3.read(file, text, cancel), format="qasm3")


def _immutable_gates_notice(circuit: Circuit) -> tuple[str, ...]:
    names = Counter(
        item.name
        for item in circuit.loaded
        if item.kind == "immutable"
        and (isinstance(item.operation, Gate) or can_open(item.operation))
    )
    if not names:
        return ()
    listed = ", ".join(name for name, _ in names.most_common(6))
    others = " and others" if len(names) > 6 else ""
    way_out = " To open them, use --expand, or Expand in the window." if circuit.expandable else ""
    return (
        f"Mutable: {len(circuit.mutable):,} of {plural(len(circuit.body), 'instruction')}. "
        f"{plural(names.total(), 'gate')} will run but not be mutated ({listed}{others}): "
        f"custom, library and legacy gates are immutable.{way_out}",
    )
