"""Errors and notices, shown above the work and never in its way."""

import traceback

from PySide6.QtGui import QAction, QColor, QGuiApplication, QPainter, QPaintEvent, Qt
from PySide6.QtWidgets import QWidget

from qcrmut_engine import QCRMutError
from qcrmut_gui.look.icons import icon
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import Label, button, row, tool

_MOST_LINES, _MOST_CHARACTERS = 6, 700
_A_BUG = "This is a bug in QCRMut, and your work is still here. Please report it with the details."


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._tone = "accent"
        self._details = ""
        self.heading = Label(bold=True)
        self.message = Label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setMinimumWidth(100)
        self.copy = button(
            "Copy details", lambda: QGuiApplication.clipboard().setText(self._details)
        )
        dismiss = QAction(icon("close"), "Dismiss", self)
        dismiss.triggered.connect(self.hide)
        self.dismiss = tool(dismiss)
        layout = row(self.heading, self.message, self.copy, self.dismiss, spacing=10)
        layout.setContentsMargins(14, 5, 6, 5)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.hide()

    def show_notice(self, text: str) -> None:
        self._show("Note", "accent", text)

    def show_error(self, error: BaseException) -> None:
        if isinstance(error, QCRMutError):
            self._show("Error", "error", str(error))
        else:
            text = f"{type(error).__name__}: {error}\n{_A_BUG}"
            details = "".join(traceback.format_exception(error))
            self._show("Unexpected error", "error", text, details)

    def paintEvent(self, event: QPaintEvent) -> None:
        color = QColor(getattr(colors(self.palette()), self._tone))
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 4, self.height(), color)
            color.setAlpha(28)
            painter.fillRect(self.rect(), color)

    def _show(self, heading: str, tone: str, text: str, details: str = "") -> None:
        shown = "\n".join(text.splitlines()[:_MOST_LINES])[:_MOST_CHARACTERS]
        self._tone, self._details = tone, details or text
        self.heading.say(heading, tone)
        self.message.setText(shown if shown == text else f"{shown}…")
        self.copy.setVisible(bool(details) or shown != text)
        self.show()
        self.update()
