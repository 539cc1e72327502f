"""Where the survivors are: the circuit laid out for a page, a column for each instruction."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

from qiskit.circuit import ControlledGate, Measure
from qiskit.circuit.library import SwapGate, XGate, ZGate

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.results import Tally
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.headings import angles_text, headings
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.readout import with_measurements_in_body

_STRIP_COLUMNS = 12  # Strips lie in a row on a screen, and under each other on paper.
_MOST_STRIPS = 100
_HOTTEST = 8
_MOST_WIRES = 24  # with more, a strip has only those that it uses
_WIDE, _NARROW = 76, 48  # pixels, for a column with a gate and for one with only a gap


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
class Frame:
    """One block of the control flow at `position`, inside `depth` others."""

    position: int
    number: int
    label: str
    depth: int


@dataclass(frozen=True)
class Column:
    """An instruction and the gap before it. Where a block starts or ends, only a gap.

    `marks` are (qubit, shape, text), where a shape is box, dot, open, plus or cross.
    `frames` are the blocks that the gap is in.
    """

    position: int
    gap: Heat | None
    gate: Heat | None
    barrier: list[int]
    frames: tuple[Frame, ...]
    kind: str = ""
    angles: str = ""
    title: str = ""
    marks: list[tuple[int, str, str]] = field(default_factory=list)

    @property
    def width(self) -> int:
        return _WIDE if self.kind else _NARROW


@dataclass(frozen=True)
class Stretch:
    """The part of a frame that lies in one strip, and whether the frame's two ends do."""

    frame: Frame
    left: int
    right: int
    starts: bool
    ends: bool


@dataclass(frozen=True)
class Strip:
    """`edges` has each column's left edge and then the width. `cut` is a break before it.

    Its columns' marks and barriers number its own `qubits`.
    """

    qubits: list[str]
    columns: list[Column]
    edges: list[int]
    stretches: list[Stretch]
    cut: bool


@dataclass(frozen=True)
class HeatMap:
    folded: bool  # whether the strips differ in their wires
    strips: list[Strip]
    depth: int  # of the deepest block
    hottest: list[Heat]
    left_out: int

    @property
    def rows(self) -> int:
        return max(len(strip.qubits) for strip in self.strips)


def heat_map(campaign: Campaign) -> HeatMap:
    """Of a very long circuit, the strips with the most survivors."""
    circuit = with_measurements_in_body(campaign.circuit)
    columns = list(_columns(circuit, campaign.tallies("gap"), campaign.tallies("position")))
    parts = {at: columns[at : at + _STRIP_COLUMNS] for at in range(0, len(columns), _STRIP_COLUMNS)}
    by_heat = sorted(parts, key=lambda at: -sum(heat.survived for heat in _heats(parts[at])))
    shown = sorted(by_heat[:_MOST_STRIPS])
    heats = [heat for at in shown for heat in _heats(parts[at]) if heat.survived]
    return HeatMap(
        circuit.num_qubits > _MOST_WIRES,
        [
            _strip(circuit, columns, at, cut=at != shown[0] and at - _STRIP_COLUMNS not in shown)
            for at in shown
        ],
        max(len(column.frames) for column in columns),
        sorted(heats, key=lambda heat: -heat.survived)[:_HOTTEST],
        sum(bool(column.kind) for at in by_heat[_MOST_STRIPS:] for column in parts[at]),
    )


def _heats(columns: list[Column]) -> Iterator[Heat]:
    return (heat for column in columns for heat in (column.gap, column.gate) if heat)


def _strip(circuit: Circuit, columns: list[Column], first: int, *, cut: bool) -> Strip:
    own = columns[first : first + _STRIP_COLUMNS]
    edges = [0, *accumulate(column.width for column in own)]
    stretches = []
    for frame in dict.fromkeys(frame for column in own for frame in column.frames):
        held = [at for at, column in enumerate(own) if frame in column.frames]
        # The gaps before and after its instruction are columns, so a frame has both neighbours.
        starts = frame not in columns[first + held[0] - 1].frames
        ends = frame not in columns[first + held[-1] + 1].frames
        stretches.append(Stretch(frame, edges[held[0]], edges[held[-1] + 1], starts, ends))
    wires = list(range(circuit.num_qubits))
    if len(wires) > _MOST_WIRES:
        wires = sorted({qubit for column in own for qubit, _, _ in column.marks})
        rows = {qubit: row for row, qubit in enumerate(wires)}
        own = [_on_rows(column, rows) for column in own]
    return Strip([circuit.qubit_labels[qubit] for qubit in wires], own, edges, stretches, cut)


def _on_rows(column: Column, rows: Mapping[int, int]) -> Column:
    return replace(
        column,
        barrier=[rows[qubit] for qubit in column.barrier if qubit in rows],
        marks=[(rows[qubit], shape, text) for qubit, shape, text in column.marks],
    )


def _columns(
    circuit: Circuit, gaps: Mapping[int, Tally], gates: Mapping[int, Tally]
) -> Iterator[Column]:
    def heat(tallies: Mapping[int, Tally], noun: str, at: int, name: str = "") -> Heat | None:
        tally = tallies.get(at)
        if tally is None or tally.score is None:
            return None
        place = f"{noun} {at}{name}"
        return Heat(f"{noun}-{at}", place, tally.survived, tally.killed + tally.survived)

    def of_block(
        items: Sequence[Instruction], at: int, frames: tuple[Frame, ...]
    ) -> Iterator[Column]:
        barrier = set[int]()
        for item in items:
            if item.kind == "barrier":
                barrier.update(item.qubits)
                continue
            if item.blocks:
                yield Column(at, heat(gaps, "gap", at), None, sorted(barrier), frames)
                labels = headings(circuit)[item].labels
                for block in circuit.numbering.blocks_of(at):
                    frame = Frame(at, block.number, labels[block.number], len(frames))
                    yield from of_block(item.blocks[block.number], block.start, (*frames, frame))
            else:
                locked = item.label.startswith("locked ") and item.contents
                drawn = item.contents[0] if locked else item
                qubits = ", ".join(circuit.qubit_labels[qubit] for qubit in item.qubits)
                yield Column(
                    at,
                    heat(gaps, "gap", at),
                    heat(gates, "gate", at, f" ({item.label})"),
                    sorted(barrier),
                    frames,
                    item.kind,
                    angles_text(drawn),
                    f"{item.label} {qubits}" + (f", line {item.line}" if item.line else ""),
                    _marks(drawn),
                )
            at, barrier = at + 1, set()
        yield Column(at, heat(gaps, "gap", at), None, sorted(barrier), frames)

    return of_block(circuit.instructions, 0, ())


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
