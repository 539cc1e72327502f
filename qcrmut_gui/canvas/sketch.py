"""A diagram too small for its symbols, as plain shapes that keep their size in pixels.

The painter may scale the two axes differently, so that a long circuit keeps its wires apart.
"""

import math
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from qcrmut_engine.frontend.heat import Heat, Mark
from qcrmut_gui.canvas.glyphs import ink_for, translucent
from qcrmut_gui.canvas.heat import Heats, heat_ink
from qcrmut_gui.canvas.layout import ROW, Diagram
from qcrmut_gui.canvas.lettering import Face, draw_text
from qcrmut_gui.look.theme import Colors

NAME_SCALE = 0.75  # of the wires' names, whatever the zoom
_NAME_HEIGHT = 13  # pixels
_SHADES = 4  # of heat
_SMALLEST_DOT, _LARGEST_DOT = 3, 8  # pixels, for a place with survivors
_WIRES_APART = 7  # pixels, below which wires would merge into a grey ground


def _pixel_pen(color: QColor | str, width: float = 1) -> QPen:
    made = QPen(QColor(color), width)
    made.setCosmetic(True)
    return made


class Sketch:
    """The shapes are made once, and a few calls paint them all."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self._wires = [
            QLineF(diagram.gutter, diagram.y(row), diagram.wire_end, diagram.y(row))
            for row in range(len(diagram.labels))
            if row not in diagram.hidden
        ]
        self._links: list[QLineF] = []
        self._frames: list[QRectF] = []
        self._boxes: dict[str, list[QRectF]] = {
            "immutable": [diagram.meter_rect(qubit) for qubit in diagram.meters]
        }
        for placed in diagram.body:
            rows, x = placed.slot.rows, placed.x
            if placed.slot.compartments:
                self._frames.append(diagram.bounds(placed))
                continue
            if len(rows) > 1:
                self._links.append(QLineF(x, diagram.y(rows[0]), x, diagram.y(rows[-1])))
            boxes, symbol = self._boxes.setdefault(placed.symbol.look, []), placed.symbol
            if symbol.shape == "swap":
                boxes += [QRectF(x - 9, diagram.y(row) - 9, 18, 18) for row in symbol.targets]
            else:
                boxes.append(diagram.target_rect(placed))
        self._points: dict[Mark, QPointF | None] = {}  # kept, as a run brings new heat often
        self._dotted: Heats | None = None
        self._dots: list[list[QPointF]] = []

    def paint(self, painter: QPainter, heats: Heats | None, theme: Colors) -> None:
        """With heat the gates are grey, so that only survivors have colour."""
        row_pixels = ROW * painter.worldTransform().m22()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(_pixel_pen(translucent(theme.wire, 110)))
        painter.drawLines(self._wires[:: math.ceil(_WIRES_APART / row_pixels)])
        painter.drawLines(self._links)
        painter.setBrush(translucent(theme.muted, 30))
        painter.drawRects(self._frames)
        for look, boxes in self._boxes.items():
            is_faded = heats is not None and look != "placeholder"
            color = theme.border if is_faded else ink_for(look, theme).line
            painter.setPen(_pixel_pen(color))
            painter.setBrush(translucent(color, 90))
            painter.drawRects(boxes)
        if heats is not None:
            size = round(min(max(row_pixels / 3, _SMALLEST_DOT), _LARGEST_DOT))
            for shade, dots in enumerate(self._dots_of(heats), 1):  # the hottest on top
                painter.setPen(_pixel_pen(heat_ink(Heat(shade, _SHADES), theme).fill, size))
                painter.drawPoints(dots)
        painter.restore()

    def _dots_of(self, heats: Heats) -> list[list[QPointF]]:
        if heats is not self._dotted:
            self._dotted, self._dots = heats, [[] for _ in range(_SHADES)]
            for mark, heat in heats.items():
                if heat.survived and (point := self._point_of(mark)) is not None:
                    self._dots[math.ceil(heat.share * _SHADES) - 1].append(point)
        return self._dots

    def _point_of(self, mark: Mark) -> QPointF | None:
        if mark not in self._points:
            spot = self.diagram.spot_of(mark)
            self._points[mark] = self.diagram.point(spot) if spot else None
        return self._points[mark]


def draw_rings(painter: QPainter, rects: Iterable[QRectF], color: str, margin: int = 4) -> None:
    """Around parts of the scene, however few pixels they take."""
    to_pixels = painter.worldTransform()
    painter.save()
    painter.setWorldMatrixEnabled(False)
    painter.setPen(_pixel_pen(color, 2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for rect in map(to_pixels.mapRect, rects):
        painter.drawRoundedRect(rect.adjusted(-margin, -margin, margin, margin), 3, 3)
    painter.restore()


def draw_names(painter: QPainter, diagram: Diagram, visible: QRectF, theme: Colors) -> None:
    """Of every wire, or of every second, fifth or tenth where there is no room for more."""
    to_pixels = painter.worldTransform()
    rows: Sequence[int] = [row for row in range(len(diagram.labels)) if row not in diagram.hidden]
    needed = _NAME_HEIGHT / (ROW * to_pixels.m22())
    step = next((step for step in (1, 2, 5) if step >= needed), 10 * math.ceil(needed / 10))
    left = max(0.0, to_pixels.map(QPointF(diagram.gutter, 0)).x() - diagram.gutter * NAME_SCALE)
    painter.save()
    painter.resetTransform()
    cover = QRectF(
        0, 0, left + diagram.gutter * NAME_SCALE - 1, to_pixels.mapRect(visible).height()
    )
    painter.fillRect(cover, QColor(theme.base))
    painter.scale(NAME_SCALE, NAME_SCALE)
    for row in rows[::step]:
        y = max(to_pixels.map(QPointF(0, diagram.y(row))).y(), -_NAME_HEIGHT) / NAME_SCALE
        rect = QRectF(left / NAME_SCALE, y - 12, diagram.gutter - 9, 24)
        right = Qt.AlignmentFlag.AlignRight
        draw_text(painter, rect, diagram.labels[row], Face.TITLE, theme.text, right)
    painter.restore()
