"""Where the survivors are: the circuit laid out for a page, a column for each instruction."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from qiskit.circuit import ControlledGate, Measure
from qiskit.circuit.library import SwapGate, XGate, ZGate

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.results import Tally
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.notation import format_angle
from qcrmut_engine.circuits.readout import with_measurements_in_body

_STRIP_COLUMNS = 12  # Strips lie in a row on a screen, and under each other on paper.
_MOST_STRIPS = 100
_HOTTEST = 8


@dataclass(frozen=True)
class Heat:
    """`level` is 0 with no survivor, and else the quarter, 1 to 4, that their share is in."""

    anchor: str
    place: str
    survived: int
    scored: int

    @property
    def level(self) -> int:
        return math.ceil(4 * self.survived / self.scored)


@dataclass(frozen=True)
class Column:
    """An instruction and the gap before it; at the very end, only a gap.

    `marks` are (qubit, shape, text), where a shape is box, dot, open, plus or cross.
    """

    position: int
    gap: Heat | None
    gate: Heat | None
    barrier: list[int]
    kind: str = ""
    angles: str = ""
    title: str = ""
    marks: list[tuple[int, str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class HeatMap:
    qubits: tuple[str, ...]
    strips: list[list[Column]]
    hottest: list[Heat]
    left_out: int


def heat_map(campaign: Campaign) -> HeatMap:
    """Of a very long circuit, the strips with the most survivors."""
    circuit = with_measurements_in_body(campaign.circuit)
    columns = list(_columns(circuit, campaign.tallies("gap"), campaign.tallies("position")))
    strips = [columns[at : at + _STRIP_COLUMNS] for at in range(0, len(columns), _STRIP_COLUMNS)]
    strips.sort(key=lambda strip: -sum(heat.survived for heat in _heats(strip)))
    shown = sorted(strips[:_MOST_STRIPS], key=lambda strip: strip[0].position)
    heats = [heat for strip in shown for heat in _heats(strip) if heat.survived]
    return HeatMap(
        circuit.qubit_labels,
        shown,
        sorted(heats, key=lambda heat: -heat.survived)[:_HOTTEST],
        sum(bool(column.kind) for strip in strips[_MOST_STRIPS:] for column in strip),
    )


def _heats(strip: list[Column]) -> Iterator[Heat]:
    return (heat for column in strip for heat in (column.gap, column.gate) if heat)


def _columns(
    circuit: Circuit, gaps: Mapping[int, Tally], gates: Mapping[int, Tally]
) -> Iterator[Column]:
    def heat(tallies: Mapping[int, Tally], noun: str, name: str = "") -> Heat | None:
        tally = tallies.get(at)
        if tally is None or tally.score is None:
            return None
        place = f"{noun} {at}{name}"
        return Heat(f"{noun}-{at}", place, tally.survived, tally.killed + tally.survived)

    at, barrier = 0, set[int]()
    for item in circuit.instructions:
        if item.kind == "barrier":
            barrier.update(item.qubits)
            continue
        drawn = item.contents[0] if item.label.startswith("locked ") and item.contents else item
        qubits = ", ".join(circuit.qubit_labels[qubit] for qubit in item.qubits)
        yield Column(
            at,
            heat(gaps, "gap"),
            heat(gates, "gate", f" ({item.label})"),
            sorted(barrier),
            item.kind,
            ", ".join(map(format_angle, drawn.angles)),
            f"{item.label} {qubits}" + (f", line {item.line}" if item.line else ""),
            _marks(drawn),
        )
        at, barrier = at + 1, set()
    yield Column(at, heat(gaps, "gap"), None, sorted(barrier))


def _marks(item: Instruction) -> list[tuple[int, str, str]]:
    operation, targets, marks = item.operation, item.qubits, []
    if isinstance(operation, ControlledGate):
        controls = operation.num_ctrl_qubits
        if controls + operation.base_gate.num_qubits == len(targets):
            for at, qubit in enumerate(targets[:controls]):
                marks.append((qubit, "dot" if operation.ctrl_state >> at & 1 else "open", ""))
            operation, targets = operation.base_gate, targets[controls:]
    shape = "box"
    if isinstance(operation, SwapGate):
        shape = "cross"
    elif marks and isinstance(operation, XGate | ZGate):
        shape = "plus" if isinstance(operation, XGate) else "dot"
    name = "M" if isinstance(operation, Measure) else operation.name
    return [*marks, *((qubit, shape, name) for qubit in targets)]
