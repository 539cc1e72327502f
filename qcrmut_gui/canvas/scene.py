"""The scene: a diagram, and what is marked on it.

It holds no items. The diagram already knows what lies where, so only the columns in sight are
painted, and a frame costs the same for ten thousand gates as for a hundred.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from itertools import pairwise

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter
from PySide6.QtWidgets import QGraphicsScene

from qcrmut_engine.frontend.heat import Mark
from qcrmut_gui.canvas import frames, glyphs
from qcrmut_gui.canvas.glyphs import Ink, draw_halo, pen, translucent
from qcrmut_gui.canvas.heat import (
    Heats,
    badge_ink,
    draw_wire_mark,
    heat_ink,
    short_count,
    unscored_ink,
)
from qcrmut_gui.canvas.layout import LABEL, Diagram, Placed, Spot
from qcrmut_gui.canvas.lettering import Face, draw_text
from qcrmut_gui.canvas.sketch import Sketch, draw_names, draw_rings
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
        self.marked: Spot | None = None  # the place whose mutants are listed
        self.mutant: list[QRectF] = []  # around the selected one
        self.band: QRectF | None = None
        self.change: Change | None = None
        self.further_changes: frozenset[int] = frozenset()  # positions, on the same side
        self.heats: Heats | None = None
        self.blocks_mutable = True
        self._sketch: Sketch | None = None

    @property
    def heat_shown(self) -> bool:
        return self.heats is not None

    @property
    def sketch(self) -> Sketch:
        assert self.diagram is not None
        if self._sketch is None or self._sketch.diagram is not self.diagram:
            self._sketch = Sketch(self.diagram)
        return self._sketch

    def paint_sketch(self, painter: QPainter, visible: QRectF, theme: Colors) -> None:
        diagram = self.diagram
        if diagram is None:
            return
        self.sketch.paint(painter, self.heats, theme)
        draw_names(painter, diagram, visible, theme)
        selected = [diagram.bounds(diagram.at[position]) for position in self.selected]
        draw_rings(painter, [*selected, *filter(None, [self.band])], theme.accent, 0)
        pointed = filter(None, (self.marked, self.focus_ring))
        draw_rings(painter, map(diagram.spot_rect, pointed), theme.text)
        draw_rings(painter, self.mutant, theme.accent, 6)
        if change := self.change:
            changed = (diagram.at[at] for at in (change.position, *self.further_changes))
            color = theme.survived if change.mutant else theme.killed
            draw_rings(painter, map(diagram.bounds, changed), color)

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
        if self.heats is not None:
            _paint_counts(painter, diagram, self.heats, shown, rows[:qubits], theme)
        _paint_labels(painter, diagram, rows, visible, theme)

    def _as_drawn(self, placed: Placed) -> Placed:
        if self.blocks_mutable or placed.owner is None or placed.symbol.look != "mutable":
            return placed
        return replace(placed, symbol=replace(placed.symbol, look="immutable"))

    def _ink(self, placed: Placed, theme: Colors) -> Ink:
        if self.heats is None or placed.position is None:
            return glyphs.ink_for(placed.symbol.look, theme)
        if heat := self.heats.get(Mark(placed.position)):
            return heat_ink(heat, theme)
        is_mutable = placed.symbol.look == "mutable"
        return unscored_ink(theme) if is_mutable else glyphs.ink_for(placed.symbol.look, theme)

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
        if self.marked:
            draw_halo(painter, diagram.spot_rect(self.marked), 4, pen(theme.text, 2.0), None)
        painter.setPen(pen(theme.accent, 2.0, dashed=True))
        for upper, lower in pairwise(sorted(self.mutant, key=QRectF.top)):
            painter.drawLine(
                QLineF(upper.center().x(), upper.bottom() + 9, lower.center().x(), lower.top() - 9)
            )
        for rect in self.mutant:
            draw_halo(painter, rect, 8, pen(theme.accent, 3.5), translucent(theme.accent, 30))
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
    painter: QPainter,
    diagram: Diagram,
    heats: Heats,
    shown: list[Placed],
    qubits: list[int],
    theme: Colors,
) -> None:
    positions = [placed.position for placed in shown if placed.position is not None]
    for position in (*positions, *diagram.finals):
        heat = heats.get(Mark(position))
        if heat is None:
            continue
        if position in diagram.finals:
            rect = diagram.meter_rect(diagram.finals[position])
            glyphs.draw_meter(painter, rect.center(), heat_ink(heat, theme))
        else:
            rect = diagram.target_rect(diagram.at[position])
        if heat.survived:
            corner = rect.topRight() + QPointF(-1, -1)
            glyphs.draw_pill(painter, corner, short_count(heat.survived), badge_ink(theme))
    starts = (gap for placed in shown for gap in diagram.starts_in(placed))
    in_sight = set(qubits)
    for gap in (0, *starts, *(position + 1 for position in positions)):
        for qubit in in_sight.intersection(diagram.wires(Spot(gap, 0, is_gap=True))):
            if heat := heats.get(Mark(gap, qubit)):
                draw_wire_mark(painter, diagram.point(Spot(gap, qubit, is_gap=True)), heat, theme)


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
