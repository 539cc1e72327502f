"""A text diff, with its changed lines tinted."""

from PySide6.QtGui import QColor, QFontDatabase, QSyntaxHighlighter, QTextCharFormat
from PySide6.QtWidgets import QFrame, QPlainTextEdit


class TextDiff(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setAccessibleName("Text diff")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._tint = _Tint(self.document())


class _Tint(QSyntaxHighlighter):
    def highlightBlock(self, text: str) -> None:
        if text.startswith(("-", "+")):
            look = QTextCharFormat()
            look.setFontWeight(700)
            # See-through, so that it suits the light and the dark look alike.
            look.setBackground(
                QColor(245, 161, 66, 80) if text[0] == "+" else QColor(86, 180, 233, 80)
            )
            self.setFormat(0, len(text.encode("utf-16-le")) // 2, look)
