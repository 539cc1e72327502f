"""The suite as an editable table."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QColor, QFontDatabase
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from qcrmut_engine import Baseline, Circuit, InputError, Test
from qcrmut_engine.frontend.suites import Change, fits, misfit
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import tooltip
from qcrmut_gui.panels.mutant_model import Index
from qcrmut_gui.panels.suite_cells import (
    BASIS,
    COLUMNS,
    EXPECTED,
    FIELDS,
    FILLING,
    INPUT,
    NO_FILLING,
    SHOTS,
    edited,
    shown_text,
    typed_text,
)

_Role = Qt.ItemDataRole
_ROOT = QModelIndex()


class SuiteModel(QAbstractTableModel):
    refused = Signal(str)
    noticed = Signal(str)

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.document, self._widget = document, parent
        self.tests: tuple[Test, ...] = ()
        self.baselines: dict[int, Baseline] = {}
        self.changes: dict[int, Change] = {}
        self.misfits: set[int] = set()

    def show_tests(self, tests: tuple[Test, ...], circuit: Circuit) -> None:
        same_size = len(tests) == len(self.tests)
        if not same_size:
            self.beginResetModel()
        self.tests, self.baselines, self.changes = tests, {}, {}
        self.misfits = {line for line, test in enumerate(tests) if not fits(test, circuit)}
        if same_size:
            self.show_baselines({})
        else:
            self.endResetModel()

    def show_baselines(
        self, baselines: dict[int, Baseline], changes: Iterable[Change] = ()
    ) -> None:
        self.changes |= {change.number: change for change in changes}
        self.baselines |= baselines
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.tests) - 1, EXPECTED))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.tests)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == _Role.DisplayRole else None
        title, tip = list(COLUMNS.items())[section]
        if role == _Role.DisplayRole:
            return title
        return tip if role == _Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        circuit, line, column = self.document.circuit, index.row(), index.column()
        if circuit is None or not index.isValid():
            return None
        test = self.tests[line]
        if role == _Role.FontRole and column in (INPUT, BASIS):
            return QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        if role == _Role.ForegroundRole:
            return self._color(index, circuit)
        if role == _Role.ToolTipRole:
            return tooltip(self._fault(index, circuit) or self._whole(index, circuit)) or None
        if role == _Role.EditRole:
            return typed_text(test, column, circuit)
        if role != _Role.DisplayRole:
            return None
        if column == SHOTS and not test.shots:
            baseline = self.baselines.get(line)
            return f"{baseline.shots:,} (auto)" if baseline else "auto"
        if column == EXPECTED and line in self.changes:
            return f"changed: {self.changes[line].words}"
        return shown_text(test, column, circuit)

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        circuit, text = self.document.circuit, str(value)
        if circuit is None or text == self.data(index, _Role.EditRole):
            return False
        tests, line = list(self.tests), index.row()
        try:
            before, after = tests[line], edited(tests[line], index.column(), text, circuit)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        tests[line] = after
        self.document.set_suite("Edit test", tests)
        if index.column() != EXPECTED and is_guard(before) and not is_guard(after):
            self.noticed.emit(
                f"Test {line + 1} does something else now, so what it expected is gone. "
                "Record it, or type an outcome, to guard the circuit again."
            )
        return True

    def _fault(self, index: Index, circuit: Circuit) -> str | None:
        line, column = index.row(), index.column()
        if column == EXPECTED and line in self.changes:
            return self.changes[line].words
        return misfit(self.tests[line], FIELDS[column], circuit) if line in self.misfits else None

    def _color(self, index: Index, circuit: Circuit) -> QColor | None:
        is_wrong = self._fault(index, circuit) is not None
        return QColor(colors(self._widget.palette()).error) if is_wrong else None

    def _whole(self, index: Index, circuit: Circuit) -> str | None:
        """What the cell has no room for."""
        test, column = self.tests[index.row()], index.column()
        if column == EXPECTED:
            return shown_text(test, column, circuit) if is_guard(test) else COLUMNS["Expected"]
        typed = typed_text(test, column, circuit)
        return typed if column in (INPUT, BASIS) and typed != self.data(index) else None


def is_guard(test: Test) -> bool:
    """Whether a change to the circuit can make it fail."""
    return test.expected is not None or test.recorded is not None


class CellDelegate(QStyledItemDelegate):
    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if index.column() == FILLING:
            editor = self._fillings(parent)
        else:
            editor = super().createEditor(parent, option, index)
        editor.setAccessibleName(list(COLUMNS)[index.column()])
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Qt calls this again when the shots arrive, which would wipe what is being typed.
        if not editor.property("filled"):
            editor.setProperty("filled", True)
            super().setEditorData(editor, index)

    def _fillings(self, parent: QWidget) -> QWidget:
        box = QComboBox(parent)
        box.addItems(
            [NO_FILLING, *(self._document.circuit.fillings if self._document.circuit else ())]
        )
        box.activated.connect(lambda: self.commitData.emit(box))
        return box
