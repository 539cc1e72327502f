"""What the heat map's colours and marks mean, drawn as the canvas draws them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from qcrmut_engine.frontend.heat import Heat
from qcrmut_gui.canvas.glyphs import Ink, draw_halo, draw_pill, pen
from qcrmut_gui.canvas.heat import badge_ink, draw_wire_mark, heat_ink, unscored_ink
from qcrmut_gui.look.theme import Colors, colors

_BESIDE, _BETWEEN = 4, 12  # pixels from a sample to its words, and between entries
_ABOUT = (
    "A number counts the survivors at a gate, or among the insertions on a stretch of wire.\n"
    "An insertion on several qubits counts on each. The colour is the share that survived.\n"
    "Equivalent and dismissed mutants are in neither. Click a mark to list its mutants."
)


def _scale(painter: QPainter, room: QRectF, theme: Colors) -> None:
    gradient = QLinearGradient(room.topLeft(), room.topRight())
    for at, stop in enumerate(theme.heat):
        gradient.setColorAt(at / (len(theme.heat) - 1), QColor(stop))
    painter.setPen(pen(theme.wire, 1.0))
    painter.setBrush(gradient)
    painter.drawRoundedRect(room.adjusted(0, 2, 0, -2), 3, 3)


def _box(painter: QPainter, room: QRectF, ink: Ink) -> None:
    painter.setPen(pen(ink.line, 1.0))
    painter.setBrush(QColor(ink.fill))
    painter.drawRoundedRect(QRectF(room.topLeft(), room.topLeft() + QPointF(14, 14)), 3, 3)


def _gate(painter: QPainter, room: QRectF, theme: Colors) -> None:
    _box(painter, room, heat_ink(Heat(3, 6), theme))
    draw_pill(painter, room.center() + QPointF(4, 0), "3", badge_ink(theme))


def _unscored(painter: QPainter, room: QRectF, theme: Colors) -> None:
    _box(painter, room, unscored_ink(theme))


def _on_wire(heat: Heat) -> Callable[[QPainter, QRectF, Colors], None]:
    def draw(painter: QPainter, room: QRectF, theme: Colors) -> None:
        painter.setPen(pen(theme.wire, 1.2))
        painter.drawLine(QLineF(room.left(), room.center().y(), room.right(), room.center().y()))
        draw_wire_mark(painter, room.center(), heat, theme)

    return draw


def _selected(painter: QPainter, room: QRectF, theme: Colors) -> None:
    draw_halo(painter, room, -1, pen(theme.accent, 2.4), None)


class Entry(NamedTuple):
    words: str
    sample: Callable[[QPainter, QRectF, Colors], None] | None = None
    width: int = 0  # of the sample


ENTRIES = (
    Entry("0 to 100% survived", _scale, 56),
    Entry("survivors at a gate", _gate, 24),
    Entry("of insertions on a wire", _on_wire(Heat(3, 6)), 25),
    Entry("none", _on_wire(Heat(0, 6)), 16),
    Entry("not scored", _unscored, 14),
    Entry("selected mutant", _selected, 16),
    Entry("An insertion counts on each of its wires."),
    Entry("Equivalent and dismissed ones do not."),
)


class HeatLegend(QWidget):
    """Takes as many lines as its width needs."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAccessibleName("Heat map legend")
        self.setAccessibleDescription(_ABOUT)
        self.setToolTip(_ABOUT)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self.setFont(font)

    def places(self) -> Iterator[tuple[Entry, QRectF]]:
        metrics, x, y = self.fontMetrics(), 1, 0
        height = max(metrics.height(), 17)
        for entry in ENTRIES:
            width = entry.width + _BESIDE + metrics.horizontalAdvance(entry.words)
            if x > 1 and x + width > self.width():
                x, y = 1, y + height
            yield entry, QRectF(x, y, width, height)
            x += width + _BETWEEN

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedHeight(round(max(rect.bottom() for _, rect in self.places())))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = colors(self.palette())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for entry, rect in self.places():
                if entry.sample:
                    room = QRectF(rect.left(), rect.center().y() - 7, entry.width, 14)
                    entry.sample(painter, room, theme)
                    rect.setLeft(room.right() + _BESIDE)
                painter.setFont(self.font())
                painter.setPen(QColor(theme.muted))
                painter.drawText(rect, Qt.AlignmentFlag.AlignVCenter, entry.words)
