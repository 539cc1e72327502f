"""Where everything goes: symbols packed into columns, in scene units."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF

from qcrmut_engine import Circuit
from qcrmut_engine.frontend.heat import Mark
from qcrmut_gui.canvas.lettering import Face, shorten, text_width
from qcrmut_gui.canvas.slots import BOX, PADDING, SPACING, Slot, pack, slots_of, symbol_width
from qcrmut_gui.canvas.symbols import Notation, Symbol

ROW = 58.0
CLASSICAL_ROW = 42.0
FRAME = 5.0  # from a locked gate to its dashed frame
MARGIN = 12.0
STUB = 18.0  # the classical wire that leaves a final meter
LABEL = 17.0  # the height of a frame's label
_OVER, _UNDER = 10.0, 7.0  # from a frame's gates to its label, which a count must fit, and its foot
_FOOT = 6.0  # between the feet of nested frames


class Spot(NamedTuple):
    """An instruction or a gap, and the wire by which it was reached."""

    number: int
    qubit: int
    is_gap: bool = False

    @property
    def mark(self) -> Mark:
        return Mark(self.number, self.qubit if self.is_gap else None)


@dataclass(slots=True, eq=False)  # not frozen, which is slow to make for every gate
class Placed:
    """A slot in its column, which reaches from `left` to the gap at `right`."""

    slot: Slot
    symbol: Symbol
    position: int | None
    x: float
    left: float
    right: float
    owner: "Placed | None"  # the frame that it is in

    @property
    def owners(self) -> list["Placed"]:
        """The frames that it is in, from the outermost."""
        return [*self.owner.owners, self.owner] if self.owner else []


class Start(NamedTuple):
    """The gap at the start of the circuit or of a block."""

    x: float
    qubits: tuple[int, ...]


class Diagram:
    """A circuit laid out. `slots` stands in for its instructions, to draw a mutant.

    `body` has all that is numbered, as it is written, and `at` the same by position.
    With `only`, it is an excerpt on those qubits: the others and the final meters are left out.
    """

    def __init__(
        self,
        circuit: Circuit,
        notation: Notation,
        slots: Sequence[Slot] | None = None,
        only: Collection[int] | None = None,
    ) -> None:
        if slots is None:
            slots = slots_of(circuit)
        self.labels = notation.labels
        self.num_qubits = circuit.num_qubits
        self.hidden = set() if only is None else set(range(self.num_qubits)).difference(only)
        self.gutter = MARGIN + max(text_width(label, Face.TITLE) for label in self.labels) + 10
        homes, widths = pack(slots, SPACING)
        # Column c lies between edges c and c + 1, and lists all that its frames hold too.
        self._edges = list(accumulate(widths, initial=self.gutter + SPACING / 2 + 4))
        self._columns: list[list[Placed]] = [[] for _ in widths]
        self.at: dict[int, Placed] = {}
        self.starts = {0: Start(self._edges[0], tuple(range(self.num_qubits)))}
        self._frames: list[Slot] = []
        for slot, home in zip(slots, homes, strict=True):
            self._place(slot, self._edges[home], self._edges[home + 1], None, self._columns[home])
        self.body = list(self.at.values())
        self._ys = self._row_heights()

        bits: dict[int, list[str]] = {}
        for qubit, clbit in circuit.measurements if only is None else ():
            bits.setdefault(qubit, []).append(shorten(circuit.clbit_labels[clbit], 17))
        self.meters = {qubit: ", ".join(labels) for qubit, labels in bits.items()}
        finals = enumerate(circuit.measurements if only is None else (), len(circuit.body))
        self.finals = {position: qubit for position, (qubit, _) in finals}
        self.meter_x = self._edges[-1] + SPACING / 2 + BOX / 2
        self.wire_end = self.meter_x + BOX / 2 + STUB if bits else self._edges[-1] + SPACING
        notes = max(
            (text_width(text, Face.CAPTION) + 5 for text in self.meters.values()), default=0
        )
        bottom = self._ys[-1] + 4 - ROW * (len(self.labels) - 1 in self.hidden)
        self.rect = QRectF(0, 0, self.wire_end + notes + MARGIN, bottom)

    def _place(
        self, slot: Slot, left: float, right: float, owner: Placed | None, column: list[Placed]
    ) -> None:
        placed = Placed(slot, slot.symbol, slot.position, (left + right) / 2, left, right, owner)
        column.append(placed)
        if slot.position is not None:
            self.at[slot.position] = placed
        if not slot.compartments:
            return
        self._frames.append(slot)
        side = placed.x - slot.width / 2
        for compartment in slot.compartments:
            first = side + (compartment.width - sum(compartment.widths)) / 2
            edges = list(accumulate(compartment.widths, initial=first))
            if compartment.start is not None:
                self.starts[compartment.start] = Start(first, tuple(sorted(slot.symbol.qubits)))
            for inner, home in zip(compartment.slots, compartment.homes, strict=True):
                self._place(inner, edges[home], edges[home + 1], placed, column)
            side += compartment.width

    def _row_heights(self) -> list[float]:
        """Each row's y, and then the bottom. Rows move apart where frames start and end."""
        over, under = [0.0] * len(self.labels), [0.0] * len(self.labels)
        for slot in self._frames:
            first, last = slot.rows[0], slot.rows[-1]
            over[first] = max(over[first], slot.heads * LABEL)
            under[last] = max(under[last], slot.feet * _FOOT - 4)
        ys, y = [], 6 + ROW / 2
        for row in range(len(self.labels)):
            ys.append(y + over[row])
            if row in self.hidden:
                continue
            y = ys[-1] + under[row] + (ROW if row + 1 < self.num_qubits else CLASSICAL_ROW)
        return [*ys, ys[-1] + under[-1] + ROW / 2]

    def y(self, row: int) -> float:
        return self._ys[row]

    def qubits(self, position: int) -> tuple[int, ...]:
        """The wires that an instruction touches, its target first."""
        return self.at[position].symbol.qubits

    def wires(self, spot: Spot) -> tuple[int, ...]:
        """The wires on which an instruction or a gap can be reached."""
        if spot.is_gap and spot.number in self.starts:
            return self.starts[spot.number].qubits
        return self.qubits(spot.number - spot.is_gap)

    def has_gap(self, gap: int) -> bool:
        return gap in self.starts or gap - 1 in self.at

    @cached_property
    def stops(self) -> list[Spot]:
        """Every instruction and gap, as the circuit is written, on no wire in particular."""

        def of_block(gap: int) -> Iterator[Spot]:
            yield Spot(gap, 0, is_gap=True)
            while placed := self.at.get(gap):
                yield Spot(gap, 0)
                for start in self.starts_in(placed):
                    yield from of_block(start)
                gap += 1
                yield Spot(gap, 0, is_gap=True)

        return list(of_block(0))

    @staticmethod
    def starts_in(placed: Placed) -> list[int]:
        """The first gap of each of a frame's blocks."""
        return [each.start for each in placed.slot.compartments if each.start is not None]

    def target_rect(self, placed: Placed) -> QRectF:
        """The symbol without its controls, or a frame's label."""
        symbol, slot = placed.symbol, placed.slot
        if symbol.shape == "frame":
            top = self.y(slot.rows[0]) - BOX / 2 - _OVER - slot.heads * LABEL
            return QRectF(placed.x - slot.width / 2, top, slot.width, LABEL)
        width = symbol_width(symbol)
        half = (BOX if symbol.shape in ("box", "meter") else width) / 2
        top, bottom = self.y(min(symbol.targets)) - half, self.y(max(symbol.targets)) + half
        return QRectF(placed.x - width / 2, top, width, bottom - top)

    def bounds(self, placed: Placed) -> QRectF:
        """All of a symbol that lies on qubits."""
        rect, slot = self.target_rect(placed), placed.slot
        if placed.symbol.shape == "frame":
            rect.setBottom(self.y(slot.rows[-1]) + BOX / 2 + _UNDER + (slot.feet - 1) * _FOOT)
        for row, _ in placed.symbol.controls:
            rect = rect.united(QRectF(placed.x - 9, self.y(row) - 9, 18, 18))
        return rect

    def link_x(self, placed: Placed) -> float:
        """Where the line to the bits runs. A frame's keeps clear of those of what it holds."""
        if placed.slot.holds_links:
            return placed.x - placed.slot.width / 2 + PADDING
        return placed.x

    def meter_rect(self, qubit: int) -> QRectF:
        return QRectF(self.meter_x - BOX / 2, self.y(qubit) - BOX / 2, BOX, BOX)

    def spot_of(self, mark: Mark) -> Spot | None:
        """Where a mark of the heat map is drawn, if this diagram has the place."""
        position, qubit = mark
        if qubit is not None:
            return Spot(position, qubit, is_gap=True) if self.has_gap(position) else None
        if position in self.finals:
            return Spot(position, self.finals[position])
        return Spot(position, self.qubits(position)[0]) if position in self.at else None

    def outlines(self, marks: Iterable[Mark]) -> list[QRectF]:
        """Around a mutant's marks. An insertion's line up, as far as their stretches reach."""
        spots = [spot for mark in marks if (spot := self.spot_of(mark))]
        rects = [self.spot_rect(spot) for spot in spots]
        rightmost = max((rect.center().x() for rect in rects), default=0)
        for spot, rect in zip(spots, rects, strict=True):
            if spot.is_gap:
                rect.translate(min(rightmost, self._stretch_end(spot)) - rect.center().x(), 0)
        return rects

    def _stretch_end(self, gap: Spot) -> float:
        position = gap.number
        while placed := self.at.get(position):
            if gap.qubit in placed.symbol.qubits:
                return placed.left
            position += 1
        return self.wire_end

    def gap_spot(self, gap: int) -> Spot:
        """A gap on its first wire."""
        spot = Spot(gap, 0, is_gap=True)
        return spot._replace(qubit=self.wires(spot)[0])

    def point(self, spot: Spot) -> QPointF:
        if spot.is_gap:
            start = self.starts.get(spot.number)
            return QPointF(start.x if start else self.at[spot.number - 1].right, self.y(spot.qubit))
        if spot.number in self.finals:
            return self.meter_rect(spot.qubit).center()
        placed = self.at[spot.number]
        if placed.symbol.shape == "frame":
            return self.target_rect(placed).topLeft() + QPointF(LABEL, LABEL / 2)
        return QPointF(placed.x, self.y(spot.qubit))

    def spot_rect(self, spot: Spot) -> QRectF:
        if spot.is_gap:
            return QRectF(-9, -7, 18, 14).translated(self.point(spot))
        if spot.number in self.finals:
            return self.meter_rect(spot.qubit)
        return self.bounds(self.at[spot.number])

    def near(self, left: float, right: float) -> Iterator[Placed]:
        """What may show between two x, with the gap after it. A frame comes before its gates."""
        left, right = left - SPACING, right + SPACING
        first = max(0, bisect_right(self._edges, left) - 1)
        for column in self._columns[first : bisect_right(self._edges, right)]:
            for placed in column:
                if placed.right >= left and placed.left <= right:
                    yield placed

    def spot_at(self, point: QPointF) -> Spot | None:
        x, y = point.x(), point.y()
        row = min(range(self.num_qubits), key=lambda row: abs(y - self.y(row)))
        on_wire = abs(y - self.y(row)) <= 13
        gaps = [0]
        for placed in self.near(x, x):
            if placed.position is None:
                continue
            margin = 1 if placed.symbol.shape == "frame" else 4
            if self._handle(placed).adjusted(-margin, -margin, margin, margin).contains(point):
                qubits = placed.symbol.qubits
                return Spot(placed.position, min(qubits, key=lambda qubit: abs(qubit - row)))
            gaps += [placed.position + 1, *self.starts_in(placed)]
        for gap in gaps if on_wire else ():
            spot = Spot(gap, row, is_gap=True)
            if row in self.wires(spot) and abs(x - self.point(spot).x()) <= 12:
                return spot
        return None

    def meter_at(self, point: QPointF) -> Spot | None:
        spots = (Spot(position, qubit) for position, qubit in self.finals.items())
        return next((spot for spot in spots if self.spot_rect(spot).contains(point)), None)

    def positions_in(self, rect: QRectF) -> set[int]:
        return self.in_one_block(
            placed.position
            for placed in self.near(rect.left(), rect.right())
            if placed.position is not None and self._handle(placed).intersects(rect)
        )

    def in_one_block(self, positions: Iterable[int]) -> set[int]:
        """The instructions that are or hold these, in the innermost block that has them all."""
        paths = [[*(each.position for each in self.at[at].owners), at] for at in positions]
        starts, chosen = sorted(self.starts), set[int]()
        for level in zip(*paths, strict=False):
            found = {position for position in level if position is not None}
            if len({bisect_right(starts, position) for position in found}) > 1:
                break
            chosen = found
        return chosen

    def _handle(self, placed: Placed) -> QRectF:
        """Where a click means this symbol. Inside a frame it is for the gates, unless locked."""
        return self.target_rect(placed) if self.starts_in(placed) else self.bounds(placed)
