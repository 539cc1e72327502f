"""Telling OpenQASM 2 from 3, and reading a program with that version's reader."""

import re
import threading
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.conversion import to_circuit
from qcrmut_engine.loading.qasm import qasm2
from qcrmut_engine.loading.qasm.text_limits import COMMENT, check_text
from qcrmut_engine.loading.reading import Reading, Request, choose, naming, refusal
from qcrmut_engine.loading.text import decode

_HEADER = re.compile(r"\s*OPENQASM\s+(\d)")
_ONLY_IN_QASM3 = re.compile(
    r"stdgates\.inc|(?:^|;)\s*(?:qubit|bit)\b|#pragma\b|\$\d|[πθτ]\s*[-+*/,)]|\b(?:ctrl|inv)\s*@"
)


def has_header(path: Path, data: bytes) -> bool:
    try:
        return bool(_HEADER.match(COMMENT.sub("", decode(path, data))))
    except InputError:
        return False


def circuit(path: Path, text: str, request: Request, cancel: threading.Event | None) -> Circuit:
    reading = _read(path, text, cancel, request.params)
    choose(path, {reading.name: reading.circuit}, request)
    with naming(path):
        return to_circuit(reading, path, request)


def fillings(
    path: Path, text: str, request: Request, cancel: threading.Event | None
) -> dict[str, QuantumCircuit]:
    reading = _read(path, text, cancel, {})
    with naming(path):
        to_circuit(reading, path, request)  # refuses what `load` would
    return {reading.name: reading.circuit}


def _read(
    path: Path, text: str, cancel: threading.Event | None, params: Mapping[str, str]
) -> Reading:
    code = COMMENT.sub("", text)
    if not code.strip():
        raise refusal(path, "The file has no statements. Choose one that holds a circuit.")
    if header := _HEADER.match(code):
        is_qasm3 = int(header[1]) >= 3
    else:
        is_qasm3 = path.suffix.lower() == ".qasm3" or bool(_ONLY_IN_QASM3.search(code))
    if not is_qasm3:
        return replace(qasm2.read(path, text, cancel), format="qasm2")
    check_text(path, code)
    # Its parser takes long to import, which every worker process would otherwise pay for.
    from qcrmut_engine.loading.qasm import qasm3

    return replace(qasm3.read(path, text, cancel, params=params), format="qasm3")
