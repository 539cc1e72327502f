"""Where the survivors are: the circuit laid out for a page, a column for each instruction."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

from qiskit.circuit import ControlledGate, Measure
from qiskit.circuit.library import SwapGate, XGate, ZGate

from qcrmut_engine.campaign.campaign import Campaign, heat_of
from qcrmut_engine.campaign.heat import Heat, Mark
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.headings import angles_text, headings
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.readout import with_measurements_in_body
from qcrmut_engine.mutation.mutation import describe_gap

_STRIP_COLUMNS = 12  # Strips lie in a row on a screen, and under each other on paper.
_MOST_STRIPS = 100
_HOTTEST = 8
_MOST_WIRES = 24  # with more, a strip has only those that it uses
_WIDE, _NARROW = 76, 48  # pixels, for a column with a gate and for one with only a gap


@dataclass(frozen=True)
class Badge:
    """`level` is 0 with no survivor, and else the quarter, 1 to 4, that their share is in."""

    anchor: str
    place: str
    heat: Heat

    @property
    def level(self) -> int:
        return math.ceil(4 * self.heat.share)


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
    `gap` has a badge, by qubit, for the wires whose stretch starts here. `frames` are the blocks
    that the gap is in.
    """

    position: int
    gap: dict[int, Badge]
    gate: Badge | None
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

    Its columns' marks, gaps and barriers number its own `qubits`.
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
    hottest: list[Badge]
    left_out: int


def heat_map(campaign: Campaign) -> HeatMap:
    """Of a very long circuit, the strips with the most survivors."""
    circuit = with_measurements_in_body(campaign.circuit)
    columns = list(_columns(circuit, heat_of(campaign)))
    parts = {at: columns[at : at + _STRIP_COLUMNS] for at in range(0, len(columns), _STRIP_COLUMNS)}
    by_heat = sorted(parts, key=lambda at: -sum(b.heat.survived for b in _badges(parts[at])))
    shown = sorted(by_heat[:_MOST_STRIPS])
    hot = [badge for at in shown for badge in _badges(parts[at]) if badge.heat.survived]
    return HeatMap(
        circuit.num_qubits > _MOST_WIRES,
        [
            _strip(circuit, columns, at, cut=at != shown[0] and at - _STRIP_COLUMNS not in shown)
            for at in shown
        ],
        max(len(column.frames) for column in columns),
        sorted(hot, key=lambda badge: -badge.heat.survived)[:_HOTTEST],
        sum(bool(column.kind) for at in by_heat[_MOST_STRIPS:] for column in parts[at]),
    )


def _badges(columns: list[Column]) -> Iterator[Badge]:
    return (badge for column in columns for badge in (*column.gap.values(), column.gate) if badge)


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
        used = {qubit for column in own for qubit, _, _ in column.marks}
        hot = {q for column in own for q, badge in column.gap.items() if badge.heat.survived}
        wires = sorted(used | hot)
        rows = {qubit: row for row, qubit in enumerate(wires)}
        own = [_on_rows(column, rows) for column in own]
    return Strip([circuit.qubit_labels[qubit] for qubit in wires], own, edges, stretches, cut)


def _on_rows(column: Column, rows: Mapping[int, int]) -> Column:
    return replace(
        column,
        gap={rows[qubit]: badge for qubit, badge in column.gap.items() if qubit in rows},
        barrier=[rows[qubit] for qubit in column.barrier if qubit in rows],
        marks=[(rows[qubit], shape, text) for qubit, shape, text in column.marks],
    )


def _columns(circuit: Circuit, heats: Mapping[Mark, Heat]) -> Iterator[Column]:
    gaps: dict[int, dict[int, Badge]] = {}
    for (gap, qubit), heat in heats.items():
        if qubit is not None:
            place = f"{circuit.qubit_labels[qubit]} {describe_gap(circuit, gap)}"
            gaps.setdefault(gap, {})[qubit] = Badge(f"gap-{gap}-{qubit}", place, heat)

    def of_gate(at: int, label: str) -> Badge | None:
        heat = heats.get(Mark(at))
        return None if heat is None else Badge(f"gate-{at}", f"gate {at} ({label})", heat)

    def of_block(
        items: Sequence[Instruction], at: int, frames: tuple[Frame, ...]
    ) -> Iterator[Column]:
        barrier = set[int]()
        for item in items:
            if item.kind == "barrier":
                barrier.update(item.qubits)
                continue
            if item.blocks:
                yield Column(at, gaps.get(at, {}), None, sorted(barrier), frames)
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
                    gaps.get(at, {}),
                    of_gate(at, item.label),
                    sorted(barrier),
                    frames,
                    item.kind,
                    angles_text(drawn),
                    f"{item.label} {qubits}" + (f", line {item.line}" if item.line else ""),
                    _marks(drawn),
                )
            at, barrier = at + 1, set()
        yield Column(at, gaps.get(at, {}), None, sorted(barrier), frames)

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
