"""The colour scale for the share of mutants that survived, and its legend."""

from collections.abc import Mapping

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from qcrmut_gui.canvas.glyphs import Ink, pen
from qcrmut_gui.look.theme import Colors, colors

Heat = Mapping[int, tuple[int, int]]
"""Position or gap → (survived, scored)."""


def heat_ink(survived: int, scored: int, theme: Colors) -> Ink:
    along = min(max(survived / scored, 0), 1) * (len(theme.heat) - 1)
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


class HeatLegend(QWidget):
    _LOW, _HIGH, _BAR, _PAD = "Survived  0%", "100%", 90, 6

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setAccessibleName("Heat map legend")
        self.setToolTip(
            "Colour: the share of mutants that survived at a gate or gap.\nNumber: how many did."
        )

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        text = metrics.horizontalAdvance(self._LOW) + metrics.horizontalAdvance(self._HIGH)
        return QSize(text + self._BAR + 2 * self._PAD + 2, metrics.height() + 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = colors(self.palette())
        left = self.fontMetrics().horizontalAdvance(self._LOW) + self._PAD
        bar = QRectF(left + 0.5, self.height() // 2 - 4.5, self._BAR, 10)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        for at, stop in enumerate(theme.heat):
            gradient.setColorAt(at / (len(theme.heat) - 1), QColor(stop))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(theme.wire, 1.0))
            painter.setBrush(gradient)
            painter.drawRoundedRect(bar, 3, 3)
            painter.setPen(QColor(theme.muted))
            middle = Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect(), middle, self._LOW)
            painter.drawText(
                self.rect().adjusted(left + self._BAR + self._PAD, 0, 0, 0), middle, self._HIGH
            )
