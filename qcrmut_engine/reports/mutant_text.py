"""A mutant as text: its code, and its difference from the original."""

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.reports.python_code import python_code
from qcrmut_engine.reports.qasm_code import QasmWriter


def circuit_code(circuit: Circuit, language: str) -> str:
    """The circuit in `python`, `qasm2` or `qasm3`."""
    if language == "python":
        return python_code(circuit)
    if language not in ("qasm2", "qasm3"):
        raise InputError(f"There is no language '{language}'. Choose python, qasm2 or qasm3.")
    return QasmWriter(circuit.registers, int(language[-1])).text(circuit)


def text_diff(circuit: Circuit, mutation: Mutation, context: int = 4) -> str:
    """The instructions around the change. Lines start with `-`, `+` or a space."""
    circuit = mutation.context(circuit)
    body, at, added = circuit.body, mutation.position, mutation.added
    digits = len(str(len(body)))

    def line(sign: str, item: Instruction, position: int | None = None) -> str:
        qubits = ", ".join(circuit.qubit_labels[qubit] for qubit in item.qubits)
        source = f"    # line {item.line}" if item.line else ""
        number = "" if position is None else position
        text = f"{sign} {number:>{digits}}  {item.label} {qubits}{source}"
        return " ".join(text.splitlines())

    first, resume = max(at - context, 0), at + mutation.removes
    last = min(resume + context, len(body))
    return "\n".join(
        [
            *["  …"] * (first > 0),
            *(line(" ", body[position], position) for position in range(first, at)),
            *([line("-", body[at], at)] if mutation.removes else []),
            *([line("+", added)] if added else []),
            *(line(" ", body[position], position) for position in range(resume, last)),
            *["  …"] * (last < len(body)),
        ]
    )


def save_circuit(circuit: Circuit, path: PathLike, language: str) -> None:
    """Write the circuit in one of `circuit_code`'s languages."""
    code = circuit_code(circuit, language)
    with replacing(path) as scratch:
        scratch.write_text(code, encoding="utf-8")
