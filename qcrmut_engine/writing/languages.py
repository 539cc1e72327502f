"""A circuit as code, in the language that the user names."""

from collections.abc import Callable

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.writing.python_code import python_code
from qcrmut_engine.writing.qasm_code import QasmWriter

_LANGUAGES: dict[str, Callable[[Circuit], str]] = {
    "python": python_code,
    "qasm2": lambda circuit: QasmWriter(circuit, 2).text(circuit),
    "qasm3": lambda circuit: QasmWriter(circuit, 3).text(circuit),
}


def circuit_code(circuit: Circuit, language: str) -> str:
    """The circuit in `python`, `qasm2` or `qasm3`."""
    if language not in _LANGUAGES:
        *rest, last = _LANGUAGES
        raise InputError(f"There is no language '{language}'. Choose {', '.join(rest)} or {last}.")
    return _LANGUAGES[language](circuit)


def save_circuit(circuit: Circuit, path: PathLike, language: str) -> None:
    """Write the circuit in one of `circuit_code`'s languages."""
    code = circuit_code(circuit, language)
    with replacing(path) as scratch:
        scratch.write_text(code, encoding="utf-8")
