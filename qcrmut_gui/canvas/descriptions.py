"""An instruction or a gap in words, for tooltips and screen readers."""

from html import escape

from qcrmut_engine import Circuit, Instruction
from qcrmut_engine.frontend.heat import Heat, Mark
from qcrmut_engine.frontend.wording import headings, plural
from qcrmut_gui.canvas.lettering import shorten

_MOST_NAMES = 8
_LONGEST_LINE = 161  # characters


def describe_instruction(
    circuit: Circuit, position: int, *, blocks_mutable: bool = True
) -> list[str]:
    item = circuit.body[position]
    line = f", source line {item.line}" if item.line is not None else ""
    inside = _inside(circuit, position)
    lines = [headline(circuit, item), f"Position {position}{line}", *inside]
    if item.blocks:
        for branch, block in zip(headings(circuit)[item].branches, item.blocks, strict=True):
            names = _some([_name(circuit, inner) for inner in block]) or "nothing"
            lines.append(f"{branch.capitalize() or 'Runs'}: {names}")
        return lines
    if item.contents:
        lines.append(f"Holds: {_some([_name(circuit, inner) for inner in item.contents])}")
    if item.kind == "mutable" and inside and not blocks_mutable:
        return [*lines, "Not mutated: “Inside blocks” is off in the settings"]
    states = {"mutable": "Mutable", "placeholder": "Placeholder: nothing in it is mutated"}
    return [*lines, states.get(item.kind, "Immutable: it runs, but is never mutated")]


def describe_gap(circuit: Circuit, gap: int, qubit: int) -> list[str]:
    first = gap == circuit.numbering.block_of(gap).start
    where = "At the start" if first else f"After {_name(circuit, circuit.body[gap - 1])}"
    return [f"Gap {gap}", f"{where}, on {circuit.qubit_labels[qubit]}", *_inside(circuit, gap)]


def describe_heat(heat: Heat | None) -> list[str]:
    if heat is None:
        return ["No mutant has been scored here"]
    survived = f"{heat.survived:,} of {plural(heat.scored, 'mutant')} survived ({heat.share:.0%})"
    aside = f"Not counted: {heat.set_aside:,} equivalent or dismissed"
    return [line for line, count in ((survived, heat.scored), (aside, heat.set_aside)) if count]


def name_mark(circuit: Circuit, mark: Mark) -> str:
    if mark.qubit is None:
        return f"Gate {mark.position}"
    return f"Gap {mark.position} on {shorten(circuit.qubit_labels[mark.qubit], 17)}"


def default_hint(item: Instruction) -> str:
    if item.blocks:
        return "Click to make all of it a placeholder"
    if item.kind != "placeholder":
        return "Click to make it a placeholder"
    return "Click to release it" if item.lock else "It is written in the circuit's file"


def headline(circuit: Circuit, item: Instruction) -> str:
    qubits = _some([circuit.qubit_labels[qubit] for qubit in item.qubits])
    clbits = _some([circuit.clbit_labels[clbit] for clbit in item.clbits])
    name = _name(circuit, item)
    return name + (f" on {qubits}" if qubits else "") + (f", with {clbits}" if clbits else "")


def as_tooltip(lines: list[str]) -> str:
    """Qt guesses whether a tooltip is HTML, so always make it so, with the user's text escaped."""
    head, *rest = (escape(shorten(line, _LONGEST_LINE)) for line in lines)
    return f"<p style='white-space:pre'><b>{head}</b><br>{'<br>'.join(rest)}</p>"


def _name(circuit: Circuit, item: Instruction) -> str:
    if item.blocks:
        return headings(circuit)[item].title
    if item.contents and item.label.startswith("locked "):
        return f"locked {_name(circuit, item.contents[0])}"
    return item.label


def _inside(circuit: Circuit, position: int) -> list[str]:
    """A line for each block around a position or a gap, from the innermost."""
    block = circuit.numbering.block_of(position)
    if block.owner is None:
        return []
    heading = headings(circuit)[circuit.body[block.owner]]
    where = " of ".join(filter(None, (heading.branches[block.number], heading.title)))
    return [f"Inside: {where}", *_inside(circuit, block.owner)]


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")
