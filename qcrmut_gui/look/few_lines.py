"""A label that keeps to a few lines at any width."""

from bisect import bisect_left

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent

from qcrmut_gui.look.widgets import Label

_MOST_LETTERS = 2000  # more than a few lines hold on any screen
_UNBOUNDED = 100_000  # pixels


class FewLines(Label):
    """`text` is the whole. Where that does not fit, the start of its first paragraphs is shown."""

    shortened = Signal(bool)

    def __init__(self, lines: int) -> None:
        super().__init__(wrap=True)
        self._lines, self._whole = lines, ""

    def text(self) -> str:
        return self._whole

    def shown(self) -> str:
        return super().text()

    def setText(self, text: str) -> None:
        self._whole = text
        self._shorten()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._shorten()

    def _shorten(self) -> None:
        shown = self._whole
        if len(shown) > _MOST_LETTERS or not self._fits(shown, self._lines):
            paragraphs = [line for line in shown.splitlines() if line.strip()] or [""]
            first, *others = paragraphs[: self._lines]
            starts = [self._start_of(first, self._lines - len(others))]
            starts += [self._start_of(other, 1) for other in others]
            shown = "\n".join(starts)
            if len(paragraphs) > self._lines and not shown.endswith("…"):
                shown = "\n".join([*starts[:-1], self._start_of(f"{starts[-1]} …", 1)])
        super().setText(shown)
        self.shortened.emit(shown.split() != self._whole.split())

    def _start_of(self, text: str, lines: int) -> str:
        if len(text) <= _MOST_LETTERS and self._fits(text, lines):
            return text
        lengths = range(1, min(len(text), _MOST_LETTERS))
        most = bisect_left(lengths, True, key=lambda n: not self._fits(f"{text[:n]}…", lines))
        return f"{text[:most].rstrip()}…"

    def _fits(self, text: str, lines: int) -> bool:
        metrics = self.fontMetrics()
        box = metrics.boundingRect(0, 0, self.width(), _UNBOUNDED, Qt.TextFlag.TextWordWrap, text)
        return box.width() <= self.width() and box.height() < (lines + 0.5) * metrics.lineSpacing()
