"""An instruction or a gap in words, for tooltips and screen readers."""

from html import escape

from qiskit.circuit import ControlFlowOp

from qcrmut_engine import Circuit, Instruction
from qcrmut_gui.canvas.conditions import read_condition
from qcrmut_gui.canvas.lettering import shorten

_MOST_NAMES = 8
_LONGEST_LINE = 161  # characters


def describe_instruction(circuit: Circuit, position: int) -> list[str]:
    item = circuit.body[position]
    line = f", source line {item.line}" if item.line is not None else ""
    lines = [headline(circuit, item), f"Position {position}{line}"]
    if isinstance(item.operation, ControlFlowOp):
        if condition := read_condition(item.operation, circuit)[0]:
            lines.append(f"Condition: {condition}")
        for at, block in enumerate(item.operation.blocks):
            names = _some([inner.operation.name for inner in block.data]) or "nothing"
            lines.append(f"{'Or runs' if at else 'Runs'}: {names}")
    if item.contents:
        lines.append(f"Holds: {_some([inner.label for inner in item.contents])}")
    states = {"mutable": "Mutable", "placeholder": "Placeholder: nothing in it is mutated"}
    return [*lines, states.get(item.kind, "Immutable: it runs, but is never mutated")]


def describe_gap(circuit: Circuit, gap: int, qubit: int) -> list[str]:
    where = f"After {circuit.body[gap - 1].label}" if gap else "At the start"
    return [f"Gap {gap}", f"{where}, on {circuit.qubit_labels[qubit]}"]


def describe_heat(survived: int, scored: int) -> str:
    if not scored:
        return "No mutant has been scored here"
    mutants = "mutant" if scored == 1 else "mutants"
    return f"{survived:,} of {scored:,} {mutants} survived ({survived / scored:.0%})"


def default_hint(item: Instruction) -> str:
    if item.kind != "placeholder":
        return "Click to make it a placeholder"
    return "Click to release it" if item.lock else "It is written in the circuit's file"


def headline(circuit: Circuit, item: Instruction) -> str:
    qubits = _some([circuit.qubit_labels[qubit] for qubit in item.qubits])
    clbits = _some([circuit.clbit_labels[clbit] for clbit in item.clbits])
    return item.label + (f" on {qubits}" if qubits else "") + (f", with {clbits}" if clbits else "")


def as_tooltip(lines: list[str]) -> str:
    """Qt guesses whether a tooltip is HTML, so always make it so, with the user's text escaped."""
    head, *rest = (escape(shorten(line, _LONGEST_LINE)) for line in lines)
    return f"<p style='white-space:pre'><b>{head}</b><br>{'<br>'.join(rest)}</p>"


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")
