"""The canvas's fonts. Their sizes are in scene units, so that text zooms with its gate."""

from enum import Enum
from functools import cache, lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

_CENTER = Qt.AlignmentFlag.AlignCenter


class Face(Enum):
    """Pixel size, and whether bold."""

    LETTER = (17, False)
    TITLE = (14, False)
    CAPTION = (11, False)
    HEADING = (12, False)
    COUNT = (10, True)
    PIN = (9, False)


@cache
def _font(face: Face) -> QFont:
    size, bold = face.value
    font = QFont()
    font.setPixelSize(size)
    font.setBold(bold)
    # Hinted text changes its width with the zoom, and would spill out of its box.
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return font


@lru_cache(maxsize=8192)
def text_width(text: str, face: Face) -> float:
    return QFontMetricsF(_font(face)).horizontalAdvance(text)


def shorten(text: str, longest: int) -> str:
    """One line, cut in the middle: names tend to differ at their ends."""
    text = " ".join(text.split())
    keep = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:keep]}…{text[-keep:]}"


def draw_text(
    painter: QPainter,
    rect: QRectF,
    text: str,
    face: Face,
    color: QColor | str,
    align: Qt.AlignmentFlag = _CENTER,
) -> None:
    if painter.worldTransform().m11() * face.value[0] < 3.5:  # too small to read, slow to draw
        return
    painter.setFont(_font(face))
    painter.setPen(QColor(color))
    painter.drawText(rect, align | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)
