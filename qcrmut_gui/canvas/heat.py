"""The colour scale for the share of mutants that survived, and the marks that carry it."""

from collections.abc import Mapping

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from qcrmut_engine.frontend.heat import Heat, Mark
from qcrmut_gui.canvas.glyphs import Ink, draw_pill, pen
from qcrmut_gui.look.theme import Colors

Heats = Mapping[Mark, Heat]


def unscored_ink(theme: Colors) -> Ink:
    return Ink(theme.wire, theme.base, theme.muted)


def badge_ink(theme: Colors) -> Ink:
    return Ink(theme.base, theme.text, theme.base)


def heat_ink(heat: Heat, theme: Colors) -> Ink:
    along = heat.share * (len(theme.heat) - 1)
    step = min(int(along), len(theme.heat) - 2)
    low, high = (bytes.fromhex(stop[1:]) for stop in theme.heat[step : step + 2])
    red, green, blue = (round(a + (b - a) * (along - step)) for a, b in zip(low, high, strict=True))
    luma = 0.299 * red + 0.587 * green + 0.114 * blue
    return Ink(theme.muted, QColor(red, green, blue).name(), "#111111" if luma > 130 else "#ffffff")


def short_count(count: int) -> str:
    """At most four characters, to fit between two gates."""
    if count < 1000:
        return str(count)
    return f"{round(count / 1e3)}k" if count < 999_500 else f"{round(count / 1e6)}M"


def draw_wire_mark(painter: QPainter, point: QPointF, heat: Heat, theme: Colors) -> None:
    ink = heat_ink(heat, theme)
    if heat.survived:
        draw_pill(painter, point, short_count(heat.survived), ink)
    else:  # a row of zeros would drown the numbers that matter
        painter.setPen(pen(ink.line, 1.0))
        painter.setBrush(QColor(ink.fill))
        painter.drawRect(QRectF(-3, -3, 6, 6).translated(point))
