"""Where the arrow keys lead."""

from qcrmut_gui.canvas.layout import Diagram, Spot


def first(diagram: Diagram) -> Spot:
    return on_instruction(diagram, 0) if diagram.body else diagram.gap_spot(0)


def last(diagram: Diagram) -> Spot:
    final = next((stop for stop in reversed(diagram.stops) if not stop.is_gap), None)
    return on_instruction(diagram, final.number) if final else diagram.gap_spot(0)


def on_instruction(diagram: Diagram, position: int, wire: int = 0) -> Spot:
    return _on_nearest_wire(diagram, Spot(position, wire))


def between(diagram: Diagram, positions: set[int]) -> set[int]:
    """All from the first of these to the last, in the block that holds them."""
    ends = diagram.in_one_block(positions)
    return set(range(min(ends), max(ends) + 1))


def along(diagram: Diagram, spot: Spot, step: int, *, gaps: bool) -> Spot:
    """The next stop to the right (+1) or left (-1), into and out of frames.

    Gap 0 and the gap of an empty block are stops even without `gaps`.
    """

    def is_stop(stop: Spot) -> bool:
        empty = stop.number in diagram.starts and stop.number not in diagram.at
        return not stop.is_gap or gaps or empty

    here = diagram.stops.index(spot._replace(qubit=0))
    ahead = diagram.stops[here + 1 :] if step > 0 else diagram.stops[here:0:-1][1:]
    ahead = list(filter(is_stop, ahead))
    found = next((stop for stop in ahead if spot.qubit in diagram.wires(stop)), None)
    if found is None:  # the wire has no more gates, but the circuit may go on
        x = diagram.point(spot).x()
        gates = (stop for stop in ahead if not stop.is_gap)
        found = next((stop for stop in gates if (diagram.point(stop).x() - x) * step > 0), None)
        if found and gaps and step < 0:
            found = Spot(found.number + 1, 0, is_gap=True)
    if found is None:
        return spot if step > 0 else Spot(0, spot.qubit, is_gap=True)
    return _on_nearest_wire(diagram, found._replace(qubit=spot.qubit))


def across(diagram: Diagram, spot: Spot, step: int) -> Spot:
    """The nearest other instruction on the next wire below (+1) or above (-1) that has one."""
    wires = range(spot.qubit + step, diagram.num_qubits if step > 0 else -1, step)
    if spot.is_gap and spot.number == 0:
        return spot._replace(qubit=wires[0]) if wires else spot
    x = diagram.point(spot).x()
    others = [at for at in diagram.at if spot.is_gap or at != spot.number]
    for wire in wires:
        if found := [Spot(at, wire) for at in others if wire in diagram.qubits(at)]:
            return min(found, key=lambda other: abs(diagram.point(other).x() - x))
    return spot


def _on_nearest_wire(diagram: Diagram, spot: Spot) -> Spot:
    return spot._replace(qubit=min(diagram.wires(spot), key=lambda wire: abs(wire - spot.qubit)))
