"""The suite as an editable table."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from qcrmut_engine import Baseline, InputError, Test
from qcrmut_engine.frontend.parsing import parse_numbers
from qcrmut_engine.frontend.wording import format_numbers, shorten
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.typed_numbers import parse_whole
from qcrmut_gui.look.widgets import tooltip
from qcrmut_gui.panels.mutant_model import Index

_COLUMNS = {
    "Input": "For each qubit one of 0 1 + - r l, with qubit 0 rightmost",
    "Basis": "For each qubit one of X Y Z, with qubit 0 rightmost",
    "Measured": "The measured qubits, such as 0,2-4. The first is an outcome's rightmost bit",
    "Filling": "What is put in the placeholders",
    "Shots": "Leave empty for enough shots to see the rarest outcome 13 times",
}
INPUT, BASIS, MEASURED, FILLING, SHOTS = range(len(_COLUMNS))
NO_FILLING = "none"
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()


class SuiteModel(QAbstractTableModel):
    refused = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.tests: tuple[Test, ...] = ()
        self.baselines: dict[int, Baseline] = {}

    def show_tests(self, tests: tuple[Test, ...]) -> None:
        same_size = len(tests) == len(self.tests)
        if not same_size:
            self.beginResetModel()
        self.tests, self.baselines = tests, {}
        if same_size:
            self.show_baselines({})
        else:
            self.endResetModel()

    def show_baselines(self, baselines: dict[int, Baseline]) -> None:
        self.baselines |= baselines
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.tests) - 1, SHOTS))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.tests)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == _Role.DisplayRole else None
        title, tip = list(_COLUMNS.items())[section]
        if role == _Role.DisplayRole:
            return title
        return tip if role == _Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.FontRole and index.column() in (INPUT, BASIS):
            return QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        if role == _Role.ToolTipRole and index.column() in (INPUT, BASIS):
            whole = self.data(index, _Role.EditRole)
            return tooltip(whole) if whole != self.data(index) else None
        if role not in (_Role.DisplayRole, _Role.EditRole) or self.document.circuit is None:
            return None
        test, baseline = self.tests[index.row()], self.baselines.get(index.row())
        if index.column() == SHOTS:
            if test.shots or role == _Role.EditRole:
                return f"{test.shots:,}" if test.shots else ""
            return f"{baseline.shots:,} (auto)" if baseline else "auto"
        shown = shorten if role == _Role.DisplayRole else str
        return (
            shown(test.input),
            shown(test.basis or "Z" * len(test.input)),
            format_numbers(
                self.document.circuit.wires.numbers_of(test.measured_on(self.document.circuit))
            ),
            test.filling or NO_FILLING,
        )[index.column()]

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        circuit, text = self.document.circuit, str(value)
        if circuit is None or text == self.data(index, _Role.EditRole):
            return False
        tests = list(self.tests)
        try:
            tests[index.row()] = _edited(tests[index.row()], index.column(), text).checked(circuit)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        self.document.set_suite("Edit test", tests)
        return True


def _edited(test: Test, column: int, text: str) -> Test:
    """An expectation that was given for the test holds only until what it does is changed."""
    word = text.strip()
    if column == SHOTS:
        return replace(test, shots=parse_whole(word) if word else None)
    test = replace(test, expected=None)
    if column == INPUT:
        return replace(test, input=word.lower())
    if column == BASIS:
        return replace(test, basis=word or None)
    if column == MEASURED:
        return replace(test, measured=parse_numbers(word) if word else None)
    return replace(test, filling=None if text == NO_FILLING else text)


class CellDelegate(QStyledItemDelegate):
    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if index.column() == FILLING:
            editor = self._fillings(parent)
        else:
            editor = super().createEditor(parent, option, index)
        editor.setAccessibleName(list(_COLUMNS)[index.column()])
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
