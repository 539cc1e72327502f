"""A box of text that is read and never edited."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QFrame, QPlainTextEdit


class PlainText(QPlainTextEdit):
    """In letters of one width, as code and a program's output are meant to be."""

    def __init__(self, name: str, *, wrap: bool = False) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        modes, flags = QPlainTextEdit.LineWrapMode, Qt.TextInteractionFlag
        self.setLineWrapMode(modes.WidgetWidth if wrap else modes.NoWrap)
        self.setTextInteractionFlags(flags.TextSelectableByMouse | flags.TextSelectableByKeyboard)
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setTabStopDistance(4 * self.fontMetrics().horizontalAdvance(" "))

    def show_text(self, text: str) -> None:
        """The same text again keeps the scroll and what is selected."""
        if text != self.toPlainText():
            self.setPlainText(text)
