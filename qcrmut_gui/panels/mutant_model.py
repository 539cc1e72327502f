"""The rows of the mutant table. Only those on screen are ever made."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from qcrmut_engine import Mutant, ProjectCampaign
from qcrmut_engine.frontend.wording import describe_test, shorten_within
from qcrmut_gui.document.document import AnyCampaign, AnyMutant
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import tooltip

Index = QModelIndex | QPersistentModelIndex


class Column(NamedTuple):
    sort: str
    title: str
    digits: int  # its width


CIRCUIT_COLUMNS = (
    Column("status", "Status", 12),
    Column("position", "Mutation", 34),
    Column("reason", "Reason", 16),
    Column("operator", "Operator", 9),
    Column("gate", "Gate", 6),
    Column("killed_by", "Killed by", 15),
    Column("p_value", "p-value", 9),
)
PROJECT_COLUMNS = (
    Column("status", "Status", 14),
    Column("position", "Mutation", 28),
    Column("reason", "Reason", 16),
    Column("position", "Line", 16),
    Column("operator", "Operator", 13),
    Column("gate", "Gate", 9),
    Column("killed_by", "Killed by", 40),
)

STATUSES = {
    "survived": ("▲ Survived", "survived"),
    "not-covered": ("○ Not covered", "warning"),
    "killed": ("✓ Killed", "killed"),
    "timeout": ("✓ Timed out", "killed"),
    "error": ("✗ Error", "error"),
    "pending": ("… Pending", "muted"),
}
"""Words and tone: the colour is never the only signal."""

_ROOT = QModelIndex()
_DISPLAY = int(Qt.ItemDataRole.DisplayRole)
_FOREGROUND = int(Qt.ItemDataRole.ForegroundRole)
_TOOLTIP = int(Qt.ItemDataRole.ToolTipRole)
_PAGE = 64  # mutants that are made at once
_MOST_PAGES = 100


def format_p(p_value: float | None) -> str:
    return "" if p_value is None else f"{p_value:.3g}"


class MutantModel(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._widget = parent
        self.campaign: AnyCampaign | None = None
        self.columns: Sequence[Column] = CIRCUIT_COLUMNS
        self._pages: dict[int, list[tuple[AnyMutant, Sequence[str]]]] = {}
        self.rows = np.empty(0, np.int64)

    def show_rows(self, campaign: AnyCampaign | None, rows: np.ndarray) -> None:
        self.beginResetModel()
        self.campaign, self.rows, self._pages = campaign, rows, {}
        if campaign is not None:
            is_project = isinstance(campaign, ProjectCampaign)
            self.columns = PROJECT_COLUMNS if is_project else CIRCUIT_COLUMNS
        self.endResetModel()

    def mutant(self, line: int) -> AnyMutant:
        return self._line(line)[0]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY and orientation == Qt.Orientation.Horizontal:
            return self.columns[section].title
        return None

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return shorten_within(self._line(index.row())[1][index.column()])
        if role == _FOREGROUND and index.column() == 0:
            tone = STATUSES[self.mutant(index.row()).status][1]
            return QColor(getattr(colors(self._widget.palette()), tone))
        if role == _TOOLTIP:
            return tooltip(self._line(index.row())[1][index.column()])
        return None

    def _line(self, line: int) -> tuple[AnyMutant, Sequence[str]]:
        page, place = divmod(line, _PAGE)
        if page not in self._pages:
            assert self.campaign is not None
            if len(self._pages) > _MOST_PAGES:
                self._pages.clear()
            mutants = self.campaign.mutants(self.rows[page * _PAGE : (page + 1) * _PAGE])
            self._pages[page] = [(mutant, _cells(mutant)) for mutant in mutants]
        return self._pages[page][place]


def _cells(mutant: AnyMutant) -> Sequence[str]:
    found = mutant.explanation.reason if mutant.explanation else ""
    reason = found if mutant.note is None else "dismissed"
    start, killer = (
        (STATUSES[mutant.status][0], mutant.description),
        describe_test(mutant.killed_by or ""),
    )
    if isinstance(mutant, Mutant):
        mutation = mutant.mutation
        return *start, reason, mutation.operator, mutation.gate, killer, format_p(mutant.p_value)
    patch = mutant.patch
    line = f"{patch.file.rpartition('/')[2]}:{patch.line}"
    return *start, reason, line, patch.operator, patch.gate, killer
