"""Painting control flow: a frame with a labelled compartment for each block."""

from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from qcrmut_gui.canvas.glyphs import draw_links, draw_padlock, pen, translucent
from qcrmut_gui.canvas.layout import Diagram, Placed
from qcrmut_gui.canvas.lettering import Face, draw_text, text_width
from qcrmut_gui.canvas.slots import LABEL_INDENT
from qcrmut_gui.look.theme import Colors


def draw_grounds(
    painter: QPainter, diagram: Diagram, frames: Sequence[Placed], theme: Colors
) -> None:
    """What lies under the wires. A stack's line to the bits runs behind its frames."""

    def depth(placed: Placed) -> int:
        return len(placed.owners)

    for level, group in groupby(sorted(frames, key=depth), depth):
        alike = list(group)
        for placed in alike:
            if placed.symbol.links:
                draw_links(painter, diagram, placed, theme)
        painter.setPen(Qt.PenStyle.NoPen)
        for placed in alike:
            locked = placed.symbol.look == "placeholder"
            ground = theme.base if level % 2 else theme.alternate
            painter.setBrush(QColor(theme.placeholder_fill if locked else ground))
            painter.drawRoundedRect(diagram.bounds(placed), 3, 3)


def draw_frame(
    painter: QPainter, diagram: Diagram, placed: Placed, theme: Colors, first_x: float
) -> None:
    """A long block's label slides along, so as to stay right of `first_x`."""
    locked = placed.symbol.look == "placeholder"
    color = theme.placeholder if locked else theme.muted
    rect, strip = diagram.bounds(placed), diagram.target_rect(placed)
    painter.fillRect(strip, translucent(color, 48))
    painter.setPen(pen(color, 1.4 if locked else 1.0, dashed=locked))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(rect, 3, 3)
    left = rect.left()
    for number, compartment in enumerate(placed.slot.compartments):
        if number:
            painter.setPen(pen(color, 1.0, dashed=locked))
            painter.drawLine(QLineF(left, rect.top(), left, rect.bottom()))
        width, right = text_width(compartment.label, Face.HEADING), left + compartment.width
        x = min(max(left, first_x) + LABEL_INDENT, right - LABEL_INDENT - width)
        room = QRectF(x, strip.top(), width, strip.height())
        draw_text(painter, room, compartment.label, Face.HEADING, theme.text)
        left = right
    if locked:
        draw_padlock(painter, rect.topRight(), theme)
