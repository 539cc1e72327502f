"""A field for each named value. Many angles lie in columns, so that they are seen together."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLineEdit, QScrollArea

from qcrmut_gui.actions.pasted_values import holds_several
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import Label, as_widget, tooltip

_MOST_COLUMNS, _COLUMN_LENGTH = 4, 8
_SHARE_OF_SCREEN = 0.6  # of its height; past that the fields scroll
_LONGEST_VALUE = 10_000_000  # letters; Qt's own limit would cut a long list without a word


class ValueField(QLineEdit):
    several_pasted = Signal()

    def __init__(self, name: str, *, is_angle: bool) -> None:
        super().__init__(maxLength=_LONGEST_VALUE)
        self.is_angle = is_angle
        self.fault = ""
        self.setAccessibleName(name)
        self.setPlaceholderText("0.5 or pi/3" if is_angle else "a number, a list or text")
        self.textChanged.connect(lambda: self.mark(""))

    def mark(self, fault: str) -> None:
        self.fault = fault
        self.setToolTip(tooltip(fault))
        self.setAccessibleDescription(fault)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        pasting = self.is_angle and event.matches(QKeySequence.StandardKey.Paste)
        if pasting and holds_several(QGuiApplication.clipboard().text()):
            self.several_pasted.emit()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.fault:
            color = QColor(colors(self.palette()).error)
            with QPainter(self) as painter:
                painter.setPen(color)
                color.setAlpha(36)
                painter.setBrush(color)
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class ValueFields(QScrollArea):
    pasted = Signal(str)  # several values, into the field of this name

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.boxes: dict[str, ValueField] = {}
        self.angles: list[str] = []
        self._typed: dict[str, str] = {}  # also into fields that have gone, and may come back

    def sizeHint(self) -> QSize:
        content = self.widget()
        wanted = content.sizeHint() if content else QSize(0, 0)
        room = self.screen().availableSize()
        most = QSize(room.width() * 4 // 5, int(room.height() * _SHARE_OF_SCREEN))
        return (wanted + QSize(self.verticalScrollBar().sizeHint().width(), 0)).boundedTo(most)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint().boundedTo(QSize(200, 90))

    def show_names(self, names: Sequence[str], angles: Collection[str]) -> None:
        self._typed |= self.values()
        self.angles = [name for name in names if name in angles]
        others = [name for name in names if name not in angles]
        columns = max(1, min(_MOST_COLUMNS, math.ceil(len(self.angles) / _COLUMN_LENGTH)))
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        self.boxes = {}
        for line, name in enumerate(others):
            self._add(grid, name, line, 0, span=2 * columns - 1, is_angle=False)
        for number, name in enumerate(self.angles):
            line, place = divmod(number, columns)
            self._add(grid, name, len(others) + line, 2 * place, span=1, is_angle=True)
        grid.setRowStretch(grid.rowCount(), 1)
        self.setWidget(as_widget(grid))
        # New fields would come last in the order of Tab, after the form's buttons.
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for first, second in pairwise([self, *self.boxes.values()]):
            self.setTabOrder(first, second)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.updateGeometry()

    def values(self) -> dict[str, str]:
        return {name: box.text().strip() for name, box in self.boxes.items()}

    def fill(self, values: Mapping[str, str]) -> None:
        for name, text in values.items():
            box = self.boxes[name]
            box.selectAll()
            box.insert(text)  # which Ctrl+Z takes back
            box.setCursorPosition(0)

    def mark(self, faults: Mapping[str, str]) -> None:
        for name, box in self.boxes.items():
            box.mark(faults.get(name, ""))
        self.go_to(next(iter(faults), ""))

    def go_to(self, name: str) -> None:
        if box := self.boxes.get(name):
            box.setFocus()
            box.selectAll()
            self.ensureWidgetVisible(box)

    def _add(
        self, grid: QGridLayout, name: str, line: int, place: int, *, span: int, is_angle: bool
    ) -> None:
        box = self.boxes[name] = ValueField(name, is_angle=is_angle)
        box.setText(self._typed.get(name, ""))
        box.several_pasted.connect(lambda: self.pasted.emit(name))
        grid.addWidget(Label(name), line, place, Qt.AlignmentFlag.AlignRight)
        grid.addWidget(box, line, place + 1, 1, span)
