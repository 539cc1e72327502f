"""The kill matrix, and the smaller suite that it allows."""

from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QWidget

from qcrmut_engine import KillMatrix, kill_matrix
from qcrmut_engine.frontend.charts import MatrixDetails
from qcrmut_engine.frontend.exports import write_matrix_csv
from qcrmut_engine.frontend.wording import describe_matrix, plural
from qcrmut_gui.actions.dialogs import ask_to_write
from qcrmut_gui.actions.exports import CSV_FILES
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.runner import Runner
from qcrmut_gui.look.widgets import STRETCH, Label, ShortLabel, allow, button, column, row, tool
from qcrmut_gui.panels.chart import ChartView

_ABOUT = (
    "The kill matrix runs every test on every mutant, with no stop at the first kill. "
    "It shows which tests the suite could do without."
)
_POINT = "Point at the matrix for a test and a mutant."


class MatrixPanel(QWidget):
    def __init__(self, document: Document, runner: Runner, background: Background) -> None:
        super().__init__()
        self._document, self._runner, self._background = document, runner, background
        self.matrix: KillMatrix | None = None
        self.compute = button("Compute", self._compute)
        self.minimise = button("Minimise suite", self._minimise)
        self.export = button("Save as CSV…", self._export)
        self.words = Label(wrap=True)
        self.plot = ChartView(background, "Kill matrix")
        self._details: MatrixDetails | None = None
        self.about_test, self.about_mutant = ShortLabel(tone="muted"), ShortLabel(tone="muted")
        self.plot.setMouseTracking(True)
        self.plot.installEventFilter(self)
        buttons = row(
            self.compute, self.minimise, STRETCH, self.export, tool(self.plot.save, with_text=True)
        )
        pointed_at = column(self.about_test, self.about_mutant, spacing=0)
        self.setLayout(column(buttons, self.words, self.plot, pointed_at, margin=6, spacing=4))
        document.campaign_changed.connect(lambda: self._show(None))
        for signal in (document.changed, runner.state_changed):
            signal.connect(self._allow)
        self._show(None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and self._details and (image := self.plot.image):
            # The picture is stretched over the widget until it is drawn anew.
            size, point = image.size() / self.plot.devicePixelRatioF(), event.position()
            x = point.x() * size.width() / self.plot.width()
            y = point.y() * size.height() / self.plot.height()
            self._say_details(*self._details.at(x, y, size.width(), size.height()))
        elif event.type() == QEvent.Type.Leave:
            self._say_details()
        return False

    def _say_details(self, about_test: str = "", about_mutant: str = "") -> None:
        self.about_test.setText(about_test or (_POINT if self._details else ""))
        self.about_mutant.setText(about_mutant)

    def _compute(self) -> None:
        campaign = self._document.campaign
        assert campaign is not None

        def work(**control: Any) -> tuple[MatrixDetails, str]:
            matrix = kill_matrix(campaign, **control)
            return MatrixDetails(matrix), describe_matrix(matrix)

        self._runner.perform("Kill matrix", work, self._show)

    def _show(self, result: tuple[MatrixDetails, str] | None) -> None:
        self._details, words = result or (None, None)
        self.matrix = self._details.matrix if self._details else None
        self._say_details()
        self.words.say(words)
        self.plot.clear(_ABOUT)
        if details := self._details:
            self.plot.show_chart(lambda: details.chart)
        self._allow()

    def _allow(self) -> None:
        missing = None if self.matrix else "Compute the matrix first."
        allow(self.compute, self._runner.why_not_improve)
        why_not = missing or self._runner.why_not_extend
        allow(self.minimise, why_not, "Keep only enough tests for every kill")
        allow(self.export, missing)

    def _minimise(self) -> None:
        assert self.matrix is not None
        tests, before = self.matrix.minimised(), len(self.matrix.campaign.tests)
        self._document.set_suite("Minimise suite", tests)
        self._runner.run()
        self._runner.noticed.emit(
            f"Kept {len(tests)} of {plural(before, 'test')}. "
            "They kill all these mutants, but may miss others that the whole suite catches. "
            "Undo brings it back."
        )

    def _export(self) -> None:
        matrix = self.matrix
        assert matrix is not None

        stem = f"{matrix.campaign.circuit.name}-matrix"
        write = partial(write_matrix_csv, matrix)
        ask_to_write(self, self._background, "Save the kill matrix", CSV_FILES, stem, write)
