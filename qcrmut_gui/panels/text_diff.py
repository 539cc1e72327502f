"""A text diff, with its changed lines tinted."""

from PySide6.QtGui import QColor, QSyntaxHighlighter, QTextCharFormat

from qcrmut_gui.look.plain_text import PlainText


class TextDiff(PlainText):
    def __init__(self) -> None:
        super().__init__("Text diff")
        self._tint = _Tint(self.document())

    def show_change(self, diff: str) -> None:
        """A unified diff of one file, from its first hunk on."""
        _, mark, rest = diff.partition("\n@@")
        self.show_text((f"@@{rest}" if mark else diff).rstrip("\n"))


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
