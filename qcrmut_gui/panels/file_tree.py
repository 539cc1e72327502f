"""A project's source files in their folders, each with the share of its mutants killed."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePosixPath

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from qcrmut_engine.frontend.project_editing import score_of
from qcrmut_engine.frontend.projects import LineMark
from qcrmut_engine.frontend.wording import format_percent
from qcrmut_gui.look.widgets import tooltip

_PATH = Qt.ItemDataRole.UserRole
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ROOT = "."


class FileTree(QTreeWidget):
    file_chosen = Signal(object)  # its path, or None for a folder

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Source files")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHeaderLabels(["File", "Killed"])
        self.setUniformRowHeights(True)
        self.setIndentation(12)
        self.setRootIsDecorated(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        header = self.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(1, self.fontMetrics().horizontalAdvance("100.0%") + 10)
        self.headerItem().setTextAlignment(1, _RIGHT)
        self.item_of: dict[str, QTreeWidgetItem] = {}  # by path
        self._listed: tuple[str, Sequence[str]] = "", []
        self.currentItemChanged.connect(self._choose)
        self.itemClicked.connect(self._choose)

    def show_files(self, root: str, marks: Mapping[str, Iterable[LineMark]]) -> None:
        if self._listed != (root, list(marks)):
            self._listed = root, list(marks)
            self._list(root, marks)
        within: dict[str, list[LineMark]] = {path: [] for path in self.item_of}
        for path, of_file in marks.items():
            for holder in (path, *map(str, PurePosixPath(path).parents)):
                within[holder] += of_file
        for path, item in self.item_of.items():
            score, words = _score(within[path])
            item.setText(1, score)
            for column in range(self.columnCount()):
                item.setToolTip(column, tooltip(f"{root if path == _ROOT else path}{words}"))

    def mark_current(self, path: str) -> None:
        """Without telling of it as the user's choice."""
        if (item := self.item_of.get(path)) and item is not self.currentItem():
            self.blockSignals(True)
            self.setCurrentItem(item)
            self.blockSignals(False)

    def _list(self, root: str, files: Iterable[str]) -> None:
        self.blockSignals(True)
        self.clear()
        self.blockSignals(False)
        self.item_of = {_ROOT: QTreeWidgetItem(self, [root])}
        for file in files:
            path = PurePosixPath(file)
            for each in (*reversed(path.parents), path):
                if str(each) not in self.item_of:
                    parent = self.item_of[str(each.parent)]
                    self.item_of[str(each)] = QTreeWidgetItem(parent, [each.name])
            self.item_of[file].setData(0, _PATH, file)
        for item in self.item_of.values():
            item.setTextAlignment(1, _RIGHT)
        self.expandAll()

    def _choose(self, item: QTreeWidgetItem | None, *_: object) -> None:
        if item is not None:
            self.file_chosen.emit(item.data(0, _PATH))


def _score(marks: Sequence[LineMark]) -> tuple[str, str]:
    """For the column, and for the tooltip."""
    if (score := score_of(marks)) is None:
        return "–", ""
    survived, not_covered = sum(m.survived for m in marks), sum(m.not_covered for m in marks)
    words = f"{sum(m.killed for m in marks):,} killed, {survived:,} survived"
    return format_percent(score), f"\n{words}, {not_covered:,} not covered"
