"""Painting one symbol.

State never rests on colour: a mutable gate is rounded or solid, an immutable one square and
double-edged or hollow, and a placeholder dashed, with a padlock.
"""

from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from qcrmut_gui.canvas.layout import FRAME, ROW, Diagram, Placed
from qcrmut_gui.canvas.lettering import Face, draw_text, text_width
from qcrmut_gui.canvas.slots import BOX, title_face
from qcrmut_gui.look.theme import Colors


@dataclass(frozen=True)
class Ink:
    line: str
    fill: str
    text: str
    solid: bool = False  # whether ⊕ is a disc of the line's colour


def ink_for(look: str, theme: Colors) -> Ink:
    if look == "mutable":
        return Ink(theme.accent, theme.mutable_fill, theme.text, solid=True)
    if look == "placeholder":
        return Ink(theme.placeholder, theme.placeholder_fill, theme.text)
    return Ink(theme.muted, theme.immutable_fill, theme.text)


@lru_cache(maxsize=256)
def pen(color: str, width: float = 1.5, dashed: bool = False) -> QPen:
    made = QPen(QColor(color), width)
    made.setCapStyle(Qt.PenCapStyle.FlatCap if dashed else Qt.PenCapStyle.RoundCap)
    made.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
    if dashed:
        made.setDashPattern([3, 2.2])
    return made


def translucent(color: str, alpha: int) -> QColor:
    made = QColor(color)
    made.setAlpha(alpha)
    return made


def draw_symbol(
    painter: QPainter, diagram: Diagram, placed: Placed, ink: Ink, theme: Colors
) -> None:
    symbol, x = placed.symbol, placed.x
    if symbol.shape == "barrier":
        for row in symbol.targets:
            top = diagram.y(row) - ROW / 2
            painter.fillRect(QRectF(x - 5, top, 10, ROW), translucent(theme.wire, 34))
            painter.setPen(pen(theme.wire, 1.1, dashed=True))
            painter.drawLine(QLineF(x, top + 1, x, top + ROW))
        return
    rect = diagram.target_rect(placed)
    if symbol.links:
        draw_links(painter, diagram, placed, theme)
    if symbol.framed:
        frame = diagram.bounds(placed).adjusted(-FRAME, -FRAME, FRAME, FRAME)
        painter.setPen(pen(theme.placeholder, 1.4, dashed=True))
        painter.setBrush(translucent(theme.placeholder, 18))
        painter.drawRoundedRect(frame, 8, 8)
    painter.setPen(pen(ink.line, 1.8))
    if symbol.controls or symbol.shape == "swap":
        rows = [*symbol.targets, *(row for row, _ in symbol.controls)]
        painter.drawLine(QLineF(x, diagram.y(min(rows)), x, diagram.y(max(rows))))
        for row, closed in symbol.controls:
            painter.setBrush(QColor(ink.line if closed else theme.base))
            painter.drawEllipse(QPointF(x, diagram.y(row)), 5, 5)
    if symbol.shape == "box":
        _draw_box(painter, diagram, placed, rect, ink)
    elif symbol.shape == "plus":
        _draw_plus(painter, rect.center(), ink, theme)
    elif symbol.shape == "meter":
        draw_meter(painter, rect.center(), ink)
    else:
        for row in symbol.targets:
            _draw_cross(painter, QPointF(x, diagram.y(row)), ink)
    if symbol.look == "placeholder":
        draw_padlock(painter, (frame if symbol.framed else rect).topRight(), theme)


def draw_double_line(painter: QPainter, line: QLineF, color: str) -> None:
    offset = QPointF(0, 1.6) if line.dy() == 0 else QPointF(1.6, 0)
    painter.setPen(pen(color, 1.0))
    painter.drawLine(line.translated(offset))
    painter.drawLine(line.translated(-offset))


def draw_meter(painter: QPainter, center: QPointF, ink: Ink) -> None:
    painter.setPen(pen(ink.line, 1.3))
    painter.setBrush(QColor(ink.fill))
    painter.drawRect(QRectF(-BOX / 2, -BOX / 2, BOX, BOX).translated(center))
    painter.setPen(pen(ink.text, 1.5))
    painter.drawArc(QRectF(-12, -5, 24, 24).translated(center), 10 * 16, 160 * 16)
    painter.drawLine(QLineF(0, 8, 9, -10).translated(center))


def draw_pill(painter: QPainter, center: QPointF, text: str, ink: Ink) -> None:
    width = max(15.0, text_width(text, Face.COUNT) + 6)
    rect = QRectF(-width / 2, -7.5, width, 15).translated(center)
    painter.setPen(pen(ink.line, 1.0))
    painter.setBrush(QColor(ink.fill))
    painter.drawRoundedRect(rect, 7.5, 7.5)
    draw_text(painter, rect, text, Face.COUNT, ink.text)


def draw_sign(painter: QPainter, center: QPointF, color: str, theme: Colors, *, plus: bool) -> None:
    painter.setPen(pen(theme.base, 1.0))
    painter.setBrush(QColor(color))
    painter.drawEllipse(center, 8, 8)
    painter.setPen(pen(theme.base, 1.7))
    painter.drawLine(QLineF(-3.5, 0, 3.5, 0).translated(center))
    if plus:
        painter.drawLine(QLineF(0, -3.5, 0, 3.5).translated(center))


