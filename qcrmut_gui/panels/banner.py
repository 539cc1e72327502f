"""Errors and notices, shown above the work and never in its way."""

import re
import traceback
from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction, QColor, QGuiApplication, QPainter, QPaintEvent, Qt, QTextCursor
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QWidget

from qcrmut_engine import QCRMutError
from qcrmut_engine.frontend.reloading import FAILING
from qcrmut_gui.look.few_lines import FewLines
from qcrmut_gui.look.icons import icon
from qcrmut_gui.look.plain_text import PlainText
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import Label, button, column, row, tool

_MOST_LINES = 3
_OUTPUT_LINES = 9
_A_BUG = "This is a bug in QCRMut, and your work is still here. Please report it with the details."


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._tone = "accent"
        self._details = ""
        self.heading = Label(bold=True)
        self.message = FewLines(_MOST_LINES)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setMinimumWidth(100)
        self.copy = button(
            "Copy details", lambda: QGuiApplication.clipboard().setText(self._details)
        )
        self.more = button("Read all", self._read_all)
        self.message.shortened.connect(self.more.setVisible)
        dismiss = QAction(icon("close"), "Dismiss", self)
        dismiss.triggered.connect(self.hide)
        self.dismiss = tool(dismiss)
        self.output = PlainText("What the program said", wrap=True)
        self.output.setMinimumHeight(2 * self.output.fontMetrics().lineSpacing())
        self.way_out = Label(wrap=True)
        self._offers: list[QPushButton] = []
        self._offer_row = row()
        buttons = self.more, self._offer_row, self.copy, self.dismiss
        line = row(self.heading, self.message, *buttons, spacing=10)
        line.setStretch(1, 1)
        layout = column(line, self.output, self.way_out, spacing=4)
        layout.setContentsMargins(14, 5, 6, 5)
        self.setLayout(layout)
        self.hide()

    def show_notice(self, text: str) -> None:
        if text.startswith(FAILING):
            self._show("Warning", "warning", text)
        else:
            self._show("Note", "accent", text)

    def show_error(self, error: BaseException) -> None:
        if isinstance(error, QCRMutError):
            self._show("Error", "error", str(error))
        else:
            text = f"{type(error).__name__}: {error}\n{_A_BUG}"
            details = "".join(traceback.format_exception(error))
            self._show("Unexpected error", "error", text, details)

    def show_offer(self, what: str | Exception, offers: Mapping[str, Callable[[], object]]) -> None:
        """A notice or an error, with a button for each thing that can be done about it."""
        if isinstance(what, str):
            self.show_notice(what)
        else:
            self.show_error(what)
        self._offers = [button(text, partial(self._take, act)) for text, act in offers.items()]
        for offer in self._offers:
            self._offer_row.addWidget(offer)
            offer.show()  # Qt would wait for the next turn of its loop
        self._lay_out()

    def show_error_with_output(self, error: BaseException, about_flags: str) -> None:
        """For a message that may quote a program between its first and its last paragraph.

        `about_flags` follows a way out that names the command line's flags.
        """
        cause, _, rest = str(error).partition("\n\n")
        output, _, way_out = rest.rpartition("\n\n")
        if not (output and isinstance(error, QCRMutError)):
            self.show_error(error)
            return
        self._show("Error", "error", cause, str(error))
        self.output.show_text(output)
        lines = min(output.count("\n") + 2, _OUTPUT_LINES)
        self.output.setMaximumHeight(lines * self.output.fontMetrics().lineSpacing() + 10)
        self.output.show()
        self.way_out.say(f"{way_out} {about_flags}" if " --" in way_out else way_out)
        self.copy.show()
        self.output.moveCursor(QTextCursor.MoveOperation.End)  # where a traceback has its cause

    def paintEvent(self, event: QPaintEvent) -> None:
        color = QColor(getattr(colors(self.palette()), self._tone))
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 4, self.height(), color)
            color.setAlpha(28)
            painter.fillRect(self.rect(), color)

    def _lay_out(self) -> None:
        """Now, so that the first picture of the banner has each button in its place."""
        for widget in (self.parentWidget(), self):
            if widget and (layout := widget.layout()):
                layout.activate()

    def _read_all(self) -> None:
        dialog = QDialog(self.window())
        dialog.setWindowTitle(self.heading.text())
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        whole = PlainText("The whole message", wrap=True)
        text = self.message.text()
        if "\n " not in text:  # no code or table, so each line is a paragraph
            whole.setFont(self.font())
            text = re.sub(r"\n+", "\n\n", text)
        whole.show_text(text)
        whole.document().setDocumentMargin(10)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(dialog.reject)
        dialog.setLayout(column(whole, buttons, margin=10))
        dialog.resize(720, 380)
        dialog.open()

    def _take(self, act: Callable[[], object]) -> None:
        self.window().setFocus()  # or the next field would get it, and keep Ctrl+Z to itself
        self.hide()
        act()

    def _show(self, heading: str, tone: str, text: str, details: str = "") -> None:
        while self._offers:
            offer = self._offers.pop()
            offer.hide()
            offer.deleteLater()
        self._tone, self._details = tone, details or text
        self.heading.say(heading, tone)
        self.message.setText(text)
        self.copy.setVisible(bool(details))
        self.output.hide()
        self.way_out.hide()
        self.show()
        self.update()
