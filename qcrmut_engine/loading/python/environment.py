"""Reading a script in the user's own Python, through `guest.py`. This runs in the loading child."""

import base64
import io
import json
import os
import subprocess
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qpy

from qcrmut_engine.errors import ChoiceNeeded, InputError, ParametersNeeded, ValuesRefused
from qcrmut_engine.loading.python.progress import PID, Attempt, Beacon, NeedsPatience
from qcrmut_engine.loading.reading import Reading, Request, map_fillings, refusal, sentence
from qcrmut_engine.pythons import environment_for_another_python

_GUEST = Path(__file__).with_name("guest.py")
_CRASHED = 70


def read(path: Path, text: str, request: Request, attempt: Attempt) -> Reading:
    answer = _ask(path, text, request, attempt, "circuit")
    record = answer["reading"]
    sequences = {name: tuple(record[name]) for name in ("notices", "arguments", "others")}
    circuits = {
        "circuit": _circuit(path, record["circuit"]),
        "fillings": map_fillings(record["fillings"], lambda part: _circuit(path, part)),
    }
    reading = Reading(**record | sequences | circuits)
    notice = f"It was loaded in {request.python}, with Qiskit {answer['qiskit']}."
    return replace(reading, notices=(*reading.notices, notice))


def read_fillings(
    path: Path, text: str, request: Request, attempt: Attempt
) -> dict[str, QuantumCircuit]:
    answer = _ask(path, text, request, attempt, "fillings")
    return {name: _circuit(path, data) for name, data in answer["fillings"].items()}


def _ask(path: Path, text: str, request: Request, attempt: Attempt, wanted: str) -> Any:
    folder = Path(attempt.beacon).parent
    question, answer, log = (folder / name for name in ("question", "answer", "log"))
    record = {"path": str(path), "text": text, "wanted": wanted, "answer": str(answer)}
    record |= {"request": asdict(request), "attempt": asdict(attempt)}  # type: ignore[dict-item]
    question.write_text(json.dumps(record), encoding="utf-8")
    answer.unlink(missing_ok=True)
    _run(str(request.python), question, log)
    if answer.exists():
        return _unless_an_error(json.loads(answer.read_text(encoding="utf-8")))
    if Beacon(attempt.beacon).fields[PID]:
        os._exit(_CRASHED)  # the script has crashed its Python, which counts as this process's end
    last_words = log.read_text(errors="replace").strip().rpartition("\n")[2]
    raise InputError(
        f"{request.python} could not load a file: {sentence(last_words or 'it said nothing')} "
        "Choose a Python 3.8 or later that has Qiskit."
    )


def _run(python: str, question: Path, log: Path) -> None:
    try:
        with (
            log.open("wb") as output,
            subprocess.Popen(
                [python, _GUEST, question],
                env=environment_for_another_python(),
                stdin=subprocess.PIPE,  # it ends when this closes, should we be killed
                stdout=output,
                stderr=output,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            ) as guest,
        ):
            guest.wait()
    except OSError as error:
        raise InputError(
            f"Cannot run {python}: {error.strerror}. Choose a Python, or an environment's folder."
        ) from None


def _unless_an_error(answer: dict[str, Any]) -> Any:
    if answer.get("needs_patience"):
        raise NeedsPatience
    if "error" not in answer:
        return answer
    if "choices" in answer:
        raise ChoiceNeeded(answer["error"], tuple(answer["choices"]), tuple(answer["details"]))
    if "unknown" in answer:
        raise ValuesRefused(answer["error"], tuple(answer["names"]), answer["unknown"])
    if "names" in answer:
        names, angles = tuple(answer["names"]), tuple(answer["angles"])
        raise ParametersNeeded(answer["error"], names, answer["circuit"], angles, answer["vectors"])
    raise InputError(answer["error"])


def _circuit(path: Path, text: str) -> QuantumCircuit:
    """Old QPY needs no check for code here: it comes from code that the user has just had run."""
    try:
        return qpy.load(io.BytesIO(base64.b64decode(text)))[0]
    except BaseException as error:  # a panic in Qiskit's Rust is no Exception
        raise refusal(
            path,
            f"QCRMut's Qiskit cannot read the circuit from that Python's: {sentence(str(error))} "
            "Install QCRMut in that environment, or load the file without it.",
        ) from None