def draw_gap(painter: QPainter, center: QPointF, theme: Colors) -> None:
    """A + in a square, since one in a circle is a NOT."""
    painter.setPen(pen(theme.placeholder, 1.1))
    painter.setBrush(QColor(theme.placeholder_fill))
    painter.drawRoundedRect(QRectF(-8, -8, 16, 16).translated(center), 3, 3)
    painter.setPen(pen(theme.placeholder, 1.6))
    painter.drawLine(QLineF(-4, 0, 4, 0).translated(center))
    painter.drawLine(QLineF(0, -4, 0, 4).translated(center))


def draw_halo(
    painter: QPainter, rect: QRectF, margin: float, line: QPen | None, fill: QColor | None
) -> None:
    painter.setPen(Qt.PenStyle.NoPen if line is None else line)
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
    painter.drawRoundedRect(rect.adjusted(-margin, -margin, margin, margin), 9, 9)


def _draw_box(painter: QPainter, diagram: Diagram, placed: Placed, rect: QRectF, ink: Ink) -> None:
    symbol = placed.symbol
    painter.setPen(pen(ink.line, 1.4, symbol.look == "placeholder" and not symbol.framed))
    painter.setBrush(QColor(ink.fill))
    if symbol.look == "immutable":
        painter.drawRect(rect)
        painter.setPen(pen(ink.line, 0.6))
        painter.drawRect(rect.adjusted(2.5, 2.5, -2.5, -2.5))
    else:
        painter.drawRoundedRect(rect, 6, 6)
    if len(symbol.targets) > 1:
        _draw_pins(painter, diagram, placed, rect, ink)
    if symbol.caption:
        draw_text(painter, rect.translated(0, -7), symbol.title, Face.TITLE, ink.text)
        draw_text(painter, rect.translated(0, 8), symbol.caption, Face.CAPTION, ink.text)
    else:
        draw_text(painter, rect, symbol.title, title_face(symbol), ink.text)


def _draw_pins(painter: QPainter, diagram: Diagram, placed: Placed, rect: QRectF, ink: Ink) -> None:
    """Number the wires that a box takes, in its own order. The others run across it, dashed."""
    targets = placed.symbol.targets
    for row in range(min(targets), max(targets) + 1):
        if row in diagram.hidden:
            continue
        y = diagram.y(row)
        if row in targets:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(ink.line))
            painter.drawEllipse(QPointF(rect.left(), y), 2.6, 2.6)
            painter.drawEllipse(QPointF(rect.right(), y), 2.6, 2.6)
            label = QRectF(rect.left() + 4, y - 6, 12, 12)
            draw_text(painter, label, str(targets.index(row)), Face.PIN, ink.text)
            continue
        reach = 14 if abs(y - rect.center().y()) < 1 else rect.width() / 2  # spare the title
        painter.setPen(pen(ink.line, 1.0, dashed=True))
        painter.drawLine(QLineF(rect.left(), y, rect.left() + reach, y))
        painter.drawLine(QLineF(rect.right(), y, rect.right() - reach, y))


def _draw_plus(painter: QPainter, center: QPointF, ink: Ink, theme: Colors) -> None:
    painter.setBrush(QColor(ink.line if ink.solid else ink.fill))
    painter.drawEllipse(center, 12, 12)
    arm = 7 if ink.solid else 11
    painter.setPen(pen(theme.on_accent if ink.solid else ink.text, 2.0 if ink.solid else 1.5))
    painter.drawLine(QLineF(-arm, 0, arm, 0).translated(center))
    painter.drawLine(QLineF(0, -arm, 0, arm).translated(center))


def _draw_cross(painter: QPainter, center: QPointF, ink: Ink) -> None:
    if not ink.solid:  # a cross has no inside to carry a tint
        painter.setPen(pen(ink.line, 0.6))
        painter.setBrush(QColor(ink.fill))
        painter.drawEllipse(center, 12, 12)
    painter.setPen(pen(ink.line, 2.4) if ink.solid else pen(ink.text, 1.5))
    painter.drawLine(QLineF(-6.5, -6.5, 6.5, 6.5).translated(center))
    painter.drawLine(QLineF(-6.5, 6.5, 6.5, -6.5).translated(center))


def draw_links(painter: QPainter, diagram: Diagram, placed: Placed, theme: Colors) -> None:
    symbol, x = placed.symbol, diagram.link_x(placed)
    line = QLineF(x, diagram.y(max(symbol.targets)), x, diagram.y(symbol.links[-1][0]) - 4)
    draw_double_line(painter, line, theme.muted)
    for row, text in symbol.links:
        y = diagram.y(row)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.muted))
        if symbol.shape == "meter":
            painter.drawPolygon([QPointF(x - 6, y - 10), QPointF(x + 6, y - 10), QPointF(x, y)])
        else:
            painter.drawEllipse(QPointF(x, y), 5, 5)
        width = text_width(text, Face.CAPTION)
        left = x - width / 2 if row == symbol.links[-1][0] else x + 6  # beside a line that goes on
        draw_text(painter, QRectF(left, y + 6, width, 14), text, Face.CAPTION, theme.text)


def draw_padlock(painter: QPainter, corner: QPointF, theme: Colors) -> None:
    center = corner + QPointF(-2, 2)
    painter.setPen(pen(theme.base, 1.0))
    painter.setBrush(QColor(theme.placeholder))
    painter.drawEllipse(center, 8.5, 8.5)
    painter.setPen(pen(theme.base, 1.2))
    painter.drawRoundedRect(QRectF(-2.3, -4.6, 4.6, 7).translated(center), 2.3, 2.3)
    painter.fillRect(QRectF(-3.8, -1.2, 7.6, 5.6).translated(center), QColor(theme.base))
