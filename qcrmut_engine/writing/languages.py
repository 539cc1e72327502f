"""A circuit as code, in the language that the user names."""

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.writing.python_code import python_code
from qcrmut_engine.writing.qasm_code import QasmWriter


def circuit_code(circuit: Circuit, language: str) -> str:
    """The circuit in `python`, `qasm2` or `qasm3`."""
    if language == "python":
        return python_code(circuit)
    if language not in ("qasm2", "qasm3"):
        raise InputError(f"There is no language '{language}'. Choose python, qasm2 or qasm3.")
    return QasmWriter(circuit.registers, int(language[-1])).text(circuit)


def save_circuit(circuit: Circuit, path: PathLike, language: str) -> None:
    """Write the circuit in one of `circuit_code`'s languages."""
    code = circuit_code(circuit, language)
    with replacing(path) as scratch:
        scratch.write_text(code, encoding="utf-8")
