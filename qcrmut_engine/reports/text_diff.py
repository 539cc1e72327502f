"""A mutant's difference from the original, as text."""

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.mutation.mutation import Mutation


def text_diff(circuit: Circuit, mutation: Mutation, context: int = 4) -> str:
    """The instructions around the change. Lines start with `-`, `+` or a space."""
    circuit = mutation.context(circuit)
    body, at, added = circuit.body, mutation.position, mutation.added(circuit)
    digits = len(str(len(body)))

    def line(sign: str, item: Instruction, position: int | None = None) -> str:
        qubits = ", ".join(circuit.qubit_labels[qubit] for qubit in item.qubits)
        source = f"    # line {item.line}" if item.line else ""
        number = "" if position is None else position
        text = f"{sign} {number:>{digits}}  {item.label} {qubits}{source}"
        return " ".join(text.splitlines())

    first, resume = max(at - context, 0), at + mutation.removes
    last = min(resume + context, len(body))
    lines = ["  …"] if first > 0 else []
    lines += [line(" ", body[position], position) for position in range(first, at)]
    if mutation.removes:
        lines.append(line("-", body[at], at))
    if added:
        lines.append(line("+", added))
    lines += [line(" ", body[position], position) for position in range(resume, last)]
    if last < len(body):
        lines.append("  …")
    return "\n".join(lines)
