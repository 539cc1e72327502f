"""Small widgets that the panels share. Every label shows its text as plain text."""

import html
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent, QPalette, QPen, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QButtonGroup,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from qcrmut_gui.look.theme import colors

STRETCH = None
_UNBROKEN = re.compile(r"\S{130}(?=\S)")  # a line of a tooltip; Qt breaks no word


class Label(QLabel):
    """`tone` names one of the theme's colours."""

    def __init__(
        self,
        text: str = "",
        *,
        tone: str = "text",
        wrap: bool = False,
        bold: bool = False,
        scale: float = 1,
    ) -> None:
        super().__init__(text)
        self._tone = tone
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setForegroundRole(QPalette.ColorRole.WindowText)
        font = self.font()
        font.setBold(bold)
        font.setPointSizeF(font.pointSizeF() * scale)
        self.setFont(font)
        self._paint_in_tone()

    def say(self, text: str | None, tone: str | None = None) -> None:
        """Show the text, or take no room if there is none."""
        self.setText(text or "")
        self.setVisible(bool(text))
        if tone:
            self._tone = tone
            self._paint_in_tone()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.ApplicationPaletteChange):
            self._paint_in_tone()
        return super().event(event)

    def _paint_in_tone(self) -> None:
        color = QColor(getattr(colors(self.palette()), self._tone))
        if self.palette().color(QPalette.ColorRole.WindowText) != color:
            palette = QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, color)
            self.setPalette(palette)


class ShortLabel(Label):
    """One line that ends in … when it does not fit, and never widens the window."""

    def minimumSizeHint(self) -> QSize:
        return QSize(30, super().minimumSizeHint().height())

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class WholeOrNothing(ShortLabel):
    """For a number, which would read as another if it were cut."""

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.fontMetrics().horizontalAdvance(self.text()) <= self.width():
            super().paintEvent(event)


class ComboBox(QComboBox):
    """Takes the wheel only with the focus, so that scrolling a panel changes no setting."""

    def __init__(self, name: str, choices: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        for value, text in (choices or {}).items():
            self.addItem(text, value)

    def choose(self, value: object) -> None:
        self.setCurrentIndex(
            next((at for at in range(self.count()) if self.itemData(at) == value), 0)
        )

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 700))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def empty_message(text: str) -> Label:
    """The words that stand in the middle of a panel with nothing else to show."""
    label = Label(text, tone="muted", wrap=True)
    label.setAlignment(Qt.AlignmentFlag.AlignCenter)
    label.setMargin(12)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    return label


def tooltip(text: str | None) -> str:
    """Tooltips guess whether they hold HTML, so give them HTML that only shows the text."""
    if not text:
        return ""
    lines = _UNBROKEN.sub("\\g<0>\n", text)
    return f"<p style='white-space:pre-wrap'>{html.escape(lines)}</p>"


def without_shortcut(text: str) -> str:
    """For a menu or a button, where & would mark a shortcut."""
    return text.replace("&", "&&")


def allow(control: QWidget | QAction, why_not: str | None, tip: str = "") -> None:
    """Enable a control, or disable it and say why."""
    control.setEnabled(why_not is None)
    control.setToolTip(tooltip(why_not or tip))
    if isinstance(control, QAction):
        control.setStatusTip(why_not or tip)


def button(text: str, clicked: Callable[[], object], tip: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tooltip(tip))
    made.clicked.connect(lambda: clicked())
    return made


def chip(text: str) -> QToolButton:
    """One of a few choices that lie side by side."""
    made = _Chip()
    made.setText(text)
    made.setCheckable(True)
    made.setAttribute(Qt.WidgetAttribute.WA_Hover)
    return made


def chips(parent: QWidget, titles: Iterable[str]) -> QButtonGroup:
    """Chips numbered from 0, with the first one chosen."""
    group = QButtonGroup(parent)
    for number, title in enumerate(titles):
        group.addButton(chip(title), number)
    group.button(0).setChecked(True)
    return group


class _Chip(QToolButton):
    def sizeHint(self) -> QSize:
        return self.fontMetrics().size(Qt.TextFlag.TextShowMnemonic, self.text()) + QSize(20, 10)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        on = self.isChecked() and self.isEnabled()
        paint_button(self, filled=on, radius=self.height() / 2 - 1)


class MainButton(QToolButton):
    """The action that the user is most likely to want."""

    def __init__(self, action: QAction) -> None:
        super().__init__()
        self.setDefaultAction(action)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumHeight(self.fontMetrics().height() + 18)
        font = self.font()
        font.setBold(True)
        self.setFont(font)

    def paintEvent(self, event: QPaintEvent) -> None:
        paint_button(self, filled=self.isEnabled(), radius=6)


def paint_button(button: QToolButton, *, filled: bool, radius: float) -> None:
    theme, enabled = colors(button.palette()), button.isEnabled()
    lit = enabled and (button.underMouse() or button.hasFocus())
    if filled:
        fill, ink = QColor(theme.accent), theme.on_accent
        outline = theme.text if lit else theme.accent
    else:
        fill = QColor(theme.button if enabled else theme.window)
        ink = theme.text if enabled else theme.wire
        outline = theme.accent if lit else theme.border
    with QPainter(button) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(fill.darker(115) if button.isDown() else fill)
        painter.setPen(QPen(QColor(outline), 2 if button.hasFocus() else 1))
        painter.drawRoundedRect(
            QRectF(button.rect()).adjusted(1.5, 1.5, -1.5, -1.5), radius, radius
        )
        painter.setPen(QColor(ink))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextHideMnemonic
        painter.drawText(button.rect(), flags, button.text())


def tool(action: QAction, *, with_text: bool = False) -> QToolButton:
    made = QToolButton()
    if with_text:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.setDefaultAction(action)
    made.setAutoRaise(True)
    made.setAccessibleName(action.iconText())
    return made


def menu_button(text: str, actions: Iterable[QAction]) -> QPushButton:
    made = QPushButton(text)
    menu = QMenu(made, toolTipsVisible=True)
    menu.addActions(list(actions))
    made.setMenu(menu)
    return made


def row(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _box(QHBoxLayout(), parts, margin, spacing)


def column(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _box(QVBoxLayout(), parts, margin, spacing)


def as_widget(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def _box(
    box: QBoxLayout, parts: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> QBoxLayout:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for part in parts:
        if part is STRETCH:
            box.addStretch()
        elif isinstance(part, QLayout):
            box.addLayout(part)
        else:
            box.addWidget(part)
    return box
