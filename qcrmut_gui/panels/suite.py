"""The tests: how they are chosen, each one's fields, and what it expects."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QShowEvent
from PySide6.QtWidgets import QHeaderView, QSplitter, QTableView, QWidget

from qcrmut_engine import Baseline, Circuit, InputError, Test
from qcrmut_engine.frontend.charts import outcome_chart
from qcrmut_engine.frontend.editing import baseline
from qcrmut_engine.frontend.parsing import parse_numbers
from qcrmut_engine.frontend.suites import Change, find_changes
from qcrmut_engine.frontend.wording import describe_expected, format_numbers, plural
from qcrmut_gui.actions.recordings import Recordings
from qcrmut_gui.document.background import Background, Job, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.runner import TESTS_ARE_PYTEST
from qcrmut_gui.look.widgets import (
    STRETCH,
    Label,
    ShortLabel,
    allow,
    as_widget,
    button,
    column,
    menu_button,
    row,
    tool,
)
from qcrmut_gui.panels.chart import ChartView
from qcrmut_gui.panels.fields import TextField
from qcrmut_gui.panels.outcomes import whole_outcomes
from qcrmut_gui.panels.suite_cells import FILLING, INPUT
from qcrmut_gui.panels.suite_model import CellDelegate, SuiteModel, is_guard
from qcrmut_gui.panels.suite_repairs import SuiteRepairs

_QUICK_QUBITS, _QUICK_TESTS = 10, 256  # up to these, every test is run and not only the chosen one
_INPUTS_TIP = "all, zero, random:N, or a list such as 001,1+0 with qubit 0 rightmost"
_RECORD_TIP = "Keep what the selected tests give now, so that a change to the circuit fails them"
_DO_NOT_FIT = "The tests do not fit the circuit. Change or reset them."
_NOT_AUTOMATIC = (
    "The tests come from a file, or were changed one by one. "
    "Reset them to choose inputs here again."
)


class SuitePanel(QWidget):
    def __init__(self, document: Document, background: Background) -> None:
        super().__init__()
        self._document, self._background = document, background
        self._queue = JobQueue(background)
        self._shown: object = None
        self.inputs = TextField(document, "inputs", "Inputs", str, empty="automatic")
        self.input_qubits = TextField(
            document, "input_qubits", "Input qubits", parse_numbers, format_numbers, empty="all"
        )
        self.measure = TextField(
            document,
            "measure",
            "Measured qubits",
            parse_numbers,
            format_numbers,
            empty="as the circuit",
        )
        self.model = SuiteModel(document, self)
        self.table = self._make_table()
        self.problem = Label(tone="error", wrap=True)
        self.model.refused.connect(lambda text: self.problem.say(text, "error"))
        self.recordings = Recordings(document, background)
        self.repairs = SuiteRepairs(self.model, self.recordings)
        for part in (self.model, self.repairs):
            part.noticed.connect(lambda text: self.problem.say(text, "muted"))
        self.record = button("Record", self._record)
        self.add = button("Add test", self._add)
        self.remove = button("Remove", self._remove)
        self.reset = button("Reset", lambda: document.set_suite("Reset tests", None))
        self.plot = ChartView(background, "Expected outcomes")
        self.caption = ShortLabel(bold=True)
        fields = [
            part
            for field in (self.inputs, self.input_qubits, self.measure)
            for part in (Label(field.accessibleName()), field)
        ]
        self.buttons = row(self.add, self.remove, self.record, self.reset, STRETCH)
        heading = row(self.caption, tool(self.plot.save))
        heading.setStretch(0, 1)
        self.splitter = QSplitter(childrenCollapsible=False)
        listing = column(self.table, self.problem, self.repairs, self.buttons)
        listing.setStretch(0, 1)
        self.splitter.addWidget(as_widget(listing))
        self.splitter.addWidget(as_widget(column(heading, self.plot, margin=4, spacing=0)))
        self.splitter.setSizes([600, 360])
        layout = column(row(*fields), self.splitter, margin=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        document.changed.connect(self._show)

    def offer(self, files: Iterable[QAction]) -> None:
        self.files = menu_button("Load or save", files)
        self.buttons.addWidget(self.files)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_expected()

    def _make_table(self) -> QTableView:
        table = QTableView(wordWrap=False)
        table.setAccessibleName("Tests")
        table.setToolTip("Double-click a cell, or press F2, to change it")
        table.setModel(self.model)
        table.setTabKeyNavigation(False)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setItemDelegate(CellDelegate(self._document, table))
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header = table.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setResizeContentsPrecision(30)
        header.setMinimumSectionSize(64)
        table.selectionModel().currentRowChanged.connect(self._show_expected)
        table.selectionModel().selectionChanged.connect(self._allow_recording)
        delete = QAction(table, shortcut=QKeySequence(QKeySequence.StandardKey.Delete))
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        delete.triggered.connect(self._remove)
        table.addAction(delete)
        copy = QAction(table, shortcut=QKeySequence(QKeySequence.StandardKey.Copy))
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self._copy)
        table.addAction(copy)
        return table

    def _copy(self) -> None:
        """Qt's own would copy the shortened text."""
        whole = self.table.currentIndex().data(Qt.ItemDataRole.EditRole)
        QGuiApplication.clipboard().setText(whole or "")

    def _show(self) -> None:
        circuit, settings = self._document.circuit, self._document.settings
        if circuit is None:
            return
        self.problem.say(None)
        try:
            tests = settings.tests(circuit)
        except InputError:  # shown beside Run; tests that do not fit stay listed, to be mended
            tests = settings.suite or ()
        own = settings.suite is not None or settings.test_file is not None
        allow(
            self.add,
            TESTS_ARE_PYTEST if settings.test_file else None,
            "Add a test, and type its input",
        )
        self.inputs.allow(_NOT_AUTOMATIC if own else None, _INPUTS_TIP)
        for field in (self.input_qubits, self.measure):
            field.allow(_NOT_AUTOMATIC if own else None, "Qubits such as 0,2-4")
        automatic = None if own else "These are the automatic tests."
        allow(self.reset, automatic, "Go back to the automatic tests")
        only_one = None if len(tests) > 1 else "A suite needs at least one test."
        allow(self.remove, only_one, "Remove the selected tests")
        state = circuit, tests, settings.shots
        if state != self._shown:
            self._shown = state
            line = self.table.currentIndex().row()
            self._queue.drop(cancel=False)
            self.model.show_tests(tests, circuit)
            self.table.setColumnHidden(
                FILLING, not circuit.fillings and not any(t.filling for t in tests)
            )
            self._size_columns()
            if not self.table.currentIndex().isValid():
                self.table.selectRow(min(max(line, 0), len(tests) - 1))
            self._show_expected()
        self._allow_recording()

    def _size_columns(self) -> None:
        """The last takes the room that is left."""
        for number in range(self.model.columnCount() - 1):
            self.table.resizeColumnToContents(number)

    def _selected(self) -> set[int]:
        return {index.row() for index in self.table.selectionModel().selectedRows()}

    def _unrecorded(self) -> list[int]:
        return sorted(line for line in self._selected() if not is_guard(self.model.tests[line]))

    def _allow_recording(self) -> None:
        why_not = None if self._unrecorded() else "Select tests whose Expected is auto."
        allow(self.record, _DO_NOT_FIT if self.model.misfits else why_not, _RECORD_TIP)

    def _record(self) -> None:
        self.recordings.record(self.model.tests, self._unrecorded())

    def _show_expected(self) -> None:
        circuit, settings = self._document.circuit, self._document.settings
        line = self.table.currentIndex().row()
        self.repairs.show_for(line)
        if not self.isVisible() or circuit is None:
            return
        self.caption.setText("Expected outcomes")
        self.plot.setToolTip("")
        if settings.test_file:
            self.plot.clear(
                f"The tests are those in {settings.test_file} that take a circuit fixture. "
                "Reset goes back to automatic ones."
            )
        elif line < 0 or self._document.plan is None:
            self.plot.clear(_DO_NOT_FIT)
        elif found := self.model.baselines.get(line):
            measured = circuit.wires.numbers_of(self.model.tests[line].measured_on(circuit))
            verb = "now gives" if line in self.model.changes else "expects"
            self.caption.setText(
                f"Test {line + 1} {verb if found.listed else 'on'} "
                f"{describe_expected(found, measured)} · "
                f"{plural(found.shots, 'shot')}"
            )
            self.plot.show_chart(lambda: outcome_chart(found, measured))
            self.plot.setToolTip(whole_outcomes(found.expected))
        else:
            quick = circuit.num_qubits <= _QUICK_QUBITS and len(self.model.tests) <= _QUICK_TESTS
            lines = range(len(self.model.tests)) if quick else [line]
            self.plot.clear("Simulating…")
            self._simulate(circuit, lines)

    def _simulate(self, circuit: Circuit, lines: Sequence[int]) -> None:
        settings, workers = self._document.settings, self._background.run_workers

        def work(job: Job) -> tuple[dict[int, Baseline], list[Change]]:
            found = baseline(circuit, settings, lines, workers=workers, cancel=job.cancel)
            changes = find_changes(circuit, settings, lines, workers=workers, cancel=job.cancel)
            return dict(zip(lines, found, strict=True)), changes

        def show(found: tuple[dict[int, Baseline], list[Change]]) -> None:
            self.model.show_baselines(*found)
            self._size_columns()
            self._show_expected()

        self._queue.start(work, show, failed=lambda error: self.plot.clear(str(error)))

    def _add(self) -> None:
        circuit, tests = self._document.circuit, self.model.tests
        assert circuit is not None
        like = tests[-1] if tests else Test("")
        self._document.set_suite(
            "Add test", [*tests, Test("+" * circuit.num_qubits, None, like.measured, like.filling)]
        )
        index = self.model.index(len(tests), INPUT)
        self.table.setCurrentIndex(index)
        self.table.edit(index)

    def _remove(self) -> None:
        lines = self._selected()
        if kept := [test for line, test in enumerate(self.model.tests) if line not in lines]:
            self._document.set_suite("Remove tests", kept)
        else:
            self.problem.say("A suite needs at least one test. Leave one unselected.")
