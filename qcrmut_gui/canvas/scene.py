"""The scene: a diagram, and what is marked on it.

It holds no items. The diagram already knows what lies where, so only the columns in sight are
painted, and a frame costs the same for ten thousand gates as for a hundred.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter
from PySide6.QtWidgets import QGraphicsScene

from qcrmut_gui.canvas import frames, glyphs
from qcrmut_gui.canvas.glyphs import Ink, draw_halo, pen, translucent
from qcrmut_gui.canvas.heat import Heat, heat_ink, short_count
from qcrmut_gui.canvas.layout import LABEL, Diagram, Placed, Spot
from qcrmut_gui.canvas.lettering import Face, draw_text
from qcrmut_gui.canvas.slots import BOX
from qcrmut_gui.look.theme import Colors


@dataclass(frozen=True)
class Change:
    """The place where a mutant differs, as one side of a diff shows it."""

    position: int
    mutant: bool
    empty: bool  # the gate is on the other side only


class CircuitScene(QGraphicsScene):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.diagram: Diagram | None = None
        self.hover: Spot | None = None
        self.focus_ring: Spot | None = None
        self.selected: set[int] = set()
        self.marked: list[Spot] = []
        self.band: QRectF | None = None
        self.change: Change | None = None
        self.further_changes: frozenset[int] = frozenset()  # positions, on the same side
        self.gate_heat: Heat | None = None
        self.gap_heat: Heat | None = None
        self.blocks_mutable = True

    @property
    def heat_shown(self) -> bool:
        return self.gate_heat is not None or self.gap_heat is not None

    def paint(self, painter: QPainter, visible: QRectF, theme: Colors) -> None:
        diagram = self.diagram
        if diagram is None:
            return
        rows = [
            row
            for row in range(len(diagram.labels))
            if visible.top() - BOX < diagram.y(row) < visible.bottom() + BOX
            and row not in diagram.hidden
        ]
        shown = [
            placed
            for placed in diagram.near(visible.left(), visible.right())
            if diagram.y(placed.slot.span[0]) < visible.bottom() + BOX + placed.slot.heads * LABEL
            and diagram.y(placed.slot.span[-1]) > visible.top() - BOX
        ]
        qubits = bisect_left(rows, diagram.num_qubits)
        _paint_wires(painter, diagram, rows[qubits:], visible, theme)
        frames.draw_grounds(painter, diagram, [p for p in shown if p.slot.compartments], theme)
        _paint_wires(painter, diagram, rows[:qubits], visible, theme)
        self._paint_halos(painter, diagram, shown, theme)
        absent = self.change.position if self.change and self.change.empty else -1
        for placed in shown:
            if placed.slot.compartments:
                first_x = max(0.0, visible.left()) + diagram.gutter
                frames.draw_frame(painter, diagram, placed, theme, first_x)
            elif placed.position != absent:
                drawn = self._as_drawn(placed)
                glyphs.draw_symbol(painter, diagram, drawn, self._ink(drawn, theme), theme)
        self._paint_outlines(painter, diagram, theme)
        if self.heat_shown:
            self._paint_counts(painter, diagram, shown, theme)
        _paint_labels(painter, diagram, rows, visible, theme)

    def _as_drawn(self, placed: Placed) -> Placed:
        if self.blocks_mutable or placed.owner is None or placed.symbol.look != "mutable":
            return placed
        return replace(placed, symbol=replace(placed.symbol, look="immutable"))

    def _ink(self, placed: Placed, theme: Colors) -> Ink:
        if self.gate_heat is None or placed.position is None or placed.symbol.look != "mutable":
            return glyphs.ink_for(placed.symbol.look, theme)
        survived, scored = self.gate_heat.get(placed.position, (0, 0))
        if not scored:
            return Ink(theme.wire, theme.base, theme.muted)
        return heat_ink(survived, scored, theme)

    def _paint_halos(
        self, painter: QPainter, diagram: Diagram, shown: list[Placed], theme: Colors
    ) -> None:
        for placed in shown:
            if placed.position in self.selected:
                fill = translucent(theme.accent, 60)
                draw_halo(painter, diagram.bounds(placed), 7, pen(theme.accent, 1.2), fill)
        if self.hover and not self.hover.is_gap:
            fill = translucent(theme.accent, 45)
            draw_halo(painter, diagram.spot_rect(self.hover), 7, None, fill)
        if change := self.change:
            color = theme.survived if change.mutant else theme.killed
            further = [placed for placed in shown if placed.position in self.further_changes]
            for placed in (diagram.at[change.position], *further):
                rect = diagram.bounds(placed)
                fill = translucent(color, 16 if change.empty else 45)
                draw_halo(painter, rect, 7, pen(color, 2.2, change.empty), fill)
                if not change.empty:
                    corner = rect.topRight() + QPointF(6, -6)
                    glyphs.draw_sign(painter, corner, color, theme, plus=change.mutant)

    def _paint_outlines(self, painter: QPainter, diagram: Diagram, theme: Colors) -> None:
        for spot in self.marked:
            draw_halo(painter, diagram.spot_rect(spot), 5, pen(theme.text, 2.4), None)
        if self.focus_ring:
            ring = pen(theme.accent, 2.0)
            draw_halo(painter, diagram.spot_rect(self.focus_ring), 9, ring, None)
        for pointed in (self.hover, self.focus_ring):
            if not pointed or not pointed.is_gap:
                continue
            if self.heat_shown:  # a + would promise a placeholder, where a click filters
                fill = translucent(theme.accent, 70)
                draw_halo(painter, diagram.spot_rect(pointed), 4, None, fill)
            else:
                glyphs.draw_gap(painter, diagram.point(pointed), theme)
        if self.band is not None:
            painter.setPen(pen(theme.accent, 1.0, dashed=True))
            painter.setBrush(translucent(theme.accent, 25))
            painter.drawRect(self.band)

    def _paint_counts(
        self, painter: QPainter, diagram: Diagram, shown: list[Placed], theme: Colors
    ) -> None:
        gates, gaps = self.gate_heat or {}, self.gap_heat or {}
        positions = [placed.position for placed in shown if placed.position is not None]
        badge = Ink(theme.base, theme.text, theme.base)
        for position in positions:
            if survived := gates.get(position, (0, 0))[0]:
                corner = diagram.target_rect(diagram.at[position]).topRight() + QPointF(-1, -1)
                glyphs.draw_pill(painter, corner, short_count(survived), badge)
        starts = (gap for placed in shown for gap in diagram.starts_in(placed))
        for gap in (0, *starts, *(position + 1 for position in positions)):
            survived, scored = gaps.get(gap, (0, 0))
            if not scored:
                continue
            point, ink = diagram.point(diagram.gap_spot(gap)), heat_ink(survived, scored, theme)
            if survived:
                glyphs.draw_pill(painter, point, short_count(survived), ink)
            else:  # a row of zeros would drown the numbers that matter
                painter.setPen(pen(ink.line, 1.0))
                painter.setBrush(QColor(ink.fill))
                painter.drawRect(QRectF(-3, -3, 6, 6).translated(point))


def _paint_wires(
    painter: QPainter, diagram: Diagram, rows: list[int], visible: QRectF, theme: Colors
) -> None:
    left, right = max(diagram.gutter, visible.left()), min(diagram.wire_end, visible.right())
    for row in rows:
        y = diagram.y(row)
        if row >= diagram.num_qubits:
            glyphs.draw_double_line(painter, QLineF(left, y, right, y), theme.wire)
            continue
        bits = diagram.meters.get(row)
        painter.setPen(pen(theme.wire, 1.2))
        painter.drawLine(QLineF(left, y, min(right, diagram.meter_x) if bits else right, y))
        if bits and diagram.meter_x - BOX < visible.right():
            stub = QLineF(diagram.meter_x, y, diagram.wire_end, y)
            glyphs.draw_double_line(painter, stub, theme.wire)
            ink = glyphs.ink_for("immutable", theme)
            glyphs.draw_meter(painter, QPointF(diagram.meter_x, y), ink)
            note = QRectF(diagram.wire_end + 5, y - 10, 200, 20)
            draw_text(painter, note, bits, Face.CAPTION, theme.muted, Qt.AlignmentFlag.AlignLeft)


def _paint_labels(
    painter: QPainter, diagram: Diagram, rows: list[int], visible: QRectF, theme: Colors
) -> None:
    """The wires' names stay at the left edge, and the circuit slides under them."""
    left = max(0.0, visible.left())
    edge = left + diagram.gutter
    if left > 1:
        cover = QRectF(left - 2, visible.top(), diagram.gutter + 2, visible.height() + 2)
        painter.fillRect(cover, QColor(theme.base))
        shadow = QLinearGradient(edge, 0, edge + 8, 0)
        shadow.setColorAt(0, translucent(theme.wire, 80))
        shadow.setColorAt(1, translucent(theme.wire, 0))
        painter.fillRect(QRectF(edge, cover.top(), 8, cover.height()), shadow)
    for row in rows:
        rect = QRectF(left, diagram.y(row) - 12, diagram.gutter - 9, 24)
        color = theme.text if row < diagram.num_qubits else theme.muted
        draw_text(
            painter, rect, diagram.labels[row], Face.TITLE, color, Qt.AlignmentFlag.AlignRight
        )
