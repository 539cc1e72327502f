"""What the user's own Python sends back for a script: JSON, with the circuits as QPY."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import qiskit

from qcrmut_engine.circuits.portable import portable_base64
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.python import user_module
from qcrmut_engine.loading.python.progress import Attempt, NeedsPatience, Omission
from qcrmut_engine.loading.python.tracebacks import blaming_gates
from qcrmut_engine.loading.reading import Request, map_fillings


def answer(question: dict[str, Any]) -> dict[str, Any]:
    path, given = Path(question["path"]), question["attempt"]
    omissions = tuple(Omission(*each) for each in given["omissions"])
    attempt = Attempt(given["beacon"], omissions, given["patient"])
    read = _circuit if question["wanted"] == "circuit" else _fillings
    try:
        return read(path, question["text"], Request(**question["request"]), attempt)
    except NeedsPatience:
        return {"needs_patience": True}
    except InputError as error:
        return {"error": str(error), **vars(error)}


def _circuit(path: Path, text: str, request: Request, attempt: Attempt) -> dict[str, Any]:
    reading = user_module.read(path, text, request, attempt)
    with blaming_gates(path):
        reading = reading.with_values(request)  # old QPY's parameters need libraries to be read
        circuits = {
            "circuit": portable_base64(reading.circuit),
            "fillings": map_fillings(reading.fillings, portable_base64),
        }
    return {"qiskit": qiskit.__version__, "reading": {**vars(reading), **circuits}}


def _fillings(path: Path, text: str, request: Request, attempt: Attempt) -> dict[str, Any]:
    fillings = user_module.read_fillings(path, text, request, attempt)
    with blaming_gates(path):
        return {"fillings": map_fillings(fillings, portable_base64)}
