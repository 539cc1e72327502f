"""The kill matrix, and the smaller suite that it allows."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from qcrmut_engine import KillMatrix, kill_matrix
from qcrmut_engine.frontend.charts import matrix_chart
from qcrmut_engine.frontend.exports import write_matrix_csv
from qcrmut_engine.frontend.wording import describe_matrix, plural
from qcrmut_gui.actions.dialogs import ask_to_write
from qcrmut_gui.actions.exports import CSV_FILES
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.runner import Runner
from qcrmut_gui.look.widgets import STRETCH, Label, allow, button, column, row, tool
from qcrmut_gui.panels.chart import ChartView

_ABOUT = (
    "The kill matrix runs every test on every mutant, with no stop at the first kill. "
    "It shows which tests the suite could do without."
)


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
        buttons = row(
            self.compute, self.minimise, STRETCH, self.export, tool(self.plot.save, with_text=True)
        )
        self.setLayout(column(buttons, self.words, self.plot, margin=6))
        document.campaign_changed.connect(lambda: self._show(None))
        for signal in (document.changed, runner.state_changed):
            signal.connect(self._allow)
        self._show(None)

    def _compute(self) -> None:
        campaign = self._document.campaign
        assert campaign is not None

        def work(**control: Any) -> tuple[KillMatrix, str]:
            matrix = kill_matrix(campaign, **control)
            return matrix, describe_matrix(matrix)

        self._runner.perform("Kill matrix", work, self._show)

    def _show(self, result: tuple[KillMatrix, str] | None) -> None:
        self.matrix, words = result or (None, None)
        self.words.say(words)
        self.plot.clear(_ABOUT)
        if matrix := self.matrix:
            self.plot.show_chart(lambda: matrix_chart(matrix))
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
