"""Where everything goes: symbols packed into columns, in scene units."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF

from qcrmut_engine import Circuit
from qcrmut_gui.canvas.lettering import Face, shorten, text_width
from qcrmut_gui.canvas.symbols import Notation, Symbol

ROW = 58.0
CLASSICAL_ROW = 42.0
BOX = 38.0
FRAME = 5.0  # from a locked gate to its dashed frame
SPACING = 32.0  # between columns: room for a gap's marker
MARGIN = 12.0
STUB = 18.0  # the classical wire that leaves a final meter


class Spot(NamedTuple):
    """An instruction or a gap, and the wire by which it was reached."""

    number: int
    qubit: int
    is_gap: bool = False


@dataclass(frozen=True)
class Slot:
    """A symbol and the room that it asks for."""

    symbol: Symbol
    span: range
    width: float

    @classmethod
    def of(cls, symbol: Symbol) -> "Slot":
        # A lock's frame reaches into the spacing, so that a click on a gate moves nothing.
        notes = (text_width(text, Face.CAPTION) - SPACING / 2 for _, text in symbol.links)
        return cls(symbol, symbol.span, max([symbol_width(symbol), *notes]))


@dataclass(frozen=True, slots=True)
class Placed:
    symbol: Symbol
    position: int | None  # None for a barrier
    column: int
    x: float


def title_face(symbol: Symbol) -> Face:
    return Face.LETTER if len(symbol.title) <= 2 and not symbol.caption else Face.TITLE


def symbol_width(symbol: Symbol) -> float:
    if symbol.shape != "box":
        return {"barrier": 4.0, "meter": BOX}.get(symbol.shape, 26.0)
    text = max(
        text_width(symbol.title, title_face(symbol)), text_width(symbol.caption, Face.CAPTION)
    )
    return max(BOX, text + (36 if len(symbol.targets) > 1 else 12))


@lru_cache(maxsize=2)
def slots_of(circuit: Circuit) -> tuple[Slot, ...]:
    """Kept, because the inspector lays the same circuit out again for every mutant."""
    notation = Notation(circuit)
    return tuple(Slot.of(notation.symbol(item)) for item in circuit.instructions)


class Diagram:
    """A circuit laid out. `slots` stands in for its instructions, to draw a mutant."""

    def __init__(
        self, circuit: Circuit, notation: Notation, slots: Sequence[Slot] | None = None
    ) -> None:
        if slots is None:
            slots = slots_of(circuit)
        self.labels = notation.labels
        self.num_qubits = circuit.num_qubits
        self.gutter = MARGIN + max(text_width(label, Face.TITLE) for label in self.labels) + 10
        self.columns: list[list[Placed]] = []
        self.body: list[Placed] = []
        self._edges = [self.gutter + SPACING / 2 + 4]  # column c lies between edges c and c + 1
        self._pack(slots)

        bits: dict[int, list[str]] = {}
        for qubit, clbit in circuit.measurements:
            bits.setdefault(qubit, []).append(shorten(circuit.clbit_labels[clbit], 17))
        self.meters = {qubit: ", ".join(labels) for qubit, labels in bits.items()}
        self.meter_x = self._edges[-1] + SPACING / 2 + BOX / 2
        self.wire_end = self.meter_x + BOX / 2 + STUB if bits else self._edges[-1] + SPACING
        notes = max(
            (text_width(text, Face.CAPTION) + 5 for text in self.meters.values()), default=0
        )
        bottom = self.y(len(self.labels) - 1) + ROW / 2 + 4
        self.rect = QRectF(0, 0, self.wire_end + notes + MARGIN, bottom)

    def _pack(self, slots: Sequence[Slot]) -> None:
        free = [0] * len(self.labels)  # each row's first empty column
        widths: list[float] = []
        homes = []
        for slot in slots:
            rows = slice(slot.span.start, slot.span.stop)
            column = max(free[rows])
            free[rows] = [column + 1] * len(slot.span)
            if column == len(widths):
                widths.append(0)
            widths[column] = max(widths[column], slot.width)
            homes.append(column)
        for width in widths:
            self._edges.append(self._edges[-1] + round(width) + SPACING)
            self.columns.append([])
        for slot, column in zip(slots, homes, strict=True):
            position = None if slot.symbol.look == "barrier" else len(self.body)
            x = (self._edges[column] + self._edges[column + 1]) / 2
            placed = Placed(slot.symbol, position, column, x)
            self.columns[column].append(placed)
            if position is not None:
                self.body.append(placed)

    def y(self, row: int) -> float:
        classical = max(0, row - self.num_qubits + 1)
        return 6 + ROW / 2 + (row - classical) * ROW + classical * CLASSICAL_ROW

    def qubits(self, position: int) -> tuple[int, ...]:
        """The wires that an instruction touches, its target first."""
        symbol = self.body[position].symbol
        return (*symbol.targets, *(row for row, _ in symbol.controls))

    def target_rect(self, placed: Placed) -> QRectF:
        """The box, or what stands in its place: the symbol without its controls."""
        symbol = placed.symbol
        width = symbol_width(symbol)
        half = (BOX if symbol.shape in ("box", "meter") else width) / 2
        top, bottom = self.y(min(symbol.targets)) - half, self.y(max(symbol.targets)) + half
        return QRectF(placed.x - width / 2, top, width, bottom - top)

    def bounds(self, placed: Placed) -> QRectF:
        """All of a symbol that lies on qubits."""
        rect = self.target_rect(placed)
        for row, _ in placed.symbol.controls:
            rect = rect.united(QRectF(placed.x - 9, self.y(row) - 9, 18, 18))
        return rect

    def gap_spot(self, gap: int) -> Spot:
        """A gap on the one wire that carries its heat marker."""
        return Spot(gap, self.qubits(gap - 1)[0] if gap else 0, is_gap=True)

    def point(self, spot: Spot) -> QPointF:
        if not spot.is_gap:
            return QPointF(self.body[spot.number].x, self.y(spot.qubit))
        edge = self.body[spot.number - 1].column + 1 if spot.number else 0
        return QPointF(self._edges[edge], self.y(spot.qubit))

    def spot_rect(self, spot: Spot) -> QRectF:
        if not spot.is_gap:
            return self.bounds(self.body[spot.number])
        return QRectF(-9, -7, 18, 14).translated(self.point(spot))

    def near(self, left: float, right: float) -> Iterator[Placed]:
        """What may show between two x, with the gap after it."""
        first = max(0, bisect_right(self._edges, left - SPACING) - 1)
        for column in self.columns[first : bisect_right(self._edges, right + SPACING)]:
            yield from column

    def spot_at(self, point: QPointF) -> Spot | None:
        x, y = point.x(), point.y()
        row = min(max(round((y - self.y(0)) / ROW), 0), self.num_qubits - 1)
        on_wire = abs(y - self.y(row)) <= 13
        if on_wire and abs(x - self._edges[0]) <= 12:
            return Spot(0, row, is_gap=True)
        for placed in self.near(x, x):
            if placed.position is None:
                continue
            qubits = self.qubits(placed.position)
            if self.bounds(placed).adjusted(-4, -4, 4, 4).contains(point):
                return Spot(placed.position, min(qubits, key=lambda qubit: abs(qubit - row)))
            if on_wire and row in qubits and abs(x - self._edges[placed.column + 1]) <= 12:
                return Spot(placed.position + 1, row, is_gap=True)
        return None

    def positions_in(self, rect: QRectF) -> set[int]:
        return {
            placed.position
            for placed in self.near(rect.left(), rect.right())
            if placed.position is not None and self.bounds(placed).intersects(rect)
        }
