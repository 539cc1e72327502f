"""The table of mutants."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QStackedWidget, QTableView, QWidget

from qcrmut_engine import Selection
from qcrmut_engine.frontend.listing import needs_no_test
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import AnyCampaign, AnyMutant, Document
from qcrmut_gui.look.widgets import (
    STRETCH,
    ShortLabel,
    as_widget,
    button,
    column,
    empty_message,
    row,
)
from qcrmut_gui.panels.mutant_model import MutantModel

EVERYTHING = Selection(status="done")
_DESCRIPTION = 1
_NARROWEST_DESCRIPTION = 12  # digits
_NONE = -1
_MOST_RESELECTED = 500  # selected rows that stay so through a refresh


class MutantsPanel(QWidget):
    """Rows are chosen in a thread, since there may be millions."""

    mutant_chosen = Signal(object)  # a mutant, or None
    mutant_picked = Signal()  # by the user, and not by a refresh
    selection_changed = Signal()
    refreshed = Signal()

    def __init__(self, document: Document, background: Background) -> None:
        super().__init__()
        self._document = document
        self._queue = JobQueue(background)
        self.selection = EVERYTHING
        self.current: AnyMutant | None = None
        self._picked = _NONE  # the campaign's row; until there is one, the first is on show
        self._current_campaign: AnyCampaign | None = None
        self._refreshing = self._of_project = False
        self.model = MutantModel(self)
        self.table = self._make_table()
        self._size_columns()
        self.empty = empty_message("")
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self.table)
        self._unfolded = False
        self._listed_by: Selection | None = None
        self.folded = ShortLabel(tone="muted")
        self.fold = button("Unfold", self._turn_fold, "No test is needed for these")
        self._fold_bar = as_widget(row(self.folded, self.fold, STRETCH, margin=3))
        self.setLayout(column(self._stack, self._fold_bar, spacing=0))
        document.opened.connect(self._sort_afresh)
        document.campaign_changed.connect(self._start_afresh)
        document.results_changed.connect(self._refresh)
        self._start_afresh()

    def select(self, **changes: Any) -> None:
        """Change some of the filters, or the order."""
        self.selection = replace(self.selection, **changes)
        self._queue.drop()
        self.table.scrollToTop()
        self.selection_changed.emit()
        self._refresh()

    def keep_current(self) -> None:
        """The mutant on show stays so through changes of filter, as if the user had picked it."""
        if self.current:
            self._picked = self.current.row

    def step(self, by: int) -> None:
        """Go to the next or the previous row, round the ends."""
        if count := self.model.rowCount():
            self.table.selectRow((self.table.currentIndex().row() + by) % count)

    def selected_rows(self) -> np.ndarray:
        """The campaign's rows, in the table's order."""
        chosen = np.zeros(len(self.model.rows), bool)
        selection = self.table.selectionModel().selection()
        for part in map(selection.at, range(selection.count())):
            chosen[part.top() : part.bottom() + 1] = True
        return self.model.rows[chosen]

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_description()

    def _size_columns(self) -> None:
        digit = self.fontMetrics().horizontalAdvance("0")
        for section, each in enumerate(self.model.columns):
            self.table.setColumnWidth(section, each.digits * digit)
        self._fit_description()

    def _fit_description(self) -> None:
        digit = self.fontMetrics().horizontalAdvance("0")
        columns = self.model.columns
        room = self.width() - self.table.verticalScrollBar().sizeHint().width()
        reason = next(at for at, each in enumerate(columns) if each.sort == "reason")
        room -= digit * sum(columns[at].digits for at in range(reason + 1) if at != _DESCRIPTION)
        # Further columns come into view only while they leave the description enough room.
        for each in columns[reason + 1 :]:
            if room - digit * each.digits < digit * columns[_DESCRIPTION].digits:
                break
            room -= digit * each.digits
        room = max(room, digit * _NARROWEST_DESCRIPTION)
        self.table.setColumnWidth(_DESCRIPTION, room)

    def _make_table(self) -> QTableView:
        table = QTableView(showGrid=False, wordWrap=False)
        table.setAlternatingRowColors(True)
        table.setTabKeyNavigation(False)
        table.setAccessibleName("Mutants")
        table.setFrameShape(QFrame.Shape.NoFrame)
        table.setModel(self.model)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.verticalHeader().hide()
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = table.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        table.setSortingEnabled(True)
        header.sortIndicatorChanged.connect(
            lambda section, order: self.select(
                sort=self.model.columns[section].sort,
                descending=order == Qt.SortOrder.DescendingOrder,
            )
        )
        table.selectionModel().currentRowChanged.connect(self._show_current)
        table.clicked.connect(self._show_current)  # the line may be the current one already
        return table

    def _sort_afresh(self) -> None:
        """A circuit and a project have different columns."""
        if self._of_project != self._document.is_project:
            self._of_project = self._document.is_project
            self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)

    def _start_afresh(self) -> None:
        self._queue.drop()
        if self._document.same_mutants and self.current:
            self._picked = self.current.row  # so that the user sees what a new test does to it
            return
        self._picked = _NONE
        self.selection = replace(
            EVERYTHING, sort=self.selection.sort, descending=self.selection.descending
        )
        self.selection_changed.emit()
        self._unfolded = False
        self._show_rows(None, np.empty(0, np.int64))
        self._show_fold(0)

    def _refresh(self) -> None:
        if (campaign := self._document.any_campaign) is None:
            return
        selection = self.selection

        def choose(_: object) -> tuple[np.ndarray, np.ndarray]:
            rows = campaign.select(selection)
            is_asked_for = selection.status == "dismissed" or selection.reason == "equivalent"
            return rows, np.zeros(len(rows), bool) if is_asked_for else needs_no_test(
                campaign, rows
            )

        self._queue.start(choose, lambda chosen: self._list(campaign, selection, *chosen))

    def _list(
        self, campaign: AnyCampaign, selection: Selection, rows: np.ndarray, foldable: np.ndarray
    ) -> None:
        is_same_list = (campaign, selection) == (self.model.campaign, self._listed_by)
        is_unfolding = self._unfolded and self._listed_by is None
        self._listed_by = selection
        if self._unfolded:
            self._show_fold(int(foldable.sum()))
            self._show_rows(campaign, rows)
            if is_unfolding and foldable.any():
                first = self.model.index(int(foldable.argmax()), 0)
                self.table.scrollTo(first, QTableView.ScrollHint.PositionAtTop)
            return
        listed = rows[~foldable]
        if is_same_list and self.current and self.current.row in rows[foldable]:
            # What the user is reading, or has just dismissed, keeps its line until they move on.
            mutant = campaign.mutant(self.current.row)
            if mutant.row == self._picked or mutant.note is not None:
                self._picked = mutant.row
                line = min(self.table.currentIndex().row(), len(listed))
                listed = np.insert(listed, line, mutant.row)
        self._show_fold(len(rows) - len(listed))
        self._show_rows(campaign, listed)

    def _turn_fold(self) -> None:
        self._unfolded, self._listed_by = not self._unfolded, None
        self._refresh()

    def _show_fold(self, count: int) -> None:
        self._fold_bar.setVisible(count > 0)
        state = "listed" if self._unfolded else "folded away"
        self.folded.setText(f"{plural(count, 'equivalent or dismissed mutant')} {state}")
        self.fold.setText("Fold away" if self._unfolded else "Unfold")

    def _show_rows(self, campaign: AnyCampaign | None, rows: np.ndarray) -> None:
        table = self.table
        bars = table.verticalScrollBar(), table.horizontalScrollBar()
        scrolled = [bar.value() for bar in bars]
        lines = [index.row() for index in table.selectionModel().selectedRows()]
        chosen = self.model.rows[lines[:_MOST_RESELECTED]]
        was_in_view = self._is_current_in_view()
        self._refreshing = True
        columns = self.model.columns
        self.model.show_rows(campaign, rows)
        if self.model.columns is not columns:
            self._size_columns()
        if len(rows):
            kept = np.flatnonzero(rows == self._picked)
            table.selectRow(int(kept[0]) if len(kept) else 0)
            flags = table.selectionModel().SelectionFlag
            whole_line = flags.Select | flags.Rows
            if len(chosen) > 1:
                for line in np.flatnonzero(np.isin(rows, chosen)).tolist():
                    table.selectionModel().select(self.model.index(line, 0), whole_line)
        for bar, value in zip(bars, scrolled, strict=True):
            bar.setValue(value)
        if was_in_view and self._picked != _NONE and not self._is_current_in_view():
            table.scrollTo(table.currentIndex())  # as when a new test has killed it
        self._show_current()
        self._refreshing = False
        self._stack.setCurrentWidget(table if len(rows) else self.empty)
        if campaign is None:
            self.empty.setText("Mutants appear here as they are judged, survivors first.")
        elif self._fold_bar.isHidden():
            self.empty.setText("No mutant matches.")
        else:
            self.empty.setText("Only mutants that need no test match.")
        self.refreshed.emit()

    def _is_current_in_view(self) -> bool:
        line = self.table.currentIndex().row()
        return (
            line >= 0 and 0 <= self.table.rowViewportPosition(line) < self.table.viewport().height()
        )

    def _show_current(self) -> None:
        line = self.table.currentIndex().row()
        mutant = self.model.mutant(line) if line >= 0 else None
        if mutant and not self._refreshing:
            self._picked = mutant.row
        if (mutant, self.model.campaign) != (self.current, self._current_campaign):
            self.current, self._current_campaign = mutant, self.model.campaign
            self.mutant_chosen.emit(mutant)
        if mutant and not self._refreshing:
            self.mutant_picked.emit()
