"""The score by operator, gate, and qubit or file, and against mutants run."""

from functools import partial

from PySide6.QtWidgets import QWidget

from qcrmut_engine.frontend.charts import score_chart
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.widgets import STRETCH, chips, column, row, tool
from qcrmut_gui.panels.chart import LIVE_PAUSE, ChartView

_PLOTS = {
    "operator": "By operator",
    "gate": "By gate",
    "qubit": "By qubit",
    "file": "By file",
    None: "Against mutants run",
}


class PlotsPanel(QWidget):
    def __init__(self, document: Document, background: Background) -> None:
        super().__init__()
        self._document = document
        self.plot = ChartView(background, "Score plot")
        self._choices = chips(self, _PLOTS.values())
        save = tool(self.plot.save, with_text=True)
        self.setLayout(
            column(row(*self._choices.buttons(), STRETCH, save, spacing=4), self.plot, margin=4)
        )
        self._choices.idClicked.connect(self._start_afresh)
        document.opened.connect(self._offer_plots)
        document.campaign_changed.connect(self._start_afresh)
        document.results_changed.connect(self._show)
        self._start_afresh()

    def _offer_plots(self) -> None:
        absent = "qubit" if self._document.is_project else "file"
        for by, choice in zip(_PLOTS, self._choices.buttons(), strict=True):
            choice.setVisible(by != absent)
            if by == absent and choice.isChecked():
                self._choices.button(0).setChecked(True)

    def _start_afresh(self) -> None:
        self.plot.clear("After a run, these plots show which kinds of fault the tests miss.")
        self._show()

    def _show(self) -> None:
        if campaign := self._document.any_campaign:
            by = list(_PLOTS)[self._choices.checkedId()]
            self.plot.show_chart(partial(score_chart, campaign, by), pause=LIVE_PAUSE)
