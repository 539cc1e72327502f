"""The Study view: how far a sampled score can be trusted, for the open circuit and others."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QHeaderView,
    QSpinBox,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from qcrmut_engine import Circuit, Settings, Study, load, study
from qcrmut_engine.frontend.charts import StudyTable, study_chart, study_tables
from qcrmut_engine.frontend.exports import write_study_csv, write_study_json
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.actions.dialogs import CIRCUIT_FILES, ask_to_open_several, ask_to_save
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.document import Document, for_any_circuit
from qcrmut_gui.document.python_choice import python_for
from qcrmut_gui.document.runner import BUSY, Runner
from qcrmut_gui.look.widgets import (
    STRETCH,
    Label,
    ShortLabel,
    allow,
    as_widget,
    button,
    chips,
    column,
    menu_button,
    row,
)
from qcrmut_gui.panels.chart import ChartView

_TABLES = ("Circuits", "Configurations", "Seed pairs")
_ABOUT = (
    "A study shows how far the score of a sample can be trusted.\n"
    "It runs every mutant of each circuit once, with the settings on the left, "
    "and compares samplers and seeds with that."
)


class StudyPanel(QWidget):
    def __init__(self, document: Document, runner: Runner, background: Background) -> None:
        super().__init__()
        self._document, self._runner, self._background = document, runner, background
        self._paths: list[Path] = []
        self._tables: dict[str, StudyTable] = {}
        self.study: Study | None = None
        self.subjects = ShortLabel()
        self.clear = button("Clear", partial(self._choose, []))
        self.seeds = QSpinBox(minimum=1, maximum=10_000, value=20)
        self.seeds.setAccessibleName("Seeds")
        self.seeds.setToolTip("How many samples to draw with each sampler")
        self.start = button("Start study", self._start)
        self.plot = ChartView(background, "Study plot")
        savers = self._saver("CSV", write_study_csv), self._saver("JSON", write_study_json)
        self.export = menu_button("Save", [*savers, self.plot.save])
        add = button("Add circuits…", self._ask_for_circuits)
        top = row(
            self.subjects, add, self.clear, Label("Seeds"), self.seeds, self.start, self.export
        )
        top.setStretch(0, 1)
        self._views = chips(self, _TABLES)
        self.table = self._make_table()
        self.note = Label(tone="muted", wrap=True)
        views = row(*self._views.buttons(), STRETCH, spacing=3)
        self._left = as_widget(column(views, self.table, self.note, spacing=3))
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self._left)
        splitter.addWidget(self.plot)
        splitter.setSizes([530, 470])
        layout = column(top, splitter, margin=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._views.idClicked.connect(self._show_table)
        for signal in (document.changed, runner.state_changed):
            signal.connect(self._allow)
        document.opened.connect(self._start_afresh)
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.study, self._tables = None, {}
        self._left.hide()
        self.plot.clear(_ABOUT)
        self._choose([])

    def _make_table(self) -> QTableWidget:
        table = QTableWidget()
        table.setAccessibleName("Study results")
        table.setTabKeyNavigation(False)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        table.horizontalHeader().setHighlightSections(False)
        table.currentCellChanged.connect(self._show_plot)
        return table

    def _saver(self, kind: str, write: Callable[[Study, Path], None]) -> QAction:
        def save(path: Path) -> None:
            if result := self.study:
                self._background.write(path, lambda _: write(result, path))

        action = QAction(f"Save as {kind}…", self)
        filters = [f"{kind} (*.{kind.lower()})"]
        action.triggered.connect(
            lambda: ask_to_save(self, "Save the study", filters, "study", save)
        )
        return action

    def _ask_for_circuits(self) -> None:
        def add(paths: list[Path]) -> None:
            self._choose([*self._paths, *paths])

        ask_to_open_several(self, "Add circuits", CIRCUIT_FILES, add)

    def _choose(self, paths: list[Path]) -> None:
        self._paths = list(dict.fromkeys(paths))
        self._allow()

    def _allow(self) -> None:
        circuit = self._document.circuit
        names = [circuit.name if circuit else "", *(path.stem for path in self._others(circuit))]
        self.subjects.setText(f"{plural(len(names), 'circuit')}: {', '.join(names)}")
        allow(self.start, BUSY if self._runner.running else self._document.problem)
        why_not = None if self._paths else "No circuit has been added."
        allow(self.clear, why_not, "Study only the open circuit")
        allow(self.export, None if self.study else "Start a study first.")

    def _others(self, circuit: Circuit | None) -> list[Path]:
        own = circuit.source.path if circuit and circuit.source else None
        return [path for path in self._paths if path != own]

    def _start(self) -> None:
        circuit, settings = self._document.circuit, self._document.settings
        seeds = self.seeds.value()
        assert circuit is not None
        paths = self._others(circuit)

        def work(**control: Any) -> tuple[Study, dict[str, StudyTable]]:
            subjects: list[tuple[Circuit, Settings]] = [(circuit, settings)]
            subjects += [
                (
                    load(path, cancel=control["cancel"], python=python_for(path)),
                    for_any_circuit(settings),
                )
                for path in paths
            ]
            result = study(subjects, seeds, **control)
            return result, study_tables(result)

        self._runner.perform("Running the study", work, self._show, counted=False)

    def _show(self, outcome: tuple[Study, dict[str, StudyTable]]) -> None:
        if not outcome[0].circuits:
            return
        self.study, self._tables = outcome
        if not self.study.complete:
            self._runner.noticed.emit(
                "The study was cancelled. It shows the circuits that were done."
            )
        self._left.show()
        self._show_table()
        self._allow()

    def _show_table(self) -> None:
        shown, table = self._tables[_TABLES[self._views.checkedId()]], self.table
        table.clear()
        table.setColumnCount(len(shown.header))
        table.setRowCount(len(shown.rows))
        table.setHorizontalHeaderLabels(list(shown.header))
        for line, cells in enumerate(shown.rows):
            for place, text in enumerate(cells):
                item = QTableWidgetItem(text)
                table.setItem(line, place, item)
                if place:
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
        header = table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        if names := table.horizontalHeaderItem(0):
            names.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        table.selectRow(0)
        self.note.setText(shown.note)
        self._show_plot()

    def _show_plot(self) -> None:
        if result := self.study:
            title = _TABLES[self._views.checkedId()]
            circuit = {"Circuits": max(self.table.currentRow(), 0), "Seed pairs": 0}.get(title)
            self.plot.show_chart(partial(study_chart, result, circuit))
