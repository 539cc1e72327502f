"""Where the arrow keys lead."""

from qcrmut_gui.canvas.layout import Diagram, Spot


def first(diagram: Diagram) -> Spot:
    return on_instruction(diagram, 0) if diagram.body else diagram.gap_spot(0)


def last(diagram: Diagram) -> Spot:
    return on_instruction(diagram, len(diagram.body) - 1) if diagram.body else diagram.gap_spot(0)


def on_instruction(diagram: Diagram, position: int, wire: int = 0) -> Spot:
    return Spot(position, min(diagram.qubits(position), key=lambda qubit: abs(qubit - wire)))


def along(diagram: Diagram, spot: Spot, step: int, *, gaps: bool) -> Spot:
    """The next stop to the right (+1) or left (-1). Gap 0 is a stop even without `gaps`."""
    if gaps and not spot.is_gap and step > 0:
        return Spot(spot.number + 1, spot.qubit, is_gap=True)
    if spot.is_gap and step < 0:
        return on_instruction(diagram, spot.number - 1, spot.qubit) if spot.number else spot
    start = spot.number - 1 if spot.is_gap else spot.number
    ahead = range(start + step, len(diagram.body) if step > 0 else -1, step)
    found = next((at for at in ahead if spot.qubit in diagram.qubits(at)), None)
    if found is None:  # the wire has no more gates, but the circuit may go on
        column = diagram.body[start].column if start >= 0 else -1
        found = next((at for at in ahead if (diagram.body[at].column - column) * step > 0), None)
    if found is None:
        return spot if step > 0 else Spot(0, spot.qubit, is_gap=True)
    reached = on_instruction(diagram, found, spot.qubit)
    return Spot(found + 1, reached.qubit, is_gap=True) if gaps and step < 0 else reached


def across(diagram: Diagram, spot: Spot, step: int) -> Spot:
    """The nearest other instruction on the next wire below (+1) or above (-1) that has one."""
    wires = range(spot.qubit + step, diagram.num_qubits if step > 0 else -1, step)
    if spot.is_gap and spot.number == 0:
        return spot._replace(qubit=wires[0]) if wires else spot
    x = diagram.point(spot).x()
    others = [at for at in range(len(diagram.body)) if spot.is_gap or at != spot.number]
    for wire in wires:
        if found := [at for at in others if wire in diagram.qubits(at)]:
            return Spot(min(found, key=lambda at: abs(diagram.body[at].x - x)), wire)
    return spot
