"""One source file, with line numbers and, beside each line, the counts of its mutants."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPoint, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTextBlock,
    QTextCursor,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from qcrmut_engine.frontend.projects import LineMark
from qcrmut_gui.look.plain_text import PlainText
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import tooltip


class Sign(NamedTuple):
    field: str  # of a LineMark
    symbol: str
    words: str
    tone: str


SIGNS = (
    Sign("survived", "▲", "survived", "survived"),
    Sign("not_covered", "○", "not covered", "warning"),
    Sign("killed", "✓", "killed", "killed"),
    Sign("errors", "✗", "not scored", "error"),
    Sign("pending", "…", "pending", "muted"),
)
"""The first that a line has gives it its tint."""

_GAP = 7  # pixels between the gutter's columns
_TINTS = {"survived": 44, "not_covered": 36, "killed": 20}  # opacity, of 255
_LINES_AROUND = 2  # that stay in sight beside the line on show
# Qt would start a new line at these, and Python does not.
_NO_BREAKS = dict.fromkeys(map(ord, "\u2028\u2029\ufdd0\ufdd1"), " ")


def signs_of(mark: LineMark | None) -> list[tuple[Sign, int]]:
    return [(sign, count) for sign in SIGNS if mark and (count := getattr(mark, sign.field))]


class SourceView(PlainText):
    line_activated = Signal(int)

    def __init__(self) -> None:
        super().__init__("Source")
        self.marks: Mapping[int, LineMark] = {}
        self._columns: dict[Sign, int] = {}  # the width of each that some line has
        self._numbers_width = 0
        self.gutter = _Gutter(self)
        self.updateRequest.connect(lambda: self.gutter.update())
        self.cursorPositionChanged.connect(lambda: self.viewport().update())

    @property
    def line(self) -> int:
        return self.textCursor().blockNumber() + 1

    def show_source(self, text: str, marks: Mapping[int, LineMark]) -> None:
        self.show_text(text.removesuffix("\n").translate(_NO_BREAKS))
        self.marks, width = marks, self.fontMetrics().horizontalAdvance
        most = {s: max((getattr(m, s.field) for m in marks.values()), default=0) for s in SIGNS}
        self._columns = {s: width(f"{s.symbol}{n}") + _GAP for s, n in most.items() if n}
        self._numbers_width = width(f"{self.blockCount():02}") + 2 * _GAP
        self._place_gutter()
        self.viewport().update()

    def go_to(self, line: int) -> None:
        block = self.document().findBlockByNumber(line - 1)
        if block.isValid() and line != self.line:
            in_sight = [number for number, _ in self._lines_in_sight()]
            self.setTextCursor(QTextCursor(block))
            if line not in in_sight[_LINES_AROUND:-_LINES_AROUND]:
                self.centerCursor()

    def point_of(self, line: int) -> QPoint:
        """In the viewport."""
        return self._rect_of(self.document().findBlockByNumber(line - 1)).center().toPoint()

    def line_at(self, y: float) -> int | None:
        lines = self._lines_in_sight()
        return next((line for line, rect in lines if rect.top() <= y < rect.bottom()), None)

    def describe(self, line: int | None) -> str:
        signs = signs_of(self.marks.get(line or 0))
        counts = ", ".join(f"{count:,} {sign.words}" for sign, count in signs)
        return f"Line {line}: {counts}. Click to list them." if signs else ""

    def activate(self, y: float) -> None:
        if (line := self.line_at(y)) is not None:
            self.setTextCursor(QTextCursor(self.document().findBlockByNumber(line - 1)))
            self.line_activated.emit(line)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and not self.textCursor().hasSelection():
            self.activate(event.position().y())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.line_activated.emit(self.line)
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_gutter()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            self._paint_grounds(painter, self.viewport().width())
        super().paintEvent(event)

    def paint_gutter(self, painter: QPainter) -> None:
        theme, align = colors(self.palette()), Qt.AlignmentFlag
        painter.fillRect(self.gutter.rect(), QColor(theme.alternate))
        self._paint_grounds(painter, self.gutter.width())
        painter.setFont(self.font())
        for line, rect in self._lines_in_sight():
            cell = QRectF(0, rect.top(), self._numbers_width - _GAP, self.fontMetrics().height())
            painter.setPen(QColor(theme.text if line == self.line else theme.muted))
            painter.drawText(cell, align.AlignRight, str(line))
            left, counts = self._numbers_width, dict(signs_of(self.marks.get(line)))
            for sign, width in self._columns.items():
                if sign in counts:
                    painter.setPen(QColor(getattr(theme, sign.tone)))
                    cell = QRectF(left, cell.top(), width, cell.height())
                    painter.drawText(cell, align.AlignLeft, f"{sign.symbol}{counts[sign]}")
                left += width
        painter.fillRect(self.gutter.width() - 1, 0, 1, self.gutter.height(), QColor(theme.border))

    def _paint_grounds(self, painter: QPainter, width: int) -> None:
        theme = colors(self.palette())
        for line, rect in self._lines_in_sight():
            ground = QRectF(-1, round(rect.top()), width + 2, self.fontMetrics().height())
            if signs := signs_of(self.marks.get(line)):
                worst, _ = signs[0]
                tint = QColor(getattr(theme, worst.tone))
                tint.setAlpha(_TINTS.get(worst.field, 0))
                painter.fillRect(ground, tint)
            if line == self.line and (signs or line > 1):
                painter.setPen(QColor(theme.accent))
                painter.drawRect(ground.adjusted(0, 0, 0, -1))

    def _rect_of(self, block: QTextBlock) -> QRectF:
        return self.blockBoundingGeometry(block).translated(self.contentOffset())

    def _lines_in_sight(self) -> Iterator[tuple[int, QRectF]]:
        block = self.firstVisibleBlock()
        while block.isValid() and (rect := self._rect_of(block)).top() < self.viewport().height():
            yield block.blockNumber() + 1, rect
            block = block.next()

    def _place_gutter(self) -> None:
        width = self._numbers_width + sum(self._columns.values())
        if width != self.viewportMargins().left():
            self.setViewportMargins(width, 0, 0, 0)
        self.gutter.setGeometry(0, 0, width, self.viewport().height())


class _Gutter(QWidget):
    def __init__(self, view: SourceView) -> None:
        super().__init__(view)
        self._view = view

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            words = self._view.describe(self._view.line_at(event.pos().y()))
            QToolTip.showText(event.globalPos(), tooltip(words), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._view.activate(event.position().y())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._view.wheelEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._view.paint_gutter(painter)
